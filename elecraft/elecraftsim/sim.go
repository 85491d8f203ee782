// Package elecraftsim simulates Elecraft's KPA1500, KPA500 and KAT500 on the
// wire and as hardware.
//
// Make a [Sim] with [NewKPA1500], [NewKPA500] or [NewKAT500], then serve it on a
// listener or a serial line, or pass [Sim.Open] as a client's Config.Open. Feed
// it RF with [Sim.SetDrive], work its panel with [Sim.SetOperate] and the like,
// and see its relays with [Sim.Watch].
//
// [NewTransceiver] makes a KX3, which also stands in for a K3, K4 or KX2.
package elecraftsim

import (
	"cmp"
	"context"
	"iter"
	"net"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// Config holds the settings of a [Sim]. The zero value is a device that is on,
// in standby, on 20 m and antenna 1, and that acts at once.
type Config struct {
	// Firmware is the version; empty means 03.07, 01.54 or 02.16, by model. A
	// KPA1500 older than 03.07 ignores software keying.
	Firmware string
	// Off starts it switched off.
	Off bool
	// Operate makes an amplifier start in operate, whenever it is switched on.
	Operate bool
	// RelayLag is how long a command takes to move a relay.
	RelayLag time.Duration
	// StartTime is how long an amplifier takes to start.
	StartTime time.Duration
	// TuneTime is how long a tune needs a carrier; 0 means 500 ms.
	TuneTime time.Duration
	// SenseRF makes it change to the band of its drive, as the real ones do.
	// Without it a wrong band stays in view.
	SenseRF bool
	// SilentWhenOff keeps a KPA500's boot loader from echoing.
	SilentWhenOff bool
	// AnswersWhenOff makes a KPA1500 that is off answer on the network as it
	// does on USB, so that it needs no wake-on-LAN.
	AnswersWhenOff bool
	// Sleeps makes a KAT500 sleep when idle.
	Sleeps bool
	// BootBlock leaves a KPA1500 or KAT500 waiting for firmware.
	BootBlock bool
	// MAC is a KPA1500's hardware address; nil means 02:00:00:00:15:00.
	MAC net.HardwareAddr
}

// State is the simulated hardware. Every change is an edge, but for Frequency,
// the meters, and DriveWatts while it stays above 0.
type State struct {
	// Powered is false if it is off or still starting.
	Powered bool
	// Operate is false in standby, and for a tuner.
	Operate bool
	// Keyed is true if it is on and either SoftwareKey or KeyLine is.
	Keyed, SoftwareKey, KeyLine bool
	// Band is where the band relays stand.
	Band shack.Band
	// Frequency is the one last set, in whole kilohertz.
	Frequency shack.Frequency
	// Antenna is counted from 1.
	Antenna int
	// Bypassed is true if the tuner's relays are out of line.
	Bypassed bool
	// Mode is the tuner's mode in the device's letters: I or B for a KPA1500,
	// and B, M or A for a KAT500.
	Mode string
	// Tuning is true during a tune cycle, also while it waits for a carrier.
	Tuning bool
	// Fault is the device's fault code, or 0.
	Fault int
	// KeyInterrupted is true while a KAT500 holds the amplifier's key line open.
	KeyInterrupted bool
	// Downloading is true if a stray D has sent a KPA500's boot loader into a
	// firmware download. Only [Sim.SetPower] ends that.
	Downloading bool
	// DriveWatts and DriveFrequency are the RF at the input.
	DriveWatts     float64
	DriveFrequency shack.Frequency
	// The meters. SWR keeps its last value without RF.
	ForwardWatts, SWR, Celsius float64
}

func isEdge(a, b State) bool {
	relays := func(s State) State {
		s.Frequency, s.ForwardWatts, s.SWR, s.Celsius = 0, 0, 0, 0
		s.DriveFrequency, _ = s.DriveFrequency.Band().Edges()
		if s.DriveWatts > 0 {
			s.DriveWatts = 1
		}
		return s
	}
	return relays(a) != relays(b)
}

// Sim is one simulated device. It is safe for concurrent use.
type Sim struct {
	cfg   Config
	model *model
	hub   *watch.Hub[State]

	mu      sync.Mutex
	state   State
	timers  map[string]*time.Timer // by what they will do
	moves   []relayMove            // oldest first
	clients map[*client]struct{}
	tuner   *client // who hears of the end of the tune

	antennaSWR, heat        float64
	matched                 map[shack.Band]bool
	fanMinimum, onlyAntenna int
	speaker, sleeps, ampi   int
	transmitVFO             int
	heated, input           time.Time
	deafUntil, stopped      time.Time
}

// NewKPA1500 returns a simulated KPA1500.
func NewKPA1500(cfg Config) *Sim { return newSim(&kpa1500, cfg) }

// NewKPA500 returns a simulated KPA500.
func NewKPA500(cfg Config) *Sim { return newSim(&kpa500, cfg) }

// NewKAT500 returns a simulated KAT500.
func NewKAT500(cfg Config) *Sim { return newSim(&kat500, cfg) }

func newSim(m *model, cfg Config) *Sim {
	cfg.Firmware = cmp.Or(cfg.Firmware, m.firmware)
	cfg.TuneTime = cmp.Or(cfg.TuneTime, 500*time.Millisecond)
	if cfg.MAC == nil {
		cfg.MAC = net.HardwareAddr{2, 0, 0, 0, 0x15, 0}
	}
	s := &Sim{
		cfg: cfg, model: m, hub: watch.NewHub(State{}, isEdge),
		state:  State{Band: shack.Band20m, Frequency: 14000 * shack.KHz, Antenna: 1, Mode: m.mode, SWR: 1},
		timers: map[string]*time.Timer{}, clients: map[*client]struct{}{}, matched: map[shack.Band]bool{},
		antennaSWR: 1.4, heat: roomCelsius, heated: time.Now(), speaker: 1, sleeps: digit(cfg.Sleeps),
	}
	s.SetPower(!cfg.Off)
	return s
}

// State returns the present state, which is never older than a reply.
func (s *Sim) State() State {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.state
}

// Watch yields the present state, then changes.
func (s *Sim) Watch(ctx context.Context) iter.Seq2[State, error] { return s.hub.Watch(ctx) }

// change runs f under the lock, and publishes what follows from it.
func (s *Sim) change(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.warm()
	f()
	s.settle()
	if s.state != s.hub.Get() {
		s.hub.Set(s.state)
	}
}

// after runs f after d, in place of whatever waits under the same name.
func (s *Sim) after(name string, d time.Duration, f func()) {
	s.cancel(name)
	if d <= 0 {
		f()
		return
	}
	var timer *time.Timer
	timer = time.AfterFunc(d, func() {
		s.change(func() {
			if s.timers[name] == timer {
				delete(s.timers, name)
				f()
			}
		})
	})
	s.timers[name] = timer
}

func (s *Sim) cancel(name string) {
	if timer := s.timers[name]; timer != nil {
		timer.Stop()
		delete(s.timers, name)
	}
}

func digit(on bool) int {
	if on {
		return 1
	}
	return 0
}
