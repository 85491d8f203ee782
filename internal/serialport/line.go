package serialport

import (
	"errors"
	"fmt"
	"io"
	"syscall"
)

// Signal names a part of a port that has one user.
type Signal string

// The modem lines. RTS and DTR are outputs, and the others inputs.
const (
	RTS Signal = "RTS"
	DTR Signal = "DTR"
	CTS Signal = "CTS"
	DSR Signal = "DSR"
	DCD Signal = "DCD"

	data Signal = "data link"
	hold Signal = "open"
)

// idleBaud is the speed of a port that is open only for its lines.
const idleBaud = 9600

// Line is one modem line of an open port. It is safe for concurrent use.
type Line struct{ share *share }

// OpenLine opens a line, and its port unless that is open. An output starts low.
func OpenLine(name string, signal Signal) (*Line, error) { return system.line(name, signal) }

func (r *registry) line(name string, signal Signal) (*Line, error) {
	s, err := r.acquire(name, signal, idleBaud)
	if err != nil {
		return nil, err
	}
	line := &Line{s}
	if _, err := line.Get(); err != nil {
		_ = line.Close() // the first error says more
		return nil, err
	}
	return line, nil
}

// Hold keeps a port open, so that opening its data stream at one speed after
// another pulses RTS and DTR only once.
func Hold(name string) (io.Closer, error) {
	s, err := system.acquire(name, hold, idleBaud)
	if err != nil {
		return nil, err
	}
	return &Line{s}, nil
}

// Set raises or lowers an output.
func (l *Line) Set(on bool) error { return l.do(func() error { return l.share.set(on) }) }

// Get reports whether an input is asserted. For an output it only shows, by its
// error, whether the port is still there.
func (l *Line) Get() (on bool, err error) {
	err = l.do(func() error {
		bits, err := l.share.device.GetModemStatusBits()
		if signal := l.share.signal; err == nil {
			on = signal == CTS && bits.CTS || signal == DSR && bits.DSR || signal == DCD && bits.DCD
		}
		return err
	})
	return on, err
}

// Close lowers an output, and closes the port if nothing else uses it.
func (l *Line) Close() error { return l.share.close() }

func (l *Line) do(call func() error) error {
	s := l.share
	s.port.mu.Lock()
	defer s.port.mu.Unlock()
	if err := s.err(); err != nil {
		return err
	}
	switch err := call(); {
	case errors.Is(err, syscall.ENOTTY): // its data link is none the worse
		return fmt.Errorf("serial port %s has no %s line: %w", s.name, s.signal, errors.ErrUnsupported)
	case err != nil:
		return s.fail(err)
	}
	return nil
}
