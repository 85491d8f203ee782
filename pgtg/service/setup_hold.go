package service

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg"
)

// overPoll is how often a saved station looks for the end of a transmission.
const overPoll = 100 * time.Millisecond

// betweenOvers calls act unless the station transmits. A request to transmit waits for it.
func (s *Service) betweenOvers(ctx context.Context, act func()) error {
	if state := s.State(); state.live() {
		acted := false
		err := state.station.engine.Do(ctx, shack.Command{Switches: true, Send: func(context.Context) error {
			act()
			acted = true
			return nil
		}})
		if errors.Is(err, shack.ErrTransmitting) {
			return fmt.Errorf("%w; try again in receive", err)
		}
		if acted {
			return nil
		}
	}
	act() // no engine is at work
	return nil
}

// whileHeld ends the station, but not under RF, and starts a fresh one after work.
func (s *Service) whileHeld(ctx context.Context, work func() error) error {
	if err := s.betweenOvers(ctx, func() {
		s.hub.Update(func(state *State) {
			state.held = true
			if state.live() {
				state.Bridge = pgtg.Restarting
				state.cancel()
			}
		})
	}); err != nil {
		return err
	}
	defer s.wake.Raise()
	defer s.hub.Update(func(state *State) { state.held = false })
	if _, err := watch.Until(s.hub.Watch(ctx), func(state State) bool { return state.cancel == nil }); err != nil {
		return err
	}
	return work()
}

// replace puts saved settings into effect, even if the page has gone. It waits
// out a transmission that began while they were being written.
func (s *Service) replace(ctx context.Context, next *station) {
	ctx = context.WithoutCancel(ctx) // the end of the service ends the station, and so the wait
	for errors.Is(s.whileHeld(ctx, func() error { s.adopt(next); return nil }), shack.ErrTransmitting) {
		_ = task.Sleep(ctx, overPoll) // it cannot fail
	}
}

// adopt makes next the model of a held station. One that a client has stopped stays so.
func (s *Service) adopt(next *station) {
	s.ears.SeekFlex(next.settings.seeksFlex())
	s.hub.Update(func(state *State) {
		isFirst := state.station.radio == nil
		state.wanted = next.radio != nil && (state.wanted || isFirst && next.settings.AutoStart)
		state.station = next
	})
}
