package dmr003

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi/dmr003/internal/wire"
)

var (
	errUnkeyed = errors.New("the module is not keyed")
	errDropped = errors.New("the module ended the transmission by itself")
	errNoKey   = fmt.Errorf("%w: the module has no PTT line here: %s is absent and none is configured", errors.ErrUnsupported, phoneLines)
)

// over is one key-down. Its context ends when the key rises, with the reason.
type over struct {
	ctx       context.Context
	end       context.CancelCauseFunc
	lowered   bool          // the line may be down; guarded by keyMu
	confirmed chan struct{} // closed once the module has reported that it transmits
	limit     time.Time     // when it must end; set before it is confirmed
	playing   lock          // guards led
	led       bool          // the lead has been sent
}

func (o *over) isConfirmed() bool {
	select {
	case <-o.confirmed:
		return true
	default:
		return false
	}
}

// SetPTT with true returns once the module reports that it transmits; if that fails
// or ctx ends first, it unkeys. Without [Client.Play] the microphone is sent.
//
// With false it releases the key at once, even if ctx has ended or a Play is under
// way, and then waits until the module is back on receive.
func (c *Client) SetPTT(ctx context.Context, on bool) error {
	s, err := c.ready()
	switch {
	case err != nil && on:
		return err
	case err != nil: // the end of the session has unkeyed, or said why not
		return c.hub.Get().hazard
	case on:
		return s.keyDown(ctx)
	}
	if err := s.release(nil, errUnkeyed); err != nil {
		return err
	}
	if c.turn.take(ctx) != nil {
		return nil // the key is up, and mindReleases does the rest
	}
	defer c.turn.give()
	_ = s.resume() // a session that ends has unkeyed
	if cause := context.Cause(s.ctx); errors.Is(cause, errStuck) {
		return cause
	}
	return nil
}

func (s *session) keyDown(ctx context.Context) error {
	if s.key == nil {
		return errNoKey
	}
	s.keyMu.Lock()
	if s.over == nil { // made before any wait, so that an unkey can overtake it
		s.over = &over{confirmed: make(chan struct{}), playing: newLock()}
		s.over.ctx, s.over.end = context.WithCancelCause(s.ctx)
	}
	o := s.over
	s.keyMu.Unlock()
	ctx, end := within(ctx, o.ctx)
	defer end()
	if err := s.sequence(ctx, o); err != nil {
		return errors.Join(fmt.Errorf("keying: %w", err), s.release(o, err))
	}
	return nil
}

func (s *session) sequence(ctx context.Context, o *over) error {
	if err := s.turn.take(ctx); err != nil {
		return err
	}
	defer s.turn.give()
	if o.isConfirmed() {
		return nil
	}
	if err := s.resume(); err != nil {
		return err
	}
	if err := sleep(ctx, time.Until(s.tunedAt.Add(s.cfg.RetuneWait))); err != nil {
		return err
	}
	s.muted = true
	if _, err := s.ask(ctx, wire.Speaker, 0); err != nil && !errors.Is(err, shack.ErrRejected) {
		return err
	}
	o.limit = time.Now().Add(s.cfg.TXLimit)
	if err := s.lower(ctx, o); err != nil {
		return err
	}
	wait, cancel := context.WithTimeoutCause(ctx, s.cfg.Timeout, fmt.Errorf("%w: the module did not start transmitting", shack.ErrTimeout))
	defer cancel()
	if _, err := s.await(wait, func(f facts) bool { return f.Status == StatusTransmitting }); err != nil {
		return err
	}
	close(o.confirmed)
	s.keyed.Raise()
	return nil
}

func (s *session) lower(ctx context.Context, o *over) error {
	s.keyMu.Lock()
	defer s.keyMu.Unlock()
	if err := errors.Join(context.Cause(ctx), context.Cause(o.ctx)); err != nil {
		return err
	}
	o.lowered = true
	s.update(func(f *facts) { f.Keyed = true })
	return s.setKey(ctx, true)
}

// present returns the key-down under way, or nil.
func (s *session) present() *over {
	s.keyMu.Lock()
	defer s.keyMu.Unlock()
	return s.over
}

// release raises the key if o is still the key-down, or with nil whatever is. It
// waits for no command. If the line fails, the session ends, which cuts the power.
func (s *session) release(o *over, cause error) error {
	s.keyMu.Lock()
	defer s.keyMu.Unlock()
	if o != nil && o != s.over || s.over == nil && s.ctx.Err() != nil {
		return nil
	}
	if s.over != nil {
		s.over.end(cause)
		if s.over.lowered {
			s.unkeyed = time.Now()
		}
		s.over = nil
		s.released.Raise()
	}
	err := s.setKey(s.ctx, false)
	if err != nil {
		s.fail(err)
	}
	return err
}
