package service

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/bridge"
)

// failurePause is the time from a station's failure to its next start.
const failurePause = 5 * time.Second

var errNoRadio = errors.New("no radio is configured")

// Start starts the station, unless it runs, and returns once that has begun. Watch
// for [pgtg.Running] to learn the outcome. It fails if no radio is configured, and
// with [shack.ErrClosed] once Run has returned.
func (s *Service) Start(context.Context) error {
	return s.request(pgtg.Starting, pgtg.Starting, pgtg.Running, pgtg.Restarting)
}

// Stop has the station unkey and let go of its radio and devices, and returns once
// that has begun. Watch for [pgtg.ReadyToStart] to learn of its end. The APIs stay
// up. It fails with [shack.ErrClosed] once Run has returned.
func (s *Service) Stop(context.Context) error {
	return s.request(pgtg.Stopping, pgtg.Stopping, pgtg.ReadyToStart)
}

// Engine returns the engine of the running station, whose methods command the
// amplifier and the tuner under the safety rules, also while the radio is away.
// It fails with [pgtg.ErrNotRunning] while the station is stopped.
//
// Each start makes a new engine, and the old one then refuses every command, so
// call Engine for each use. The service runs it: do not call its Run.
func (s *Service) Engine() (*bridge.Engine, error) {
	state := s.State()
	if !state.live() {
		return nil, pgtg.ErrNotRunning
	}
	return state.station.engine, nil
}

// request moves the service to via, and has supervise do the rest.
func (s *Service) request(via pgtg.BridgeState, unless ...pgtg.BridgeState) (err error) {
	s.hub.UpdateIf(func(state *State) bool {
		if s.ended.Load() {
			err = shack.ErrClosed
			return false
		}
		if slices.Contains(unless, state.Bridge) {
			return false
		}
		if via != pgtg.Stopping && state.station.radio == nil {
			err = errNoRadio
			return false
		}
		state.Bridge, state.wanted = via, via != pgtg.Stopping
		if state.cancel != nil {
			state.cancel()
		}
		s.wake.Raise()
		return true
	})
	return err
}

// supervise runs a fresh station for as long as one is wanted.
func (s *Service) supervise(ctx context.Context) error {
	for ctx.Err() == nil {
		var retry <-chan time.Time
		ran, err := s.runOnce(ctx)
		if err != nil {
			s.log.Error("the station has failed", "error", err)
			s.hub.Update(func(state *State) { state.Bridge, state.Err = pgtg.Failed, err })
			retry = time.After(failurePause)
		} else if ran {
			continue
		}
		select {
		case <-s.wake:
		case <-retry:
		case <-ctx.Done():
		}
	}
	return nil
}

// runOnce runs a station if one is wanted, until it is asked to end or fails.
func (s *Service) runOnce(ctx context.Context) (ran bool, err error) {
	model := s.State().station
	st, err := assemble(model.settings, s.surroundings)
	if err != nil {
		return false, err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s.hub.Update(func(state *State) {
		select {
		case <-s.wake: // its request is met here
		default:
		}
		state.Bridge, state.Err = pgtg.ReadyToStart, nil
		switch {
		case !state.wanted:
		case state.held:
			state.Bridge = pgtg.Restarting
		case state.station != model: // a save came between
			state.Bridge = pgtg.Restarting
			s.wake.Raise()
		default:
			ran = true
			state.Bridge, state.station, state.cancel = pgtg.Starting, st, cancel
		}
	})
	if !ran {
		return false, nil
	}
	defer s.hub.Update(func(state *State) { state.Station, state.cancel = bridge.State{}, nil })
	return true, task.All(ctx, st.run, func(ctx context.Context) error {
		err := watch.Each(ctx, st.engine.Watch, func(now bridge.State) { s.mirror(ctx, now) })
		if errors.Is(err, shack.ErrClosed) {
			return nil // the engine has its own error to give
		}
		return err
	})
}

// mirror publishes the engine's state. The radio's link decides between Starting
// and Running, and its loss passes through Restarting as the API promises,
// although the devices stay connected.
func (s *Service) mirror(ctx context.Context, now bridge.State) {
	for again := true; again; {
		var was, is pgtg.BridgeState
		s.hub.Update(func(state *State) {
			state.Station, was = now, state.Bridge
			switch {
			case ctx.Err() != nil: // a request has set the state
			case now.Radio.Connected:
				state.Bridge = pgtg.Running
			case was == pgtg.Running:
				state.Bridge = pgtg.Restarting
			default:
				state.Bridge = pgtg.Starting
			}
			is = state.Bridge
		})
		if is != was {
			s.log.Info("bridge " + string(is))
		}
		again = was == pgtg.Running && is == pgtg.Restarting
	}
}
