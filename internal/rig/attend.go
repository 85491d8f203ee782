package rig

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

const (
	// grace lets the exchange in flight finish at the end, so that the answer to
	// the last unkey can be told from its own.
	grace = 300 * time.Millisecond
	// confirmWait is how long the state may take to show a setting. Hamlib
	// answers from copies that are up to a second old.
	confirmWait = 1500 * time.Millisecond
)

// desk takes the commands of one session, so that none is run on a later one.
type desk[P any] struct {
	calls chan call[P]
	ended chan struct{}
}

type call[P any] struct {
	run       func(ctx context.Context, session P) error
	abandoned <-chan struct{}
	result    chan error // unbuffered, so both sides know whether it was taken
	keys      bool
}

// attend runs one session.
func (c *Client[S, P]) attend(life context.Context, w *Wire, session P, up func()) error {
	ctx, cancel := context.WithCancel(context.WithoutCancel(life))
	defer cancel()
	defer context.AfterFunc(life, func() { time.AfterFunc(grace, cancel) })()
	if err := session.Start(ctx); err != nil {
		_ = c.goodbye(ctx, session) // a radio that cannot be heard may still hear us
		return err
	}
	d := &desk[P]{calls: make(chan call[P]), ended: make(chan struct{})}
	defer func() {
		c.desk.Store(nil)
		close(d.ended)
		if err := c.goodbye(ctx, session); err != nil {
			c.cfg.Logger.Warn("the radio may still be keyed", "error", err)
		}
	}()
	if c.key.owed {
		if err := c.round(ctx, session); err != nil {
			return err
		}
	}
	c.desk.Store(d)
	c.publish(session.State(), true)
	up()

	poll := time.NewTimer(c.cfg.Interval)
	defer poll.Stop()
	for {
		select {
		case <-life.Done():
			return life.Err()
		case frame := <-w.frames:
			session.Take(frame)
		case call := <-d.calls:
			c.run(ctx, session, call)
		case <-poll.C:
			if err := c.round(ctx, session); err != nil {
				return err
			}
			poll.Reset(c.cfg.Interval)
		}
		c.publish(session.State(), false)
	}
}

func (c *Client[S, P]) round(ctx context.Context, session P) error {
	c.tendKey(ctx, session)
	return session.Poll(ctx)
}

func (c *Client[S, P]) run(ctx context.Context, session P, call call[P]) {
	select {
	case <-call.abandoned:
		return
	default:
	}
	err := call.run(ctx, session)
	c.publish(session.State(), false)
	select {
	case call.result <- err:
	case <-call.abandoned:
		if call.keys && c.key.owed {
			_ = c.unkey(ctx, session) // it stays owed if this fails
		}
	}
}

func (c *Client[S, P]) submit(ctx context.Context, d *desk[P], keys bool, run func(context.Context, P) error) error {
	if d == nil {
		return shack.ErrNotConnected
	}
	call := call[P]{run: run, abandoned: ctx.Done(), result: make(chan error), keys: keys}
	select {
	case d.calls <- call:
	case <-d.ended:
		return shack.ErrNotConnected
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case err := <-call.result:
		return err
	case <-d.ended:
		return shack.ErrNotConnected
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Do runs a command between two polls. Its context is the session's, so that a
// caller who gives up leaves no exchange half done.
func (c *Client[S, P]) Do(ctx context.Context, run func(ctx context.Context, session P) error) error {
	return c.named(c.submit(ctx, c.desk.Load(), false, run))
}

// Set is Do for a setting that must not change under RF. It returns once the
// state shows the setting.
func (c *Client[S, P]) Set(ctx context.Context, run func(ctx context.Context, session P) error, shows func(S) bool) error {
	err := c.Do(ctx, func(ctx context.Context, session P) error {
		if c.key.owed || c.cfg.View(session.State()).Phase != shack.Receiving {
			return shack.ErrTransmitting
		}
		return run(ctx, session)
	})
	if err != nil {
		return err
	}
	return c.named(c.confirm(ctx, "the radio does not show the setting", shows))
}

func (c *Client[S, P]) confirm(ctx context.Context, otherwise string, shows func(S) bool) error {
	brief, cancel := context.WithTimeout(ctx, confirmWait)
	defer cancel()
	state, err := watch.Until(c.Watch(brief), func(s S) bool { return !c.cfg.Link(&s).Connected || shows(s) })
	switch {
	case errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil:
		return fmt.Errorf("%w: %s", shack.ErrRejected, otherwise)
	case err == nil && !c.cfg.Link(&state).Connected:
		return shack.ErrNotConnected
	}
	return err
}

// CheckFrequency refuses a frequency that does not fit so many digits.
func CheckFrequency(f shack.Frequency, digits int) error {
	if f <= 0 || len(fmt.Sprint(int64(f))) > digits {
		return fmt.Errorf("%w: a radio cannot be tuned to %d Hz", shack.ErrInvalid, int64(f))
	}
	return nil
}

// Near reports whether a radio that shows got has been tuned to want, as near
// as its tuning step allows.
func Near(got, want shack.Frequency) bool { return max(got-want, want-got) < 100 }
