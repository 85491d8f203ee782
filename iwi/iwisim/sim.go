// Package iwisim is a simulated radio for the server of package
// github.com/shackkit/shack/iwi, to try the API and to test its clients.
//
// Make a [Sim] with [New]. It takes as long to send as a real one, and keeps
// what it has sent for [Sim.Transmissions]. [Sim.Receive] and
// [Sim.ReceiveSound] put other stations on its channel.
package iwisim

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

const (
	sampleRate = 8000
	sampleTime = time.Second / sampleRate
	// keptTransmissions bounds the memory of a simulator that runs for long.
	keptTransmissions = 100

	// The module's status reports.
	reportNone, reportIdle, reportTX = -1, 1, 3
)

// Config holds the settings of a [Sim]. The zero value works.
type Config struct {
	// Digipeater puts a station named SIM on the channel, which repeats each packet
	// that has a digipeater left in its path. The radio then hears its own packets.
	Digipeater bool
}

// State is the radio at one moment. Every change is an edge.
type State struct {
	Powered, Keyed  bool
	Frequency       shack.Frequency
	Squelch, Volume int
	// Unplugged is true while the radio cannot be reached.
	Unplugged bool
	// Transmissions counts the transmissions that have ended.
	Transmissions int
}

// Transmission is what the radio sent in one key-down.
type Transmission struct {
	Start, End time.Time
	Frequency  shack.Frequency
	// Samples are 8 kHz mono; there is none for voice PTT. Do not change it.
	Samples []int16
	// Packets are the TNC2 lines that a receiver finds in the sound.
	Packets []string
}

// Sim is a simulated radio. It is safe for concurrent use.
type Sim struct {
	cfg     Config
	hub     *watch.Hub[State]
	sound   *watch.Stream[[]int16]
	repeats chan []byte

	mu      sync.Mutex // held around the hub's updates, for the fields below
	present Transmission
	past    []Transmission
}

// New returns a radio that is switched off.
func New(cfg Config) *Sim {
	return &Sim{
		cfg:     cfg,
		hub:     watch.NewHub(State{}, func(a, b State) bool { return a != b }),
		sound:   watch.NewStream[[]int16](),
		repeats: make(chan []byte, keptTransmissions),
	}
}

// Run works until ctx ends. It then unkeys, switches off and returns nil.
func (r *Sim) Run(ctx context.Context) error {
	defer r.hub.Close()
	defer r.sound.Close()
	defer r.update(func(s *State) { s.Powered = false })
	return task.All(ctx, r.digipeat)
}

// State returns the present state.
func (r *Sim) State() State { return r.hub.Get() }

// Watch yields the present state, then changes.
func (r *Sim) Watch(ctx context.Context) iter.Seq2[State, error] { return r.hub.Watch(ctx) }

// Transmissions returns the last 100 that have ended, oldest first.
func (r *Sim) Transmissions() []Transmission {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.past)
}

// Unplug cuts the link to the radio, which unkeys it, or restores the link.
func (r *Sim) Unplug(on bool) { r.update(func(s *State) { s.Unplugged = on }) }

// update changes the state, and keeps the record of transmissions in step.
func (r *Sim) update(change func(*State)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := r.hub.Get()
	was := s.Keyed
	change(&s)
	switch s.Keyed = s.Keyed && s.Powered && !s.Unplugged; {
	case s.Keyed && !was:
		r.present = Transmission{Start: time.Now(), Frequency: s.Frequency}
	case was && !s.Keyed:
		r.present.End, r.present.Packets = time.Now(), r.overhear(r.present.Samples)
		r.past = append(r.past[max(0, len(r.past)-keptTransmissions+1):], r.present)
		s.Transmissions++
	}
	r.hub.Set(s)
}

// set is a command that a real radio would refuse under RF.
func (r *Sim) set(change func(*State)) (err error) {
	r.update(func(s *State) {
		switch {
		case s.Unplugged:
			err = shack.ErrNotConnected
		case s.Keyed:
			err = shack.ErrTransmitting
		default:
			change(s)
		}
	})
	return err
}

// SetPower switches the radio on or off.
func (r *Sim) SetPower(_ context.Context, on bool) error {
	if on {
		return r.set(func(s *State) { s.Powered = true })
	}
	r.update(func(s *State) { s.Powered = false })
	return nil
}

// SetFrequency tunes the radio.
func (r *Sim) SetFrequency(_ context.Context, f shack.Frequency) error {
	return r.set(func(s *State) { s.Frequency = f })
}

// SetSquelch records the level.
func (r *Sim) SetSquelch(_ context.Context, level int) error {
	return r.set(func(s *State) { s.Squelch = level })
}

// SetVolume records the level.
func (r *Sim) SetVolume(_ context.Context, level int) error {
	return r.set(func(s *State) { s.Volume = level })
}

// SetPTT keys a radio that is on, or unkeys it.
func (r *Sim) SetPTT(_ context.Context, on bool) (err error) {
	r.update(func(s *State) {
		if on && (s.Unplugged || !s.Powered) {
			err = shack.ErrNotConnected
		}
		s.Keyed = on
	})
	return err
}

// Firmware returns a version that says what this is.
func (r *Sim) Firmware() string { return "SIMULATED" }

// ModuleStatus returns 3 while keyed, 1 while on, and else -1.
func (r *Sim) ModuleStatus() int {
	switch s := r.State(); {
	case s.Keyed:
		return reportTX
	case s.Powered:
		return reportIdle
	}
	return reportNone
}

// RadioState returns the present state as any radio's.
func (r *Sim) RadioState() shack.RadioState { return radioState(r.State()) }

// WatchRadio yields the present state as any radio's, then changes.
func (r *Sim) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return watch.Map(r.hub.Watch(ctx), radioState)
}

func radioState(s State) shack.RadioState {
	state := shack.RadioState{Frequency: s.Frequency, Band: s.Frequency.Band(), Mode: shack.ModeFM}
	state.At, state.Connected = time.Now(), s.Powered && !s.Unplugged
	if s.Unplugged {
		state.Err = fmt.Errorf("%w: unplugged", shack.ErrNotConnected)
	}
	if s.Keyed {
		state.Phase = shack.Transmitting
	}
	return state
}
