package elecraft

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

const (
	// readBackPause lies between two looks at a setting whose relays lag.
	readBackPause = 15 * time.Millisecond
	// memoryTime is allowed for a tuner's relays after a move within a band, of
	// which no reply tells.
	memoryTime = 25 * time.Millisecond
	// doubtTime is how long a setting is read back once its caller has left.
	doubtTime = 100 * time.Millisecond
)

// errUnsent is a miss that kept a SET from being written.
var errUnsent = fmt.Errorf("%w", errMissed)

// linked returns the session, if commands may be sent.
func (c *core[S]) linked() (*session, error) {
	if s := c.session.Load(); s != nil && s.ready.Load() {
		return s, nil
	}
	return nil, fmt.Errorf("%s at %s: %w", c.name, c.addr, shack.ErrNotConnected)
}

// powered is linked for a command that the device must be on for.
func (c *core[S]) powered() (*session, error) {
	s, err := c.linked()
	if err == nil && !c.present().Powered {
		return nil, fmt.Errorf("%s: %w", c.name, errOff)
	}
	return s, err
}

// get reads name, with set, which may be empty, sent just ahead of it.
func (c *core[S]) get(ctx context.Context, s *session, set, name string) error {
	return s.inTurn(ctx, func() error {
		if err := c.checkOn(ctx, s); err != nil || c.bootLoader && name == "^ON" && set == "" {
			return err
		}
		return s.exchange(ctx, set, name, name, replyWait)
	})
}

// set sends text once, and reads name back until done is true of the state.
func (c *core[S]) set(ctx context.Context, text, name string, done func(S) bool) error {
	s, err := c.powered()
	if err != nil {
		return err
	}
	return c.confirm(ctx, s, c.cfg.Timeout, text, name, done)
}

// confirm is set on a given session, with a time limit of its own.
func (c *core[S]) confirm(ctx context.Context, s *session, limit time.Duration, text, name string, done func(S) bool) error {
	return c.insist(ctx, s, limit, 0, text, name, done)
}

// insist is confirm that, unless again is 0, repeats text after that long without effect.
func (c *core[S]) insist(ctx context.Context, s *session, limit, again time.Duration, text, name string, done func(S) bool) error {
	bounded, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	var err error
	mine := setting{text, time.Now()}
	unsent, answered, sent := text, false, mine.began
	// While another SET is on its way, the relay may go there and come back.
	contested := text != "" && s.noteSet(name, mine)
	var believed time.Time // no read-back counts before this
	if c.buffered && text != "" {
		unsent, err = "", s.write(bounded, []byte(text))
	}
	for err == nil {
		asked := time.Now()
		err = c.get(bounded, s, unsent, name)
		if contested && err == nil {
			contested, believed = false, time.Now().Add(memoryTime)
		}
		if err == nil && !asked.Before(believed) && done(c.hub.Get()) {
			s.confirmSet(name, mine)
			return nil
		}
		if !errors.Is(err, errUnsent) {
			unsent = ""
		}
		if again > 0 && time.Since(sent) >= again {
			unsent, sent = text, time.Now()
		}
		answered = answered || err == nil
		if err = unlessMissed(err); err == nil {
			err = task.Sleep(bounded, readBackPause)
		}
	}
	switch {
	case ctx.Err() != nil && text != "":
		c.doubt(s, name, done)
	case ctx.Err() != nil || !errors.Is(err, context.DeadlineExceeded):
	case answered:
		err = fmt.Errorf("%w: not carried out within %v", shack.ErrRejected, limit)
	default:
		err = shack.ErrTimeout
	}
	if text == "" {
		text = name + ";"
	}
	return fmt.Errorf("%s: %s %w", c.name, text, err)
}

// doubt has the poller read back a setting that was called off but may have
// left. Otherwise the state would hide its effect until the next round.
func (c *core[S]) doubt(s *session, name string, done func(S) bool) {
	until := time.Now().Add(doubtTime)
	select {
	case s.doubts <- func() {
		for time.Now().Before(until) && c.get(s.life, s, "", name) == nil && !done(c.hub.Get()) {
			_ = task.Sleep(s.life, readBackPause) // the next get sees an ended session
		}
	}:
	default:
	}
}

// refresh reads name afresh.
func (c *core[S]) refresh(ctx context.Context, name string) error {
	return c.set(ctx, "", name, func(S) bool { return true })
}

// setFlag sets name to 0 or 1.
func (c *core[S]) setFlag(ctx context.Context, name string, on bool, field func(S) bool) error {
	return c.set(ctx, name+pick(on, "1;", "0;"), name, func(s S) bool { return field(s) == on })
}

// setNumber sets name to n, which must lie from low to high.
func (c *core[S]) setNumber(ctx context.Context, what, name string, n, low, high int, field func(S) int) error {
	if n < low || n > high {
		return fmt.Errorf("%w: %s %d: a %s takes %d to %d", shack.ErrInvalid, what, n, c.name, low, high)
	}
	return c.set(ctx, fmt.Sprintf("%s%d;", name, n), name, func(s S) bool { return field(s) == n })
}

func (c *core[S]) nextAntenna(ctx context.Context, antenna func(S) int) error {
	name := c.prefix + "AN"
	if err := c.refresh(ctx, name); err != nil {
		return err
	}
	before := antenna(c.hub.Get())
	return c.set(ctx, name+"0;", name, func(s S) bool { return antenna(s) != before })
}

func (c *core[S]) startTune(ctx context.Context, tuning func(S) bool) error {
	s, err := c.powered()
	if err != nil || tuning(c.hub.Get()) {
		return err
	}
	// With the carrier already on, a tune can be over before it is read back.
	ended := s.tunesEnded.Load()
	s.tuneAsked.Store(true)
	err = c.confirm(ctx, s, c.cfg.Timeout, c.prefix+"FT;", c.prefix+"TP", func(state S) bool {
		return tuning(state) || s.tunesEnded.Load() != ended
	})
	return err
}

func (c *core[S]) stopTune(ctx context.Context, cancel string, tuning func(S) bool) error {
	s, err := c.linked()
	if err != nil || !s.tuneAsked.Load() && !tuning(c.hub.Get()) {
		return err
	}
	err = c.confirm(ctx, s, c.cfg.Timeout, cancel, c.prefix+"TP", func(state S) bool { return !tuning(state) })
	s.tuneAsked.Store(err != nil)
	return err
}

func pick[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}
