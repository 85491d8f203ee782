// Package dmr003sim simulates the DMR003 module: its two ports, its power and PTT
// lines, its boot time, its sound buffer and its transmit timer.
//
// Make a [Sim] with [New]. Give a client the addresses [Control] and [Audio], and
// [Sim.Open], [Sim.Power] and [Sim.Key] in its Config; or serve each port on a
// connection of your own. [Sim.Receive] plays sound heard on the air, and [State]
// shows what was transmitted.
package dmr003sim

import (
	"cmp"
	"context"
	"iter"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/iwi/dmr003/internal/wire"
)

// Config holds the settings of a [Sim]. The zero value works.
type Config struct {
	// Firmware is the version; empty means "DMR003BN.UV4P.V016".
	Firmware string
	// BootTime is the time from power to ready; 0 means 300 ms.
	BootTime time.Duration
	// Strict refuses a volume over 9 and a microphone gain over 5, as the firmware
	// DMR003.UV4T.V022 does.
	Strict bool
}

// State is the simulated hardware. Every change is an edge.
type State struct {
	// Powered and Keyed are the lines. Ready follows the boot, which needs the key up.
	Powered, Keyed, Ready bool
	// RF is true while the module radiates.
	RF bool
	// Frequency is 0 until a channel is set.
	Frequency shack.Frequency
	// Squelch, Volume and MicGain are as last set.
	Squelch, Volume, MicGain int
	// Speaker and LowPower are as last set.
	Speaker, LowPower bool
	// TXLimit is the module's own timer; 0 means none.
	TXLimit time.Duration
	// Transmissions counts those that have ended, and Last is the latest of them.
	Transmissions int
	Last          Transmission
}

// Transmission is what went on the air in one key-down.
type Transmission struct {
	// Frequency is where it was sent.
	Frequency shack.Frequency
	// Samples is the first 255 s of the sound that was played. Do not change it.
	Samples []int16
	// Cut counts the samples that were still in the buffer at the unkey.
	Cut int
	// Gaps counts the times that the buffer ran dry between samples.
	Gaps int
}

// Sim is a simulated module. It is safe for concurrent use.
type Sim struct {
	cfg Config
	hub *watch.Hub[State]

	mu             sync.Mutex
	state          State
	control, audio *accept.Outbox // nil without a client
	timer          *time.Timer    // the next step of booting or keying
	sending        Transmission
	playedBy       time.Time // when the buffer runs dry
}

// New returns a module without power.
func New(cfg Config) *Sim {
	cfg.Firmware = cmp.Or(cfg.Firmware, "DMR003BN.UV4P.V016")
	cfg.BootTime = cmp.Or(cfg.BootTime, 300*time.Millisecond)
	return &Sim{cfg: cfg, hub: watch.NewHub(State{}, func(_, _ State) bool { return true })}
}

// State returns the present state.
func (s *Sim) State() State {
	s.mu.Lock() // waits for the end of a command that has been answered already
	defer s.mu.Unlock()
	return s.hub.Get()
}

// Watch yields the present state, then changes.
func (s *Sim) Watch(ctx context.Context) iter.Seq2[State, error] { return s.hub.Watch(ctx) }

// Power returns the power lines. Without power the module forgets its settings.
func (s *Sim) Power() shack.Switch { return line{s, s.setPower} }

// Key returns the PTT line. On means transmit.
func (s *Sim) Key() shack.Switch { return line{s, s.setKey} }

type line struct {
	sim *Sim
	set func(on bool)
}

func (l line) Set(_ context.Context, on bool) error {
	l.sim.change(func() { l.set(on) })
	return nil
}

// change runs f under the lock and publishes the state.
func (s *Sim) change(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
	s.hub.Set(s.state)
}

// next replaces the pending step with f after d, or with nothing if f is nil.
func (s *Sim) next(d time.Duration, f func()) {
	if s.timer != nil {
		s.timer.Stop()
		s.timer = nil
	}
	if f == nil {
		return
	}
	var timer *time.Timer
	timer = time.AfterFunc(d, func() {
		s.change(func() {
			if s.timer == timer {
				f()
			}
		})
	})
	s.timer = timer
}

func (s *Sim) setPower(on bool) {
	if on == s.state.Powered {
		return
	}
	s.stopTransmitting()
	s.state = State{Powered: on, Keyed: s.state.Keyed, Transmissions: s.state.Transmissions, Last: s.state.Last}
	s.next(0, nil)
	if on && !s.state.Keyed {
		s.next(s.cfg.BootTime, func() {
			s.state.Ready, s.state.TXLimit = true, 120*time.Second
			send(s.control, []byte("\x00"+wire.Banner))
		})
	}
}

func send(port *accept.Outbox, b []byte) {
	if port != nil {
		port.Send(b)
	}
}
