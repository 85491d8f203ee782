package bridge

import (
	"context"
	"errors"
	"fmt"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

var errTuneLimit = fmt.Errorf("%w: the tuner did not finish within %v", shack.ErrTimeout, tuneLimit)

// Tune runs a whole tune cycle: the amplifier leaves the line, the tuner starts,
// and the radio sends its tune carrier until the tuner is done. A radio without
// a remote carrier is left to the operator. The cycle also ends with ctx, after
// 30 s, on a band change, or when a link is lost. The amplifier returns to
// operate once RF has ended.
func (e *Engine) Tune(ctx context.Context) error {
	if e.cfg.Tuner == nil {
		return lacks("a tuner")
	}
	ctx, cancel := context.WithTimeoutCause(ctx, tuneLimit, errTuneLimit)
	defer cancel()
	// As a move, the cycle is cancelled and awaited when the engine stops.
	err := e.gate.pass(ctx, harmless, nil, false, e.tune)
	if err != nil {
		return fmt.Errorf("tune: %w", err)
	}
	return nil
}

func (e *Engine) tune(ctx context.Context) error {
	e.awaitUnkey(ctx) // until then the lanes are held
	if err := e.awaitLanes(ctx); err != nil {
		return err
	}
	var before radioView
	var mine, started bool
	defer func() {
		if mine {
			e.endTune(context.WithoutCancel(ctx), started)
		}
	}()
	err := e.Do(ctx, shack.Command{Switches: true, Send: func(ctx context.Context) error {
		if mine = e.gate.setTuning(true); !mine {
			return shack.ErrTransmitting
		}
		e.hub.Update(func(s *State) { s.Tuning = true })
		before = e.gate.view()
		for _, m := range e.gate.matching(func(m *move) bool { return m.lane != nil }) {
			<-m.done // or it would undo the standby, or move under the carrier
		}
		return e.armTuner(ctx)
	}})
	if err != nil {
		return err
	}
	if started = e.cfg.TunerKeysRadio; started {
		return e.awaitTuner(ctx, before)
	}
	if e.gate.view().keyDown != before.keyDown {
		return shack.ErrTransmitting
	}
	carrier, ok := e.cfg.Radio.(shack.Carrier)
	if !ok {
		return e.awaitTuner(ctx, before)
	}
	// A radio may confirm its carrier long after it is on, so the watch starts with it.
	ctx, cancel := context.WithCancelCause(ctx)
	result := make(chan error, 1)
	go func() {
		err := task.Do(func() error { return carrier.SetCarrier(ctx, true) })
		if err != nil && !errors.Is(err, errors.ErrUnsupported) {
			cancel(err)
		}
		result <- err
	}()
	started = true
	if err = e.awaitTuner(ctx, before); ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	cancel(nil)
	started = !errors.Is(<-result, errors.ErrUnsupported)
	return err
}

// awaitLanes lets the devices reach the frequency that is to be tuned.
func (e *Engine) awaitLanes(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, commandWithin)
	defer cancel()
	_, err := watch.Until(e.Watch(ctx), func(State) bool {
		return e.live() || e.gate.isTuning() || allSettled(e.lanes, e.cfg.radioState())
	})
	return timedOut(err)
}

func (e *Engine) armTuner(ctx context.Context) error {
	radio := e.cfg.radioState()
	switch {
	case !radio.Connected:
		return fmt.Errorf("radio: %w", shack.ErrNotConnected)
	case !e.cfg.tunerState().Connected:
		return fmt.Errorf("tuner: %w", shack.ErrNotConnected)
	case !e.cfg.ownsAntenna(radio.Antenna):
		return fmt.Errorf("%w: the tuner is not on antenna %s", shack.ErrRejected, radio.Antenna)
	case !e.State().BlockedUntil.IsZero():
		return fmt.Errorf("%w: %v", shack.ErrRejected, TXLimit)
	}
	// Standby as well as no key, since a key line may be wired beside ours.
	if amp := e.cfg.amplifierState(); !e.cfg.KeyDuringTune && amplifying(amp) {
		if err := e.standBy(ctx); err != nil && (e.cfg.wired() || !errors.Is(err, errNoStandby)) {
			return fmt.Errorf("taking the amplifier out of line: %w", err)
		}
	}
	e.stopTuner.Store(false)
	return e.cfg.Tuner.StartTune(ctx)
}

// awaitTuner returns when the tuner is done, or with why the cycle cannot go on.
func (e *Engine) awaitTuner(ctx context.Context, before radioView) error {
	ampWasUp := e.cfg.amplifierState().Connected
	var outcome error
	_, err := watch.Until(e.Watch(ctx), func(s State) bool {
		radio, tuner := e.gate.view(), e.cfg.tunerState()
		switch {
		case !radio.Connected:
			outcome = fmt.Errorf("radio: %w", shack.ErrNotConnected)
		case !tuner.Connected:
			outcome = fmt.Errorf("tuner: %w", shack.ErrNotConnected)
		case ampWasUp && !e.cfg.amplifierState().Connected:
			outcome = fmt.Errorf("amplifier: %w", shack.ErrNotConnected)
		case !tuner.Tuning && tuner.Fault != "":
			outcome = fmt.Errorf("%w: %s", shack.ErrRejected, tuner.Fault)
		case !tuner.Tuning:
			return true
		case !samePath(radio.RadioState, before.RadioState):
			outcome = fmt.Errorf("%w: %v", shack.ErrRejected, BandChanged)
		case s.Transmission.Number > before.keyDown && s.Transmission.Inhibited:
			outcome = fmt.Errorf("%w: %s", shack.ErrRejected, s.Transmission.Why())
		case radio.keyDown != before.keyDown && !onAir(radio.RadioState) && !e.cfg.TunerKeysRadio:
			outcome = fmt.Errorf("%w: the carrier ended before the tuner was done", shack.ErrRejected)
		}
		return outcome != nil
	})
	return errors.Join(err, outcome)
}

// endTune stops the carrier, and only then the tuner.
func (e *Engine) endTune(ctx context.Context, carrierStarted bool) {
	within := func(do func(ctx context.Context) error) error {
		ctx, cancel := context.WithTimeout(ctx, confirmWithin)
		defer cancel()
		return do(ctx)
	}
	if carrier, ok := e.cfg.Radio.(shack.Carrier); ok && carrierStarted {
		err := within(func(ctx context.Context) error {
			if err := carrier.SetCarrier(ctx, false); err != nil {
				return err
			}
			_, err := watch.Until(e.cfg.Radio.WatchRadio(ctx), func(r shack.RadioState) bool { return !onAir(r) })
			return err
		})
		e.stopCarrier.Store(err != nil)
	}
	if e.stopTuner.Store(true); e.cfg.tunerState().Connected {
		_ = e.endTuner(ctx) // the tuner's lane tries again
	}
	e.gate.setTuning(false)
	e.hub.Update(func(s *State) { s.Tuning = false })
	e.wake.Raise()
}

// endTuner cancels the tuner's cycle, which would otherwise take the next
// transmission for its carrier. That stays owed until the tuner has answered.
func (e *Engine) endTuner(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, confirmWithin)
	defer cancel()
	err := timedOut(e.cfg.Tuner.StopTune(ctx))
	unanswered := errors.Is(err, shack.ErrTimeout) || errors.Is(err, shack.ErrNotConnected)
	if e.stopTuner.Store(unanswered); err != nil && !unanswered {
		e.note("the tuner may still be tuning", err)
	}
	return err
}
