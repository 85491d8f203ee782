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
	// powerTimeout allows 8 s for a start, and a redial after it.
	powerTimeout = 12 * time.Second
	// shutdownQuiet is how long traffic could restart a KPA500 that is going off.
	shutdownQuiet = 1500 * time.Millisecond
)

// checkOn fails if an amplifier is off. One with a boot loader is asked first,
// since it may have been switched off at its panel. The caller holds the turn.
func (c *core[S]) checkOn(ctx context.Context, s *session) error {
	if !c.amplifier {
		return nil
	}
	if c.bootLoader && s.known().supply == supplyOn {
		err := s.exchange(ctx, "", "^ON", "^ON", replyWait)
		if errors.Is(err, errMissed) {
			// Some boot loaders echo ";" and ignore ^ON.
			if s.missed("^ON") < 2 || s.exchange(ctx, "", "", "", replyWait) != nil {
				return errUnsent
			}
			if s.missed("^ON") > 0 {
				c.switchedOff(s)
			}
		} else if err != nil {
			return err
		}
		if s.known().supply == supplyOff {
			s.keepQuiet()
		}
	}
	if s.known().supply != supplyOn {
		return errOff
	}
	return nil
}

// keepQuiet sends nothing for a while. The caller holds the turn.
func (s *session) keepQuiet() {
	s.quietUntil = time.Now().Add(shutdownQuiet)
	s.dead.Reset(shutdownQuiet + silenceLimit)
}

// switchedOff clears what an amplifier reported while it was on.
func (c *core[S]) switchedOff(s *session) {
	s.mu.Lock()
	s.facts.supply = supplyOff
	s.mu.Unlock()
	c.update(s.ready.Load(), func(state *S) {
		status := *c.status(state)
		status.Powered = false
		*state = *new(S)
		*c.status(state) = status
		s.filling.Store(true)
	})
	if c.keyer != nil {
		c.keyer.switchedOff()
	}
}

// switchOn calls start once per interval until the amplifier is on. The session
// that start gets is nil while no link is open, and may not be ready.
func (c *core[S]) switchOn(ctx context.Context, interval time.Duration, start func(ctx context.Context, s *session) error) error {
	bounded, cancel := context.WithTimeout(ctx, powerTimeout)
	defer cancel()
	var started time.Time
	for bounded.Err() == nil {
		status := c.present()
		s := c.session.Load()
		switch {
		case errors.Is(status.Err, shack.ErrClosed) && s == nil, errors.Is(status.Err, shack.ErrInvalid):
			return fmt.Errorf("%w: %w", shack.ErrNotConnected, status.Err)
		case s != nil && s.ask(bounded, "^ON") == nil && s.known().supply == supplyOn:
			if c.present().Powered {
				return nil
			}
		case time.Since(started) >= interval:
			if err := start(bounded, s); err == nil {
				started = time.Now()
			} else if !errors.Is(err, errNotYet) && bounded.Err() == nil {
				return fmt.Errorf("%s: switching on: %w", c.name, err)
			}
		}
		_ = task.Sleep(bounded, wakeWait) // the loop sees an ended context
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case started.IsZero():
		return fmt.Errorf("%s at %s: %w", c.name, c.addr, shack.ErrNotConnected)
	}
	return fmt.Errorf("%s: %w: it did not start within %v", c.name, shack.ErrTimeout, powerTimeout)
}

// errNotYet tells switchOn to call again soon.
var errNotYet = errors.New("no link is open")
