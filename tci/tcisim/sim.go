// Package tcisim simulates a TCI radio, as Thetis or as ExpertSDR3.
//
// Make a [Sim] with [New]. Put it on the network with [Sim.Serve], or pass
// [Sim.Open] to a client. Work it as an operator with [Sim.SetFrequency],
// [Sim.SetPTT] and their kin, and see what it radiates through [Sim.Watch] and
// [Sim.OnRF].
package tcisim

import (
	"context"
	"iter"
	"log/slog"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/tci"
)

// Program is the radio program that a [Sim] behaves as.
type Program uint8

const (
	// Thetis poses as ExpertSDR3, is picky about WebSockets, has two VFOs in all,
	// and does not echo a setting that changes nothing.
	Thetis Program = iota
	// ExpertSDR has two VFOs per receiver, greets with a stale transmit frequency,
	// and takes VFO B through a wrong frequency when VFO A changes band.
	ExpertSDR
)

// Config holds the settings of a [Sim]. The zero value works.
type Config struct {
	Program Program
	// ReportDelay runs from a change of the key to the message that tells of it.
	ReportDelay time.Duration
	// Access says who is served.
	Access shack.Access
	// Logger gets refusals, and traffic at debug level; nil means silent.
	Logger *slog.Logger
}

// State is the simulated hardware. Every change is an edge, but for Watts,
// AudioSamples and Frequency within its band.
type State struct {
	// Powered is false while the radio is switched off.
	Powered bool
	// RF is true while the radio radiates, and Tuning if that is a tune carrier.
	RF, Tuning bool
	// Watts is the output power, and 0 without RF.
	Watts float64
	// Frequency is the transmit frequency, with split and XIT applied.
	Frequency shack.Frequency
	// Mode and Receiver are those that transmit.
	Mode     shack.Mode
	Receiver int
	// Morse is the last text that a client had sent, and empty once it was stopped.
	Morse string
	// AudioSamples counts the values that clients have put on the air.
	AudioSamples int
	// Clients counts the connections.
	Clients int
}

// Sim is a 100 W radio with two receivers. As with the real ones, a client that
// leaves releases no key. A Sim is safe for concurrent use.
type Sim struct {
	cfg    Config
	server *tci.Server
	hub    *watch.Hub[State]

	mu        sync.Mutex
	receivers [2]receiver
	tx        int // the receiver that transmits
	powered   bool
	inhibited bool
	ptt, tune bool
	source    *tci.Peer // whose audio goes on the air
	morse     string
	samples   int
	clients   int
	audio     audioSettings
	told      map[subject]tci.Message
	jobs      map[job]bool
	meters    map[job]time.Duration
	onRF      []func(State)
}

type receiver struct {
	vfo              [2]shack.Frequency
	mode             string
	split, xitOn     bool
	xit              shack.Frequency
	drive, tuneDrive int
}

// New returns a radio that is switched on at 14.074 MHz, USB, and is set to
// transmit 30 W and to tune with 10 W. Its second receiver is off.
func New(cfg Config) *Sim {
	s := &Sim{
		cfg: cfg, powered: true, audio: audioSettings{iqRate: 48000, rate: 48000, channels: 2, samples: 2048},
		told: map[subject]tci.Message{}, jobs: map[job]bool{}, meters: map[job]time.Duration{},
	}
	for i := range s.receivers {
		s.receivers[i] = receiver{vfo: [2]shack.Frequency{14074 * shack.KHz, 14074 * shack.KHz}, mode: "USB", drive: 30, tuneDrive: 10}
	}
	s.server = tci.NewServer(tci.ServerConfig{
		OnMessage: s.handle, OnBlock: s.takeAudio, Access: cfg.Access, Logger: cfg.Logger,
		OnJoin: func(*tci.Peer) { s.change(func() { s.clients++ }) }, OnLeave: s.forget,
	})
	s.hub = watch.NewHub(s.hardware(), func(a, b State) bool {
		sameBand := a.Frequency.Band() == b.Frequency.Band()
		a.Frequency, a.Watts, a.AudioSamples = b.Frequency, b.Watts, b.AudioSamples
		return a != b || !sameBand
	})
	s.greet()
	return s
}

// State returns the present state.
func (s *Sim) State() State { return s.hub.Get() }

// Watch yields the present state, then changes.
func (s *Sim) Watch(ctx context.Context) iter.Seq2[State, error] { return s.hub.Watch(ctx) }

// OnRF adds a function that is called at the instant when RF starts or ends,
// before any client is told. The radio stands still meanwhile, so f must be quick,
// and may call no method of this Sim but State.
func (s *Sim) OnRF(f func(State)) { s.change(func() { s.onRF = append(s.onRF, f) }) }

// change runs f, and then lets the hardware and the clients follow.
func (s *Sim) change(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	before := s.hub.Get()
	f()
	if !s.powered || s.inhibited {
		s.ptt, s.tune = false, false
	}
	if !s.ptt {
		s.source = nil
	}
	after := s.hardware()
	s.hub.Set(after)
	if after.RF != before.RF {
		for _, f := range s.onRF {
			f(after)
		}
	}
	s.tellTuning()
	if after.RF != before.RF || after.Tuning != before.Tuning || after.Receiver != before.Receiver {
		s.tellKey()
	}
}

func (s *Sim) hardware() State {
	rx := &s.receivers[s.tx]
	state := State{
		Powered: s.powered, RF: s.ptt || s.tune, Tuning: s.tune, Frequency: s.dial(), Mode: shack.ParseMode(rx.mode),
		Receiver: s.tx, Morse: s.morse, AudioSamples: s.samples, Clients: s.clients,
	}
	if rx.xitOn {
		state.Frequency += rx.xit
	}
	if s.tune {
		state.Watts = float64(rx.tuneDrive)
	} else if s.ptt {
		state.Watts = float64(rx.drive)
	}
	return state
}

// dial is the transmit frequency without XIT.
func (s *Sim) dial() shack.Frequency { return *s.vfo(s.tx, s.transmitChannel()) }

func (s *Sim) transmitChannel() tci.Channel {
	if s.receivers[s.tx].split || s.thetis() && s.tx == 1 {
		return tci.VFOB
	}
	return tci.VFOA
}

// vfo finds a VFO. The second receiver of Thetis is on its only VFO B.
func (s *Sim) vfo(receiver int, channel tci.Channel) *shack.Frequency {
	if s.thetis() && receiver == 1 {
		receiver, channel = 0, tci.VFOB
	}
	return &s.receivers[receiver].vfo[channel]
}

func (s *Sim) thetis() bool { return s.cfg.Program == Thetis }
