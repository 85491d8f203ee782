package audio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

const (
	keyTimeout   = 2 * time.Second
	unkeyTimeout = time.Second
	unkeyRetry   = 250 * time.Millisecond
)

var (
	errUnkeyed = errors.New("the radio is not keyed")
	errDropped = errors.New("the key dropped")
)

// turn is a mutex that may be held across I/O without stopping a test's fake clock.
type turn chan struct{}

func (t turn) Lock()   { t <- struct{}{} }
func (t turn) Unlock() { <-t }

// over is one key-down. Its context ends when the key is no longer to be trusted.
type over struct {
	ctx context.Context
	end context.CancelCauseFunc
}

type rigKey struct{ rig Rig }

func (k rigKey) Set(ctx context.Context, on bool) error {
	if k.rig == nil {
		return fmt.Errorf("%w: KeyByRig needs a Rig", shack.ErrInvalid)
	}
	return k.rig.SetPTT(ctx, on)
}

// SetPTT keys the radio and waits for the lead time, or unkeys it. An unkey that
// fails is tried again for as long as the radio runs. With VOX it works no line.
func (r *Radio) SetPTT(ctx context.Context, on bool) error {
	if !on {
		return r.unkey(ctx)
	}
	if r.cfg.Key != nil && r.presentOver() == nil && r.rigTransmits(ctx) {
		return fmt.Errorf("%w: the rig is keyed by other means", shack.ErrTransmitting)
	}
	err := r.key(ctx)
	if err == nil {
		err = task.Sleep(ctx, r.cfg.KeyLead)
	}
	if err != nil {
		return errors.Join(err, r.unkey(ctx))
	}
	return nil
}

func (r *Radio) presentOver() *over {
	r.keyMu.Lock()
	defer r.keyMu.Unlock()
	return r.over
}

func (r *Radio) key(ctx context.Context) error {
	r.keyMu.Lock()
	defer r.keyMu.Unlock()
	if err := cmp.Or(ctx.Err(), down(r.parts.Get())); err != nil {
		return err
	}
	if r.over != nil {
		return context.Cause(r.over.ctx)
	}
	r.over = &over{}
	r.over.ctx, r.over.end = context.WithCancelCause(context.Background())
	if err := r.setKey(ctx, true); err != nil {
		return fmt.Errorf("keying: %w", err)
	}
	r.update(func(p *parts) { p.keyed = true })
	return nil
}

// unkey has a deadline of its own, as it often follows the end of ctx.
func (r *Radio) unkey(ctx context.Context) error {
	r.keyMu.Lock()
	defer r.keyMu.Unlock()
	return r.release(ctx, errUnkeyed)
}

// release is called with keyMu held.
func (r *Radio) release(ctx context.Context, cause error) error {
	if r.over == nil {
		return nil
	}
	r.over.end(cause)
	if err := r.setKey(context.WithoutCancel(ctx), false); err != nil {
		return fmt.Errorf("unkeying: %w", err)
	}
	r.over = nil
	r.update(func(p *parts) { p.keyed = false })
	return nil
}

func (r *Radio) setKey(ctx context.Context, on bool) error {
	if r.cfg.Key == nil {
		return nil
	}
	limit := unkeyTimeout
	if on {
		limit = keyTimeout
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	return r.cfg.Key.Set(ctx, on)
}

// checkKey ends the over if the key has let go by itself.
func (r *Radio) checkKey(on func() bool) {
	r.keyMu.Lock()
	defer r.keyMu.Unlock()
	if r.over != nil && !on() {
		_ = r.release(context.Background(), errDropped) // mindKey tries again
	}
}

// mindKey unkeys when any part is lost, and repeats an unkey that has failed.
func (r *Radio) mindKey(ctx context.Context) error {
	return task.All(ctx, func(ctx context.Context) error {
		return watch.Each(ctx, r.parts.Watch, func(p parts) {
			if cause := down(p); cause != nil && p.keyed {
				r.keyMu.Lock()
				defer r.keyMu.Unlock()
				if r.over != nil && r.over.ctx.Err() == nil {
					_ = r.release(ctx, cause) // tried again below
				}
			}
		})
	}, func(ctx context.Context) error {
		return task.Every(ctx, unkeyRetry, func() error {
			r.keyMu.Lock()
			defer r.keyMu.Unlock()
			if r.over != nil && r.over.ctx.Err() != nil && r.release(ctx, errUnkeyed) == nil {
				r.log.Info("unkeyed at last")
			}
			return nil
		})
	})
}

// down returns why the radio cannot transmit, or nil.
func down(p parts) error {
	switch s := p.state(); {
	case s.Connected:
		return nil
	case s.Err == nil:
		return shack.ErrNotConnected
	case errors.Is(s.Err, shack.ErrNotConnected):
		return s.Err
	default:
		return fmt.Errorf("%w: %w", shack.ErrNotConnected, s.Err)
	}
}
