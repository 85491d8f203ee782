package bridge

import (
	"context"
	"errors"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// radioView is the radio's state with the edges that led to it, so that the
// sequencer misses nothing while it waits for a device.
type radioView struct {
	shack.RadioState
	keyDown  uint64    // counts key-downs
	since    time.Time // of the latest key-down
	unseen   bool      // the key was already down when the link came up
	radiated bool      // RF was reported since the key-down
	carrier  bool      // so was a tune carrier
}

func onAir(radio shack.RadioState) bool { return radio.Connected && radio.Phase != shack.Receiving }

// samePath reports whether the RF would take the same way through the station.
func samePath(a, b shack.RadioState) bool { return a.Band == b.Band && a.Antenna == b.Antenna }

// next returns the view after the radio reported state.
func (v radioView) next(state shack.RadioState) radioView {
	again := v.Phase == shack.Transmitting && state.Phase == shack.Requesting
	if onAir(state) && (!onAir(v.RadioState) || again) {
		v.keyDown++
		v.since, v.unseen, v.radiated, v.carrier = time.Now(), !v.Connected, false, false
	}
	v.radiated = v.radiated || state.Phase == shack.Transmitting
	v.carrier = v.carrier || onAir(state) && state.Tuning
	v.RadioState = state
	return v
}

// supersedes reports whether preparations made for old are out of date.
func (v radioView) supersedes(old radioView) bool {
	return v.keyDown != old.keyDown || watch.RadioEdge(v.RadioState, old.RadioState)
}

// watchRadio only records and wakes. Publishing is left to the sequencer, so
// that no observer is woken ahead of it.
func (e *Engine) watchRadio(ctx context.Context) error {
	var view radioView
	observe := func(state shack.RadioState) {
		old := view
		view = view.next(state)
		e.gate.observe(view, func() {
			if view.supersedes(old) {
				e.window.abort()
			}
		})
		e.wake.Raise()
	}
	for {
		_, err := watch.Until(e.cfg.Radio.WatchRadio(ctx), func(state shack.RadioState) bool {
			observe(state)
			return false
		})
		// Without its watch the radio is as good as lost.
		observe(shack.RadioState{Link: shack.Link{At: time.Now(), Err: err}})
		if !errors.Is(err, shack.ErrLagged) {
			return err
		}
	}
}

func (e *Engine) watchAmplifier(ctx context.Context) error {
	var old shack.AmplifierState
	return watch.Each(ctx, e.cfg.Amplifier.WatchAmplifier, func(amp shack.AmplifierState) {
		if amp.Connected && (!amp.Powered || amp.Fault != "") {
			e.restore.Store(false) // going to operate would clear the fault unseen
			for _, m := range e.gate.matching(isRestoring) {
				m.cancel(context.Canceled)
			}
		}
		if amp.Connected != old.Connected || amp.Powered != old.Powered {
			e.ampLane.forget()
		}
		e.hub.Update(func(s *State) { s.Amplifier = amp })
		if watch.AmplifierEdge(old, amp) {
			e.wake.Raise()
		}
		old = amp
	})
}

func (e *Engine) watchTuner(ctx context.Context) error {
	var old shack.TunerState
	return watch.Each(ctx, e.cfg.Tuner.WatchTuner, func(tuner shack.TunerState) {
		if tuner.Connected != old.Connected || tuner.Powered != old.Powered {
			e.lanes[len(e.lanes)-1].forget()
		}
		e.hub.Update(func(s *State) { s.Tuner = tuner })
		if watch.TunerEdge(old, tuner) {
			e.wake.Raise()
		}
		old = tuner
	})
}
