package iwi

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

var errLimit = errors.New("time limit")

// voice is one key-down of voice PTT, which outlasts the request for it.
type voice struct {
	ctx     context.Context
	release context.CancelCauseFunc
	keyed   chan struct{}
	done    chan struct{} // closed after the unkey, with err set
	err     error
}

// pttOn returns once the radio is keyed. A repeat does not extend the time limit.
func (s *Server) pttOn(ctx context.Context) error {
	v, fresh, err := s.joinVoice()
	if err != nil {
		return err
	}
	if fresh {
		select {
		case s.voices <- v:
		case <-s.life.Done():
			s.endVoice(v, errStopping)
		}
	}
	select {
	case <-v.keyed:
		if v.ctx.Err() == nil {
			return nil
		}
	case <-v.done:
	case <-ctx.Done(): // nobody would learn that it keyed
		if fresh {
			v.release(errReleased)
		}
		return ctx.Err()
	}
	<-v.done
	if v.err != nil {
		return v.err
	}
	var blocked time.Duration // the request may have joined a key-down that was being cut
	if s.locked(func() { blocked = time.Until(s.blockedUntil) }); blocked > 0 {
		return blockedFor(blocked)
	}
	return errReleased
}

func blockedFor(d time.Duration) *Error {
	return &Error{http.StatusConflict, fmt.Sprintf("PTT was cut at its time limit, and is blocked for %.0f s more", math.Ceil(d.Seconds()))}
}

func (s *Server) joinVoice() (v *voice, fresh bool, _ error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch blocked := time.Until(s.blockedUntil); {
	case !s.powered:
		return nil, false, errOff
	case s.voice != nil:
		return s.voice, false, nil
	case blocked > 0:
		return nil, false, blockedFor(blocked)
	}
	v = &voice{keyed: make(chan struct{}), done: make(chan struct{})}
	v.ctx, v.release = context.WithCancelCause(s.spell)
	s.voice = v
	return v, true, nil
}

// pttOff returns once voice PTT is released. It leaves a job or a tone alone.
func (s *Server) pttOff() error {
	s.mu.Lock()
	v, powered := s.voice, s.powered
	s.mu.Unlock()
	if v != nil {
		v.release(errReleased)
		<-v.done
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case v != nil && s.stuck:
		return &Error{http.StatusInternalServerError, fmt.Sprintf("%v; it is being tried again", v.err)}
	case s.stuck:
		return &Error{http.StatusInternalServerError, "The last PTT release failed, and is being tried again"}
	case v == nil && !powered:
		return errOff
	}
	return nil
}

func (s *Server) serveVoices(ctx context.Context) error {
	for {
		select {
		case v := <-s.voices:
			err := task.Do(func() error {
				return s.offAir(v.ctx, func(ctx context.Context) error { return s.holdKey(ctx, v) })
			})
			s.endVoice(v, err)
			if errors.Is(err, task.ErrPanic) {
				return err
			}
		case <-ctx.Done():
			return nil
		}
	}
}

func (s *Server) endVoice(v *voice, err error) {
	v.err = err
	v.release(errReleased)
	s.locked(func() { s.voice = nil })
	close(v.done)
}

// holdKey keeps the radio keyed until ctx ends, the limit, or the radio lets go.
func (s *Server) holdKey(ctx context.Context, v *voice) error {
	if !s.isPowered() {
		return errOff
	}
	ctx, cancel := context.WithTimeoutCause(ctx, s.cfg.TXLimit, errLimit)
	defer cancel()
	var why error
	err := s.keyFor(ctx, func() error {
		s.note("PTT keyed")
		close(v.keyed)
		seen := false
		state, err := watch.Until(s.radio.WatchRadio(ctx), func(r shack.RadioState) bool {
			on := r.Phase == shack.Transmitting
			seen = seen || on
			return !r.Connected || seen && !on
		})
		switch why = because(ctx, err); {
		case errors.Is(why, errLimit):
			s.locked(func() { s.blockedUntil = time.Now().Add(s.cfg.TXBlock) })
		case why == nil && !state.Connected:
			why = linkError(state.Link)
		case why == nil:
			why = errors.New("the radio has unkeyed")
		}
		v.release(why)
		return nil
	})
	switch {
	case why == nil, err != nil:
	case errors.Is(why, errLimit):
		s.warn("PTT released: time limit of %v reached", s.cfg.TXLimit)
	case errors.Is(why, errReleased):
		s.note("PTT released")
	default:
		s.warn("PTT released: %v", why)
	}
	return err
}
