package flexemu

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// retryPause follows a port that could not be opened, or a watch that failed.
const retryPause = 2 * time.Second

// State is what the emulator shows. Every change is an edge, but for Frequency
// within its band. Do not change the list.
type State struct {
	// Online is true while the emulated radio is on the network. Otherwise only
	// Err is set.
	Online bool
	// Err says why the TCP port cannot be opened. It is tried again every 2 s.
	Err error
	// Addr is where the TCP API listens.
	Addr netip.AddrPort
	// Frequency and Mode are those that the devices were last told.
	Frequency shack.Frequency
	Mode      shack.Mode
	// Transmitting is true while the source radio transmits.
	Transmitting bool
	// Keyed is true while amplifiers are asked to key over the network.
	Keyed bool
	// Devices are the amplifiers and tuners that have registered.
	Devices []smartsdr.Amplifier
}

func edge(a, b State) bool {
	return a.Online != b.Online || (a.Err == nil) != (b.Err == nil) || a.Frequency.Band() != b.Frequency.Band() ||
		a.Mode != b.Mode || a.Transmitting != b.Transmitting || a.Keyed != b.Keyed || !slices.Equal(a.Devices, b.Devices)
}

// Emulator is one emulated radio. It is safe for concurrent use.
type Emulator struct {
	source  shack.Radio
	cfg     Config
	hub     *watch.Hub[State]
	running atomic.Bool
}

// New returns an emulator that mirrors source, which the caller runs. It does no I/O.
func New(source shack.Radio, cfg Config) *Emulator {
	return &Emulator{source: source, cfg: cfg.withDefaults(), hub: watch.NewHub(State{}, edge)}
}

// Serial returns the serial number to pair a device with.
func (e *Emulator) Serial() string { return e.cfg.Serial }

// State returns the present state.
func (e *Emulator) State() State { return e.hub.Get() }

// Watch yields the present state, then changes.
func (e *Emulator) Watch(ctx context.Context) iter.Seq2[State, error] { return e.hub.Watch(ctx) }

// Run keeps the emulated radio on the network while the source is connected.
// When the source is lost or ctx ends, it releases any transmit state and then
// goes away, as a radio that is switched off. It returns nil within half a second
// of the end of ctx, or at once the error of [Config.Validate].
func (e *Emulator) Run(ctx context.Context) error {
	if err := e.cfg.Validate(); err != nil {
		return fmt.Errorf("FlexRadio emulator: %w", err)
	}
	if e.running.Swap(true) {
		return errors.New("FlexRadio emulator: already running")
	}
	defer e.running.Store(false)
	log, flush := logs.Detach(e.cfg.Logger)
	defer flush()
	states := make(chan shack.RadioState)
	r := &run{Emulator: e, log: log, addr: e.cfg.Addr}
	return task.All(ctx,
		func(ctx context.Context) error { return e.watchSource(ctx, states) },
		func(ctx context.Context) error { return r.follow(ctx, states) })
}

// watchSource takes a watch that ends for a lost radio, since an unkey may have
// been missed.
func (e *Emulator) watchSource(ctx context.Context, states chan<- shack.RadioState) error {
	send := func(s shack.RadioState) {
		select {
		case states <- s:
		case <-ctx.Done():
		}
	}
	for {
		for s, err := range e.source.WatchRadio(ctx) {
			if err != nil {
				break
			}
			send(s)
		}
		send(shack.RadioState{})
		if err := task.Sleep(ctx, retryPause); err != nil {
			return err
		}
	}
}

// run is one call of Run.
type run struct {
	*Emulator
	log  *slog.Logger
	addr string
	// blockedUntil outlasts a loss of the source.
	blockedUntil time.Time
}

func (r *run) follow(ctx context.Context, states <-chan shack.RadioState) error {
	defer r.hub.Set(State{})
	var source shack.RadioState
	var retry <-chan time.Time
	for {
		select {
		case <-ctx.Done():
			return nil
		case source = <-states:
			if !source.Connected {
				retry = nil
				r.hub.Set(State{})
			}
		case <-retry:
			retry = nil
		}
		if !source.Connected || retry != nil || ctx.Err() != nil {
			continue
		}
		ln, err := r.listen(ctx)
		if err != nil {
			retry = time.After(retryPause)
			continue
		}
		if err := r.serve(ctx, ln, source, states); err != nil {
			return fmt.Errorf("FlexRadio emulator: %w", err)
		}
	}
}
