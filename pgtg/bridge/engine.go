package bridge

import (
	"context"
	"errors"
	"iter"
	"reflect"
	"sync/atomic"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// Engine runs one station. It is safe for concurrent use.
//
// One goroutine, the sequencer, works the key and the interlock. One lane per
// device sends band changes. The gate keeps lanes and clients from moving a
// relay during a transmission.
type Engine struct {
	cfg     Config
	hub     *watch.Hub[State]
	started atomic.Bool

	wake   task.Signal // the sequencer's
	gate   gate
	window window // bounds the sequencer's preparing for RF

	lanes       []*lane
	ampLane     *lane         // nil without an amplifier
	restore     atomic.Bool   // we put the amplifier in standby, and owe it operate
	standbys    atomic.Uint64 // how often we did
	unsure      atomic.Bool   // RF cut our return to operate short, and it may yet take effect
	stopCarrier atomic.Bool   // we started a carrier, and owe the radio its stop
	stopTuner   atomic.Bool   // the same for a tuner's cycle
}

// New returns an engine for the station. It does no I/O.
func New(cfg Config) *Engine {
	e := &Engine{cfg: cfg.withDefaults(), hub: watch.NewHub(State{}, stateEdge), wake: task.NewSignal()}
	e.gate.moved = e.wake
	if cfg.Amplifier != nil {
		e.ampLane = newLane(e, cfg.Amplifier)
		e.lanes = append(e.lanes, e.ampLane)
	}
	if cfg.Tuner != nil && !sameDevice(cfg.Amplifier, cfg.Tuner) {
		e.lanes = append(e.lanes, newLane(e, cfg.Tuner))
	}
	return e
}

func sameDevice(a, b shack.Follower) bool { return reflect.ValueOf(b).Comparable() && a == b }

// Run works the station until ctx ends. It then unkeys, stops the drivers and
// returns nil. A driver's failure or a panic ends it in the same way, with that
// error. An engine runs once.
func (e *Engine) Run(ctx context.Context) error {
	if e.started.Swap(true) {
		return errors.New("the engine has been run already")
	}
	defer e.hub.Close()
	ctx, stopWork := context.WithCancel(ctx)
	defer stopWork()

	// The drivers and their watchers outlive the work, which needs them to unkey.
	life, stopSupport := context.WithCancel(context.WithoutCancel(ctx))
	defer stopSupport()
	var support task.Crew
	for _, run := range e.support() {
		support.Go(life, run, stopWork)
	}

	work := task.NewGroup(ctx)
	work.Go(newSequencer(e).run)
	work.Go(e.gate.run)
	for _, l := range e.lanes {
		work.Go(l.run)
	}
	err := work.Wait()
	stopSupport()
	return errors.Join(err, support.Wait())
}

func (e *Engine) support() []func(context.Context) error {
	runs := []func(context.Context) error{e.report}
	for _, driver := range e.cfg.Drivers {
		runs = append(runs, driver.Run)
	}
	if e.cfg.Radio != nil {
		runs = append(runs, e.watchRadio)
	}
	if e.cfg.Amplifier != nil {
		runs = append(runs, e.watchAmplifier)
	}
	if e.cfg.Tuner != nil {
		runs = append(runs, e.watchTuner)
	}
	if key, ok := e.cfg.Key.(shack.RemoteSwitch); ok {
		runs = append(runs, func(ctx context.Context) error {
			return watch.Each(ctx, key.WatchSwitch, func(shack.SwitchState) { e.wake.Raise() })
		})
	}
	return runs
}

// State returns the present state of the station.
func (e *Engine) State() State { return e.hub.Get() }

// Watch yields the present state, then changes. It ends with
// [shack.ErrClosed] when Run returns.
func (e *Engine) Watch(ctx context.Context) iter.Seq2[State, error] { return e.hub.Watch(ctx) }

func (e *Engine) wakeLanes() {
	for _, l := range e.lanes {
		l.wake.Raise()
	}
}
