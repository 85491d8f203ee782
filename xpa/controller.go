package xpa

import (
	"context"
	"errors"
	"iter"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// ControllerConfig describes a [Controller]. The zero value works, in the modes
// that need no radio.
type ControllerConfig struct {
	// Mode is the mode at the start; empty means [ModeNone].
	Mode Mode
	// Hybrid starts with PTT taken from the input in every mode.
	Hybrid bool
	// Radios holds the radio of each mode but [ModeRigctl]. The caller runs them.
	Radios map[Mode]shack.Radio
	// NewRigctl makes the client for a rigctld, without I/O. The controller runs
	// it, as a command can change the address. Nil means no [ModeRigctl].
	NewRigctl func(addr string) Rig
	// RigctlAddress is the rigctld at the start, as host or host:port.
	RigctlAddress string
	// PTT is active while the radio transmits. The caller runs it. Without it, a
	// radio's own word is taken wherever the radio has one.
	PTT shack.Input
	// Debounce is how long PTT must hold a level before it counts.
	Debounce time.Duration
	// MQTT starts with the link to the broker wanted.
	MQTT bool
	// Amplifier is the name that the console and the page give the amplifier.
	Amplifier string
	// Access says whom [Controller.Serve] serves.
	Access shack.Access
	// Logger gets changes of mode and refused commands; nil means silent.
	Logger *slog.Logger
}

// Controller is a [shack.Radio] that takes frequency and PTT from its active
// mode. It is safe for concurrent use.
type Controller struct {
	cfg      ControllerConfig
	log      *slog.Logger
	flushLog func()
	radio    *watch.Hub[shack.RadioState]
	views    *watch.Hub[view]
	started  atomic.Bool
	tick     task.Signal   // a count has begun or ended
	turn     chan struct{} // holds a token while no command waits for a rig
	testing  chan struct{} // holds a token while /rigctl tries to connect
	done     chan struct{} // closed when Run returns

	mu       sync.Mutex // never held across I/O
	now      view
	sources  map[Mode]shack.RadioState
	ptt      shack.InputState
	holder   *Remote // its "setstate tx" stands
	keyedAt  time.Time
	reported bool // an engine is at work
	stopped  bool
	rig      *rigLink    // nil while no rigctld is followed or tried
	request  *rigRequest // nil unless we key the rig
	consoles []chan<- string
}

// view is all that the page shows.
type view struct {
	State
	station Station
	rigAddr string
}

// NewController returns a controller. It does no I/O.
func NewController(cfg ControllerConfig) *Controller {
	c := &Controller{
		cfg: cfg, sources: map[Mode]shack.RadioState{},
		tick: task.NewSignal(), turn: make(chan struct{}, 1), testing: make(chan struct{}, 1), done: make(chan struct{}),
		now:   view{State: startingState(cfg), rigAddr: cfg.RigctlAddress},
		radio: watch.NewHub(shack.RadioState{}, watch.RadioEdge),
	}
	c.log, c.flushLog = logs.Detach(cfg.Logger)
	c.views = watch.NewHub(c.now, func(a, b view) bool { return stateChanged(a.State, b.State) })
	c.update(func() {})
	return c
}

// Run follows the radios and the PTT input until ctx ends. It then unkeys a rig
// that it keyed, and returns nil. A controller runs once.
func (c *Controller) Run(ctx context.Context) error {
	if c.started.Swap(true) {
		return errors.New("the controller has been run already")
	}
	defer c.stop(ctx)
	if c.State().Mode == ModeRigctl {
		c.startRig()
	}
	c.endTurn()
	if _, err := parseMode(string(c.State().Mode)); err != nil {
		return err
	}
	group := task.NewGroup(ctx)
	group.Go(c.keepTime)
	if c.cfg.PTT != nil {
		group.Go(c.followPTT)
	}
	for mode, radio := range c.cfg.Radios {
		group.Go(func(ctx context.Context) error { return c.followRadio(ctx, mode, radio) })
	}
	return group.Wait()
}

func (c *Controller) stop(ctx context.Context) {
	<-c.turn
	close(c.done)
	c.stopRig(ctx)
	c.update(func() { c.stopped = true })
	c.views.Close() // the radio's watch stays, as its end would be a failure to the engine
	c.flushLog()
}

// takeTurn waits until the controller runs and no other command waits for a rig.
func (c *Controller) takeTurn(ctx context.Context) error {
	select {
	case <-c.turn:
		return nil
	case <-c.done:
		return shack.ErrClosed
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (c *Controller) endTurn() { c.turn <- struct{}{} }

// State returns the present state.
func (c *Controller) State() State { return c.views.Get().State }

// Watch yields the present state, then changes, until Run returns.
func (c *Controller) Watch(ctx context.Context) iter.Seq2[State, error] {
	return watch.Map(c.views.Watch(ctx), func(v view) State { return v.State })
}

// RadioState returns what the active mode says of the radio.
func (c *Controller) RadioState() shack.RadioState { return c.radio.Get() }

// WatchRadio yields the present [Controller.RadioState], then changes.
func (c *Controller) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return c.radio.Watch(ctx)
}

// Report tells the controller how the engine stands. Call it for each of the
// engine's states. From the first call on, a rig is keyed only once the engine
// is ready.
func (c *Controller) Report(station Station) {
	c.update(func() {
		if until := station.BlockedUntil; !until.IsZero() && !until.Equal(c.now.station.BlockedUntil) {
			c.say("txblocktimer start")
			c.holder, c.now.Transmitting = nil, false
			c.tick.Raise()
		}
		c.now.station, c.reported = station, true
	})
}

// SetPTT is how the engine ends a transmission at the TX limit. It unkeys the
// mode's radio, if that is a [shack.Transmitter], and never keys.
func (c *Controller) SetPTT(ctx context.Context, on bool) error {
	mode := c.State().Mode
	transmitter, ok := c.cfg.Radios[mode].(shack.Transmitter)
	switch {
	case on:
	case mode == ModeRigctl:
		c.tell("rigctlptt: 0")
		return c.unkeyRig(ctx)
	case ok:
		return transmitter.SetPTT(ctx, false)
	}
	return errors.ErrUnsupported
}
