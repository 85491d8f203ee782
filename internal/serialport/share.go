package serialport

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

	"go.bug.st/serial"
)

// device is what this package needs of an open port.
type device interface {
	io.ReadWriteCloser
	modemLines
	GetModemStatusBits() (*serial.ModemStatusBits, error)
	SetMode(mode *serial.Mode) error
	ResetInputBuffer() error
}

// registry holds the open ports.
type registry struct {
	open  func(name string, baud int) (device, error)
	ports sync.Map // *port by identity; an entry outlives its opens
}

// ErrInUse means that another part of this program has the signal.
var ErrInUse = errors.New("in use by this program")

type inUseError Signal

func (e inUseError) Error() string { return "this program uses its " + string(e) + " already" }
func (inUseError) Unwrap() error   { return ErrInUse }

// system is process-wide because the ports are.
var system = &registry{open: openDevice}

// port is one device file, open or not.
type port struct {
	mu      sync.Mutex // guards the fields, and every call on the device but Read and Write
	device  device     // nil while closed
	holders map[Signal]*share
}

// share is the use of one signal of one open. It ends when it is closed or the port fails.
type share struct {
	name   string
	port   *port
	device device
	signal Signal
	ended  atomic.Pointer[error]
}

// identity is the same for all names of a port.
func identity(name string) string {
	if runtime.GOOS == "windows" {
		return strings.ToUpper(strings.TrimPrefix(name, `\\.\`))
	}
	if target, err := filepath.EvalSymlinks(name); err == nil {
		return target
	}
	return name
}

// acquire opens the port unless it is open, and takes one of its signals.
func (r *registry) acquire(name string, signal Signal, baud int) (*share, error) {
	entry, _ := r.ports.LoadOrStore(identity(name), &port{holders: map[Signal]*share{}})
	p := entry.(*port)
	p.mu.Lock()
	defer p.mu.Unlock()
	var err error
	switch {
	case p.holders[signal] != nil:
		err = inUseError(signal)
	case p.device == nil:
		p.device, err = r.open(name, baud)
	case signal == data:
		err = errors.Join(p.device.SetMode(&serial.Mode{BaudRate: baud}), p.device.ResetInputBuffer())
	}
	if err != nil {
		return nil, fmt.Errorf("serial port %s: %w", name, err)
	}
	s := &share{name: name, port: p, device: p.device, signal: signal}
	p.holders[signal] = s
	return s, nil
}

func (s *share) err() error {
	if cause := s.ended.Load(); cause != nil {
		return *cause
	}
	return nil
}

// fail ends every share of the open, as a dead handle must not be kept: it holds
// the name that the adapter wants when it returns. The caller holds the lock.
func (s *share) fail(cause error) error {
	if s.err() == nil {
		for _, holder := range s.port.holders {
			_ = holder.release(cause) // the cause says more
		}
	}
	return s.err()
}

// release ends the share with its line low, and closes the port after the last
// one. The caller holds the lock.
func (s *share) release(cause error) error {
	if s.err() != nil {
		return nil
	}
	cause = fmt.Errorf("serial port %s: %w", s.name, cause)
	s.ended.Store(&cause)
	var err error
	if s.signal == RTS || s.signal == DTR {
		err = s.set(false)
	}
	delete(s.port.holders, s.signal)
	if len(s.port.holders) == 0 {
		s.port.device = nil
		err = errors.Join(err, s.device.Close())
	}
	return err
}

func (s *share) set(on bool) error {
	if s.signal == RTS {
		return s.device.SetRTS(on)
	}
	return s.device.SetDTR(on)
}

func (s *share) close() error {
	s.port.mu.Lock()
	defer s.port.mu.Unlock()
	return s.release(fs.ErrClosed)
}
