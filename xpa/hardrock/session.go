package hardrock

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/task"
)

const (
	pollInterval = 500 * time.Millisecond
	// askAgain is the time after which a read-back counts as lost.
	askAgain = 150 * time.Millisecond
)

// session is one connection. Polls do not wait for their replies, so that one
// that a transmission swallowed cannot hold up a change of band.
type session struct {
	*Client
	conn     *link.Conn
	answered task.Signal   // raised when a query's replies are in the state
	turn     chan struct{} // held by a command or a poll; it guards the fields below
	// unsure is true if a setting was sent and not read back, so that the state may be out of date.
	unsure  bool
	segment int // the last one sent
}

func (c *Client) serve(ctx context.Context, up func()) error {
	stream, err := c.cfg.Open(ctx, c.addr)
	if err != nil {
		return err
	}
	conn := link.NewConn(stream, pollInterval+c.cfg.Timeout, c.cfg.Logger)
	s := &session{Client: c, conn: conn, answered: task.NewSignal(), turn: make(chan struct{}, 1)}
	defer c.session.Store(nil)
	return conn.Serve(ctx, func() error { return s.read(up) }, func(ctx context.Context) error {
		return task.Every(ctx, pollInterval, s.poll)
	})
}

func (s *session) poll() error {
	if s.session.Load() == s && s.cfg.Transmitting != nil && s.cfg.Transmitting() {
		s.conn.Heard()
		return nil
	}
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
		return s.send(query)
	default: // a command is asking
		return nil
	}
}

func (s *session) send(commands string) error {
	_, err := io.WriteString(s.conn, commands)
	return err
}

// read publishes each status together with the band that follows it.
func (s *session) read(up func()) error {
	replies := link.NewFrames(s.conn, ";", maxReply)
	var next State
	for {
		reply, err := replies.Next()
		if err != nil {
			return err
		}
		if status, ok := parseStatus(reply); ok {
			next = status
		} else if band, ok := parseBand(reply); ok && next.Keying != "" {
			next.Link, next.Band = shack.Link{At: time.Now(), Connected: true}, band
			if next.Keying.amplifies() {
				s.usesCOR.Store(next.Keying == KeyingCOR)
			}
			s.conn.Heard()
			s.session.Store(s)
			s.hub.Set(next)
			s.answered.Raise()
			up()
			next = State{}
		}
	}
}

// command runs f as the only command, within the timeout.
func (c *Client) command(ctx context.Context, f func(ctx context.Context, s *session) error) error {
	s := c.session.Load()
	if s == nil {
		return fmt.Errorf("amplifier %s: %w", c.addr, shack.ErrNotConnected)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, c.cfg.Timeout, shack.ErrTimeout)
	defer cancel()
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
		return f(ctx, s)
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// set sends settings, which get no reply, and reads the state back once the
// relays have had their time. Replies to earlier polls arrive meanwhile.
func (s *session) set(ctx context.Context, settings string, done func(State) bool) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	s.unsure = true
	if err := s.send(settings); err != nil {
		return err
	}
	if task.Sleep(ctx, s.cfg.Settle) != nil {
		return context.Cause(ctx)
	}
	for refusals := 0; refusals < 3; { // a slow link may still bring an older reply
		answered, err := s.ask(ctx)
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", settings, err)
		case answered && done(s.State()):
			s.unsure = false
			return nil
		case answered:
			refusals++
		}
	}
	return fmt.Errorf("%s: %w: the amplifier did not take it", settings, shack.ErrRejected)
}

func (s *session) ask(ctx context.Context) (answered bool, err error) {
	select {
	case <-s.answered:
	default:
	}
	if err := s.send(query); err != nil {
		return false, err
	}
	select {
	case <-s.answered:
		return true, nil
	case <-time.After(askAgain):
		return false, nil
	case <-s.conn.Done():
		return false, s.conn.Err()
	case <-ctx.Done():
		return false, context.Cause(ctx)
	}
}
