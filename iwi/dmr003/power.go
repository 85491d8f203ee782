package dmr003

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

const (
	// powerTimeout bounds SetPower, which waits in vain for a client that is not running.
	powerTimeout = 30 * time.Second
	restRetry    = 500 * time.Millisecond
)

// SetPower returns once the module is on and set up, or is off. One that fails to
// start is left off. Switching off unkeys first. The client must be running.
func (c *Client) SetPower(ctx context.Context, on bool) error {
	if on && ctx.Err() != nil {
		return ctx.Err()
	}
	var before facts
	c.update(func(f *facts) { before, f.wanted = *f, on })
	ctx, cancel := context.WithTimeoutCause(ctx, powerTimeout, fmt.Errorf("%w: is the client running?", shack.ErrTimeout))
	defer cancel()
	if !on {
		f, err := c.await(ctx, func(f facts) bool { return !f.active || f.wanted })
		return errors.Join(err, f.hazard)
	}
	f, err := c.await(ctx, func(f facts) bool { return f.Connected || !f.wanted || f.failures > before.failures })
	switch {
	case err == nil && !f.wanted:
		return errOff
	case err == nil && f.Connected:
		return nil
	case err == nil:
		err = f.Err
	}
	if !before.wanted {
		c.update(func(f *facts) { f.wanted = false })
	}
	return fmt.Errorf("switching the module on: %w", err)
}

// serve switches the module on and off as wanted, until it fails or ctx ends.
func (c *Client) serve(ctx context.Context, up func()) error {
	l := findLines(c.cfg)
	for {
		if err := c.stayOff(ctx, l); err != nil {
			return err
		}
		c.update(func(f *facts) { f.active, f.Status = true, StatusUnknown })
		s := newSession(ctx, c, l)
		// The session's cause tells why it ended, whichever part found out.
		if err := task.Do(func() error { return s.run(up) }); errors.Is(err, task.ErrPanic) {
			c.rest(ctx, l)
			return err
		}
		c.rest(ctx, l)
		if cause := context.Cause(s.ctx); !errors.Is(cause, errOff) {
			return cause
		}
		c.update(func(f *facts) { f.active, f.Keyed, f.Err = false, false, nil })
	}
}

// stayOff puts the lines to rest, again and again if that fails, until the module
// is wanted on. This also unkeys a module that a killed program left transmitting.
func (c *Client) stayOff(ctx context.Context, l lines) error {
	if c.hub.Get().wanted {
		return ctx.Err() // a session starts by putting the lines to rest
	}
	wanted := func(f facts) bool { return f.wanted }
	for !c.rest(ctx, l) {
		wait, cancel := context.WithTimeout(ctx, restRetry)
		_, err := c.await(wait, wanted)
		cancel()
		if err == nil || ctx.Err() != nil {
			return ctx.Err()
		}
	}
	_, err := c.await(ctx, wanted)
	return err
}

// rest unkeys, cuts the power and reports whether both worked.
func (c *Client) rest(ctx context.Context, l lines) bool {
	err := l.rest(ctx)
	if err != nil && c.hub.Get().hazard == nil {
		c.cfg.Logger.Error("cannot unkey and switch off", "error", err)
	}
	c.update(func(f *facts) { f.hazard = err })
	return err == nil
}

func (c *Client) down(cause error) {
	c.update(func(f *facts) {
		f.Connected, f.Err, f.Keyed, f.active = false, cause, false, false
		f.failures++
	})
}
