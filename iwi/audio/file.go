package audio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/shackkit/shack/internal/task"
)

const (
	readerWait = 2 * time.Second
	holdRetry  = 200 * time.Millisecond
)

// fileSink is a file, FIFO or device. It opens the path anew for each
// transmission, so that the reader of a FIFO may change.
type fileSink struct {
	path    string
	padding time.Duration // of silence, which pushes the end through a reader's buffer

	mu   sync.Mutex
	held *os.File // keeps the reader of a FIFO from seeing its end
}

func (s *fileSink) open() (*os.File, error) {
	return os.OpenFile(s.path, os.O_WRONLY|os.O_CREATE|os.O_APPEND|nonBlocking, 0o644)
}

// await opens the path, and gives a FIFO some time to get a reader.
func (s *fileSink) await(ctx context.Context) (*os.File, error) {
	for start := time.Now(); ; {
		file, err := s.open()
		if !errors.Is(err, syscall.ENXIO) {
			return file, err
		}
		if time.Since(start) >= readerWait {
			return nil, fmt.Errorf("no program is reading %s", s.path)
		}
		if err := task.Sleep(ctx, blockTime); err != nil {
			return nil, err
		}
	}
}

func (s *fileSink) keep(file *os.File) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.held != nil {
		_ = s.held.Close() // nothing was written to it
	}
	s.held = file
}

// hold keeps the path open from as soon as it can until ctx ends.
func (s *fileSink) hold(ctx context.Context) {
	defer s.keep(nil)
	for ctx.Err() == nil {
		if file, err := s.open(); err == nil {
			s.keep(file)
			<-ctx.Done()
		}
		_ = task.Sleep(ctx, holdRetry) // an ended context is seen next
	}
}

func (s *fileSink) check(ctx context.Context) error {
	file, err := s.await(ctx)
	if err == nil {
		s.keep(file)
	}
	return err
}

func (s *fileSink) start(ctx context.Context) (playback, error) {
	file, err := s.await(ctx)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	p := &filePlayback{ctx: ctx, sink: s, file: file, fifo: info.Mode()&fs.ModeNamedPipe != 0}
	p.unwatch = context.AfterFunc(ctx, func() { _ = file.SetWriteDeadline(time.Now()) }) // a plain file has none, and needs none
	return p, nil
}

type filePlayback struct {
	ctx     context.Context
	sink    *fileSink
	file    *os.File
	fifo    bool
	unwatch func() bool
}

func (p *filePlayback) Write(data []byte) (int, error) { return p.file.Write(data) }

func (p *filePlayback) finish() error {
	if p.fifo {
		silence := make([]byte, 2*(p.sink.padding/sampleTime))
		if _, err := p.file.Write(silence); err != nil {
			return err
		}
		for unread(p.file) > len(silence) {
			if err := task.Sleep(p.ctx, blockTime); err != nil {
				return err
			}
		}
	}
	p.unwatch()
	return p.file.Close()
}

// abort empties a FIFO, since sound that played later would key a VOX.
func (p *filePlayback) abort() error {
	p.unwatch()
	defer p.file.Close()
	if n := unread(p.file); p.fifo && n > 0 {
		if drain, err := os.OpenFile(p.sink.path, os.O_RDONLY|nonBlocking, 0); err == nil {
			defer drain.Close()
			_ = drain.SetReadDeadline(time.Now().Add(blockTime)) // the reader may take some first
			_, _ = io.CopyN(io.Discard, drain, int64(n))
		}
	}
	return nil
}
