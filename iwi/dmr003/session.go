package dmr003

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/serialport"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/iwi/dmr003/internal/wire"
)

const (
	controlBaud = 57600
	audioBaud   = 230400
	// offTime is how long the module is left without power before it is started.
	offTime      = 200 * time.Millisecond
	pollInterval = time.Second
)

// session is one spell of power.
type session struct {
	*Client
	lines
	ctx  context.Context // its cause is why the session ended
	fail context.CancelCauseFunc

	controlPort, audioPort *link.Conn
	asking                 lock // held from a request to its reply
	replies                chan wire.Frame
	booted, heard          atomic.Bool
	tunedAt                time.Time // guarded by turn
	muted                  bool      // the speaker may be off; guarded by turn

	keyMu   sync.Mutex // orders the commands to the key, and guards the next two
	over    *over      // nil unless the key is down or about to be
	unkeyed time.Time  // when the key rose; zero once the module is back on receive

	keyed, released task.Signal
}

func newSession(ctx context.Context, c *Client, l lines) *session {
	s := &session{Client: c, lines: l, asking: newLock(), replies: make(chan wire.Frame, 8), keyed: task.NewSignal(), released: task.NewSignal()}
	s.ctx, s.fail = context.WithCancelCause(context.Background())
	stop := context.AfterFunc(ctx, func() { s.fail(fmt.Errorf("%w: %w", shack.ErrNotConnected, shack.ErrClosed)) })
	context.AfterFunc(s.ctx, func() { stop() })
	return s
}

// run ends the session's context, and returns only panics.
func (s *session) run(up func()) (err error) {
	var crew task.Crew
	start := func(part func() error) {
		crew.Go(s.ctx, func(context.Context) error {
			s.fail(part())
			return nil
		}, func() { s.fail(task.ErrPanic) })
	}
	defer func() {
		s.fail(task.ErrPanic) // unless there is a cause already
		s.session.Store(nil)
		_ = s.release(nil, context.Cause(s.ctx)) // the lines are put to rest next
		s.update(func(f *facts) { f.Connected = false })
		for _, port := range []*link.Conn{s.controlPort, s.audioPort} {
			if port != nil {
				_ = port.Close() // never fails
			}
		}
		err = crew.Wait()
	}()
	start(func() error {
		_, err := s.await(s.ctx, func(f facts) bool { return !f.wanted })
		return errors.Join(err, errOff)
	})
	if err := s.open(); err != nil {
		s.fail(err)
		return nil
	}
	start(s.readControl)
	start(s.readAudio)
	if err := s.start(); err != nil {
		s.fail(err)
		return nil
	}
	up()
	start(s.poll)
	start(s.mindKey)
	start(s.mindReleases)
	<-s.ctx.Done()
	return nil
}

func (s *session) open() (err error) {
	if err := s.lines.rest(s.ctx); err != nil {
		return err
	}
	if err := sleep(s.ctx, offTime); err != nil {
		return err
	}
	if s.controlPort, err = s.openPort("control", s.control, controlBaud, s.cfg.Logger); err != nil {
		return err
	}
	s.audioPort, err = s.openPort("audio", s.audio, audioBaud, logs.OrSilent(nil))
	return err
}

func (s *session) openPort(name, addr string, baud int, trace *slog.Logger) (*link.Conn, error) {
	open := s.cfg.Open
	if open == nil {
		open = serialport.Opener(baud, 0)
	}
	stream, err := open(s.ctx, addr)
	if err != nil {
		return nil, fmt.Errorf("opening the %s port: %w", name, err)
	}
	return link.NewConn(stream, 0, trace), nil
}

func (s *session) readControl() error {
	frames := wire.NewReader(s.controlPort)
	for {
		f, err := frames.Read()
		switch {
		case errors.Is(err, wire.ErrBooted) && !s.booted.Load():
			continue
		case errors.Is(err, wire.ErrBooted): // it has forgotten its channel
			return fmt.Errorf("%w: %w", shack.ErrNotConnected, err)
		case err != nil:
			return fmt.Errorf("control port: %w", err)
		case f.Direction == wire.Reply:
			select {
			case s.replies <- f:
			default: // nobody is asking
			}
		case f.Direction == wire.Report && f.Command == wire.Status && len(f.Payload) > 0:
			s.report(Status(f.Payload[0]))
		default:
			continue
		}
		s.heard.Store(true)
	}
}

// report takes a status, which the module repeats ten times a second.
func (s *session) report(status Status) {
	if status != s.State().Status {
		s.update(func(f *facts) { f.Status = status })
	}
}

func (s *session) readAudio() error {
	stream := bufio.NewReader(s.audioPort)
	for {
		block, err := wire.ReadFramed(stream)
		if err != nil {
			return fmt.Errorf("audio port: %w", err)
		}
		if s.session.Load() == s {
			s.sound.Send(block)
		}
	}
}

// poll asks a silent module for its version, and gives it up after two misses.
func (s *session) poll() error {
	for misses := 0; ; {
		s.heard.Store(false)
		if err := sleep(s.ctx, pollInterval); err != nil {
			return err
		}
		var err error
		if !s.heard.Load() {
			_, err = s.ask(s.ctx, wire.Version, 1)
		}
		if misses++; err == nil || s.heard.Load() {
			misses = 0
		}
		if misses == 2 {
			return fmt.Errorf("%w: %w", shack.ErrNotConnected, err)
		}
	}
}
