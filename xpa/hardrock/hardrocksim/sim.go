// Package hardrocksim simulates a Hardrock-50 without the tuner, on its serial
// protocol. Like the real one it is deaf while it transmits.
//
// Make a [Sim] with [New], then serve it on a listener or a port, or pass
// [Sim.Open] as a client's Config.Open.
package hardrocksim

import (
	"context"
	"io"
	"iter"
	"net"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/xpa/hardrock"
)

const (
	maxCommand = 128 // the real one's buffer
	maxClients = 8
)

// Config holds the settings of a [Sim]. The zero value works.
type Config struct {
	// Fahrenheit is the unit in which it starts to report its temperature.
	Fahrenheit bool
}

// State is the simulated hardware. Every change is an edge.
type State struct {
	// Band is the selected filter.
	Band shack.Band
	// Frequency is the last one that it was told, in whole kilohertz.
	Frequency shack.Frequency
	// Keying is the keying mode.
	Keying hardrock.Keying
	// KeyLine is true while its PTT input is grounded.
	KeyLine bool
	// Keyed is true while it amplifies: in PTT mode, on a band, with the key line grounded.
	Keyed bool
	// Celsius and Volts are its readings.
	Celsius, Volts float64
	// Fahrenheit is true if it reports its temperature in that unit.
	Fahrenheit bool
}

// Sim is a simulated amplifier. It is safe for concurrent use.
type Sim struct{ hub *watch.Hub[State] }

// New returns an amplifier in PTT mode on no band.
func New(cfg Config) *Sim {
	state := State{Keying: hardrock.KeyingPTT, Celsius: 27, Volts: 13.8, Fahrenheit: cfg.Fahrenheit}
	return &Sim{watch.NewHub(state, func(a, b State) bool { return a != b })}
}

// Serve serves clients on ln until ctx ends, then closes ln and returns nil.
func (s *Sim) Serve(ctx context.Context, ln net.Listener) error {
	return accept.Serve(ctx, ln, maxClients, s.handle)
}

// ServeConn serves one client until it leaves or ctx ends, then closes conn.
func (s *Sim) ServeConn(ctx context.Context, conn io.ReadWriteCloser) error {
	return accept.One(ctx, conn, s.handle)
}

// Open returns an in-memory connection to the amplifier, whatever the address.
func (s *Sim) Open(context.Context, string) (io.ReadWriteCloser, error) {
	return accept.Pipe(s.handle), nil
}

// State returns the present state.
func (s *Sim) State() State { return s.hub.Get() }

// Watch yields the present state, then changes.
func (s *Sim) Watch(ctx context.Context) iter.Seq2[State, error] { return s.hub.Watch(ctx) }

// SetKeyLine grounds or releases the PTT input.
func (s *Sim) SetKeyLine(on bool) { s.change(func(state *State) { state.KeyLine = on }) }

// SetBand selects a band on the front panel.
func (s *Sim) SetBand(band shack.Band) { s.change(func(state *State) { state.Band = band }) }

// SetKeying selects a keying mode on the front panel.
func (s *Sim) SetKeying(mode hardrock.Keying) { s.change(func(state *State) { state.Keying = mode }) }

// SetReadings sets the temperature and the supply voltage.
func (s *Sim) SetReadings(celsius, volts float64) {
	s.change(func(state *State) { state.Celsius, state.Volts = celsius, volts })
}

func (s *Sim) change(f func(*State)) {
	s.hub.UpdateIf(func(state *State) bool {
		before := *state
		f(state)
		state.Keyed = state.KeyLine && state.Keying == hardrock.KeyingPTT && state.Band != shack.NoBand
		return *state != before
	})
}

func (s *Sim) handle(_ context.Context, conn io.ReadWriteCloser) error {
	commands := link.NewFrames(conn, ";", maxCommand)
	for {
		command, err := commands.Next()
		if err != nil {
			return err
		}
		var reply string
		s.change(func(state *State) {
			if !state.Keyed {
				reply = state.execute(string(command))
			}
		})
		if reply != "" {
			if _, err := io.WriteString(conn, reply+";\r\n"); err != nil {
				return err
			}
		}
	}
}
