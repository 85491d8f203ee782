package iwi

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

const (
	// turnWait is how long a command waits for a job that has not keyed yet.
	turnWait = 2 * time.Second
	// linkWait is how long something that is to be sent waits for the radio's link.
	linkWait     = 3 * time.Second
	keyTimeout   = 10 * time.Second
	unkeyTimeout = 3 * time.Second
	unkeyRetry   = 250 * time.Millisecond
	// playSlack is how much longer than its sound a transmission may last.
	playSlack = 10 * time.Second
)

// within returns a context that ends with either of two, for that one's cause.
func within(ctx, outer context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	if outer.Err() != nil {
		cancel(context.Cause(outer))
	}
	stop := context.AfterFunc(outer, func() { cancel(context.Cause(outer)) })
	return ctx, func() {
		stop()
		cancel(nil)
	}
}

// because replaces a context's bare error with its cause.
func because(ctx context.Context, err error) error {
	if ended := ctx.Err(); ended != nil && errors.Is(err, ended) {
		return context.Cause(ctx)
	}
	return err
}

// bounded calls the radio with a time limit.
func bounded(ctx context.Context, limit time.Duration, call func(context.Context) error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, limit, fmt.Errorf("%w from the radio in %v", shack.ErrTimeout, limit))
	defer cancel()
	return because(ctx, call(ctx))
}

func (s *Server) free() { <-s.air }

// inTurn calls f with the radio to itself, once that is free or never if giveUp
// comes first. A power-off or a stop ends the context of f.
func (s *Server) inTurn(ctx context.Context, giveUp <-chan time.Time, f func(context.Context) error) error {
	s.mu.Lock()
	ctx, cancel := within(ctx, s.spell)
	s.mu.Unlock()
	defer cancel()
	select {
	case s.air <- struct{}{}:
	case <-giveUp:
		return errOccupied
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	defer s.free()
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return because(ctx, f(ctx))
}

// offAir is inTurn for a command that is refused under RF.
func (s *Server) offAir(ctx context.Context, f func(context.Context) error) error {
	if s.isKeyed() {
		return errKeyed
	}
	return s.inTurn(ctx, time.After(turnWait), func(ctx context.Context) error {
		if s.isKeyed() {
			return errStuck
		}
		return f(ctx)
	})
}

func (s *Server) isKeyed() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.keyed
}

// awaitLink waits, until deadline at most, for the radio to be connected.
func (s *Server) awaitLink(ctx context.Context, deadline time.Time) error {
	wait, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	_, _ = watch.Until(s.radio.WatchRadio(wait), func(r shack.RadioState) bool { return r.Connected }) // the state decides
	switch state := s.radio.RadioState(); {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case state.Connected:
		return nil
	default:
		return linkError(state.Link)
	}
}

func linkError(link shack.Link) error {
	switch {
	case link.Err == nil:
		return fmt.Errorf("the radio is %w", shack.ErrNotConnected)
	case errors.Is(link.Err, shack.ErrNotConnected):
		return link.Err
	}
	return fmt.Errorf("the radio is %w: %w", shack.ErrNotConnected, link.Err)
}

// keyFor is the only code that keys. It keys, calls during, and unkeys whatever
// happens. The caller has the air.
func (s *Server) keyFor(ctx context.Context, during func() error) (err error) {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if s.isKeyed() {
		return errStuck
	}
	s.locked(func() { s.keyed = true })
	defer func() {
		defer s.channel.restart() // the radio has heard nothing meanwhile
		if failed := s.unkey(); failed != nil {
			s.warn("PTT release failed, and is being tried again: %v", failed)
			err = errors.Join(err, fmt.Errorf("PTT release failed: %w", failed))
		}
	}()
	if err := bounded(ctx, keyTimeout, func(ctx context.Context) error { return s.audio.SetPTT(ctx, true) }); err != nil {
		return fmt.Errorf("PTT failed: %w", err)
	}
	return because(ctx, during())
}

func (s *Server) unkey() error {
	err := bounded(context.Background(), unkeyTimeout, func(ctx context.Context) error { return s.audio.SetPTT(ctx, false) })
	s.locked(func() { s.keyed, s.stuck = err != nil, err != nil })
	return err
}

// mindKey repeats an unkey that has failed, which is when the radio is keyed
// although nothing has the air.
func (s *Server) mindKey(ctx context.Context) error {
	return task.Every(ctx, unkeyRetry, func() error {
		if !s.isKeyed() {
			return nil
		}
		select {
		case s.air <- struct{}{}:
			defer s.free()
			if s.isKeyed() && s.unkey() == nil {
				s.note("PTT released at last")
			}
		default:
		}
		return nil
	})
}

func (s *Server) checkOutput(ctx context.Context) error {
	if checker, ok := s.radio.(OutputChecker); ok {
		return bounded(ctx, keyTimeout, checker.CheckOutput)
	}
	return nil
}

// play is one transmission of sound.
func (s *Server) play(ctx context.Context, samples []int16) error {
	return s.keyFor(ctx, func() error {
		return bounded(ctx, duration(len(samples))+playSlack, func(ctx context.Context) error { return s.audio.Play(ctx, samples) })
	})
}

func duration(samples int) time.Duration { return time.Duration(samples) * (time.Second / SampleRate) }

// needAudio refuses what a TNC cannot do.
func (s *Server) needAudio(what string) error {
	if s.audio == nil {
		return &Error{http.StatusNotImplemented, "A KISS TNC carries only packets, so " + what + " is not supported"}
	}
	return nil
}
