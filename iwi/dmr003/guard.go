package dmr003

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi/dmr003/internal/wire"
)

// speakerPause is the time from the unkey until the speaker is switched on again.
const speakerPause = 300 * time.Millisecond

var errStuck = fmt.Errorf("%w: the module went on transmitting after the unkey, and is being restarted", shack.ErrRejected)

// mindKey releases a key-down at the TX limit, or when the module has ended it.
func (s *session) mindKey() error {
	for {
		select {
		case <-s.keyed:
		case <-s.ctx.Done():
			return nil
		}
		o := s.present()
		if o == nil || !o.isConfirmed() {
			continue
		}
		ctx, cancel := context.WithDeadlineCause(o.ctx, o.limit, fmt.Errorf("the TX limit of %v was reached", s.cfg.TXLimit))
		_, cause := s.await(ctx, func(f facts) bool { return f.Status == StatusTransmitEnded })
		cancel()
		if cause == nil {
			cause = errDropped
		}
		if o.ctx.Err() == nil {
			_ = s.release(o, cause) // a failure ends the session
			s.cfg.Logger.Warn("unkeyed", "reason", cause)
		}
	}
}

// mindReleases brings the module back to receive after an unkey that nobody waits for.
func (s *session) mindReleases() error {
	for {
		select {
		case <-s.released:
		case <-s.ctx.Done():
			return nil
		}
		if err := s.turn.take(s.ctx); err != nil {
			return err
		}
		err := s.resume()
		s.turn.give()
		if err != nil {
			return err
		}
	}
}

// resume waits for the end of a transmission whose key has risen, and switches the
// speaker on. It is called with the turn held, and fails only with the session.
func (s *session) resume() error {
	s.keyMu.Lock()
	unkeyed, keyed := s.unkeyed, s.over != nil && s.over.lowered
	s.unkeyed = time.Time{}
	s.keyMu.Unlock()
	if !unkeyed.IsZero() {
		// The pause also lets in the report of a key-down that was abandoned.
		_ = sleep(s.ctx, time.Until(unkeyed.Add(speakerPause))) // seen below
		wait, cancel := context.WithTimeoutCause(s.ctx, s.cfg.Timeout, errStuck)
		_, err := s.await(wait, func(f facts) bool { return f.Status != StatusTransmitting })
		cancel()
		if err = errors.Join(err, context.Cause(s.ctx)); err != nil {
			s.fail(err)
			return err
		}
		s.update(func(f *facts) { f.Keyed = false })
	}
	if s.muted && !keyed {
		s.muted = false
		s.suggest(wire.Speaker, 1)
	}
	return context.Cause(s.ctx)
}
