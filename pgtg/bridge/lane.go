package bridge

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

const (
	// followPause spares a device the steps of a spinning VFO.
	followPause = 50 * time.Millisecond
	// A device that does not follow is asked followTries times, failPause apart.
	followTries = 3
	failPause   = time.Second
)

// target is where a device should be.
type target struct {
	band      shack.Band
	frequency shack.Frequency
}

// lane makes one device follow the radio. The latest target wins, and a slow
// device holds up nothing else.
type lane struct {
	engine *Engine
	device shack.Follower
	wake   task.Signal
	hurry  task.Signal // ends a pause, as a transmission is waiting

	mu    sync.Mutex
	last  target // what the device was last asked
	tries int    // how often; 0 if it must be asked again
	err   error  // how the last try ended
	busy  bool
}

func newLane(e *Engine, device shack.Follower) *lane {
	return &lane{engine: e, device: device, wake: task.NewSignal(), hurry: task.NewSignal()}
}

// wanted returns the device's target, and false if it is to be left alone.
func (l *lane) wanted(radio shack.RadioState) (target, bool) {
	cfg := &l.engine.cfg
	want := target{radio.Band, radio.Frequency}
	ok := radio.Connected && cfg.ownsAntenna(radio.Antenna)
	if l != l.engine.ampLane {
		tuner := cfg.tunerState()
		return want, ok && tuner.Connected && tuner.Powered
	}
	amp := cfg.amplifierState()
	if !amp.Bands.Has(want.band) {
		want.band = shack.NoBand
	}
	return want, ok && amp.Connected && amp.Powered
}

// settled reports whether the device has been asked for radio's target and has
// answered, and with what error.
func (l *lane) settled(radio shack.RadioState) (bool, error) {
	want, ok := l.wanted(radio)
	l.mu.Lock()
	defer l.mu.Unlock()
	return !l.busy && (!ok || l.tries > 0 && l.last == want), l.err
}

// answered is settled for the band alone.
func (l *lane) answered(band shack.Band) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return !l.busy && l.tries > 0 && l.last.band == band
}

// due reports whether the device should be asked for radio's target now.
func (l *lane) due(radio shack.RadioState) (target, bool) {
	want, ok := l.wanted(radio)
	l.mu.Lock()
	defer l.mu.Unlock()
	return want, ok && (l.last != want || l.tries == 0 || l.err != nil && l.tries < followTries)
}

// forget makes the lane ask its device again.
func (l *lane) forget() {
	l.mu.Lock()
	l.tries = 0
	l.mu.Unlock()
	l.wake.Raise()
}

func (l *lane) run(ctx context.Context) error {
	for {
		select {
		case <-l.wake:
		case <-ctx.Done():
			return nil
		}
		acted, err := l.act(ctx)
		if !acted {
			continue
		}
		pause := followPause
		if err != nil && !errors.Is(err, shack.ErrTransmitting) {
			pause = failPause
		}
		l.pause(ctx, pause)
		l.wake.Raise()
	}
}

// pause waits, but not with a transmission or another band waiting.
func (l *lane) pause(ctx context.Context, d time.Duration) {
	for over := time.After(d); ; {
		if want, due := l.due(l.engine.cfg.radioState()); due && want.band != l.last.band {
			return
		}
		select {
		case <-l.wake:
		case <-over:
			return
		case <-l.hurry:
			return
		case <-ctx.Done():
			return
		}
	}
}

// act sends the next command that the device is owed, if the gate lets it pass.
func (l *lane) act(ctx context.Context) (acted bool, err error) {
	e := l.engine
	if l == e.lanes[len(e.lanes)-1] && e.stopTuner.Load() && e.cfg.tunerState().Connected && !e.gate.isTuning() {
		return true, e.endTuner(ctx)
	}
	radio := e.cfg.radioState()
	want, due := l.due(radio)
	kind := following
	if !due {
		if l != e.ampLane || !e.mayRestore(radio) {
			return false, nil
		}
		kind = restoring
	}
	ctx, cancel := context.WithTimeout(ctx, commandWithin)
	defer cancel()
	err = e.gate.pass(ctx, kind, l, e.live(), func(ctx context.Context) error {
		acted = true
		if kind == restoring {
			return e.restoreOperate(ctx)
		}
		return l.follow(ctx, want)
	})
	return acted, err
}

func (l *lane) follow(ctx context.Context, want target) error {
	l.mu.Lock()
	if l.last != want {
		l.last, l.tries = want, 0
	}
	l.tries++
	l.busy = true
	l.mu.Unlock()

	err := l.device.Follow(ctx, want.band, want.frequency)

	l.mu.Lock()
	l.busy, l.err = false, err
	if err != nil && errors.Is(context.Cause(ctx), shack.ErrTransmitting) {
		l.tries = 0 // we called it off
	}
	gaveUp := err != nil && l.tries == followTries
	l.mu.Unlock()
	if gaveUp {
		l.engine.note("a device does not follow the radio", err)
	}
	return err
}

func allSettled(lanes []*lane, radio shack.RadioState) bool {
	for _, l := range lanes {
		if settled, _ := l.settled(radio); !settled {
			return false
		}
	}
	return true
}

// forgetAnswer is forget, except that a command in flight still counts.
func (l *lane) forgetAnswer() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.busy {
		l.tries = 0
	}
}

// mayHaveLeft reports whether a command for another band than this may have
// reached the device without showing in its state yet.
func (l *lane) mayHaveLeft(band shack.Band) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.last.band != band && (l.busy || l.err != nil)
}
