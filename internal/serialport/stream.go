package serialport

import (
	"io"
	"sync"
	"time"
)

// readSlice bounds one read of the device, so that a stream can be closed while
// a line keeps its port open.
const readSlice = 100 * time.Millisecond

// Open opens the data stream of a port as 8N1. Unless one of its lines is open
// already, RTS and DTR are set low; Unix raises both when it opens a port, so
// they pulse for a few milliseconds there. Close ends a blocked Read.
func Open(name string, baud int) (io.ReadWriteCloser, error) { return system.stream(name, baud) }

func (r *registry) stream(name string, baud int) (io.ReadWriteCloser, error) {
	s, err := r.acquire(name, data, baud)
	if err != nil {
		return nil, err
	}
	return &stream{share: s}, nil
}

type stream struct {
	*share
	reading sync.Mutex
}

func (s *stream) Read(p []byte) (int, error) {
	s.reading.Lock()
	defer s.reading.Unlock()
	for s.err() == nil {
		if n, err := s.device.Read(p); n > 0 || err != nil || len(p) == 0 {
			return n, s.check(err)
		}
	}
	return 0, s.err()
}

func (s *stream) Write(p []byte) (int, error) {
	if err := s.err(); err != nil {
		return 0, err
	}
	n, err := s.device.Write(p)
	return n, s.check(err)
}

func (s *stream) check(err error) error {
	if err == nil {
		return nil
	}
	s.port.mu.Lock()
	defer s.port.mu.Unlock()
	return s.fail(err)
}

// Close waits for a Read, which would otherwise take bytes from the next stream.
func (s *stream) Close() error {
	err := s.close()
	s.reading.Lock()
	defer s.reading.Unlock()
	return err
}
