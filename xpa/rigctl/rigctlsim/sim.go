// Package rigctlsim simulates a radio behind rigctld, or an SDR program with a
// cut-down server.
//
// Make a [Sim] with [New], then serve it on a listener, or pass [Sim.Open] as a
// client's Config.Open. Its setters are the radio's front panel.
package rigctlsim

import (
	"context"
	"io"
	"iter"
	"net"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/rigsim"
)

// Config holds the settings of a [Sim]. The zero value is a plain rigctld.
type Config struct {
	// VFOMode makes commands take a VFO first, as "rigctld --vfo" does.
	VFOMode bool
	// Receiver answers as Gqrx and SDR++ do: "RPRT 1" for every error, and for
	// PTT, XIT and the split frequency.
	Receiver bool
}

// Sim is a simulated server, whose radio starts on 14.074 MHz in USB. As with the
// real one, PTT stays on when a client leaves. It is safe for concurrent use.
type Sim struct {
	cfg   Config
	panel *rigsim.Panel[State]
}

// New returns a server.
func New(cfg Config) *Sim {
	s := &Sim{cfg: cfg}
	s.panel = rigsim.New[State](s.handle, nil)
	return s
}

// State is the simulated hardware. Every change is an edge, but for Frequency
// within its band.
type State struct {
	// RF is true while the radio radiates.
	RF bool
	// Frequency is the transmit frequency, with split and XIT applied.
	Frequency shack.Frequency
	// Mode is the transmit mode.
	Mode shack.Mode
}

// SetFrequency tunes VFO A, which transmits unless split is on. Like all of the
// front panel it also works under RF.
func (s *Sim) SetFrequency(f shack.Frequency) { s.panel.SetFrequency(f) }

// SetSplit transmits on VFO B at tx. With 0 it turns split off.
func (s *Sim) SetSplit(tx shack.Frequency) { s.panel.SetSplit(tx) }

// SetXIT sets the transmit offset. 0 turns it off.
func (s *Sim) SetXIT(offset shack.Frequency) { s.panel.SetXIT(offset) }

// SetMode sets the mode.
func (s *Sim) SetMode(mode shack.Mode) { s.panel.SetMode(mode) }

// SetPTT presses or releases the key. RF follows at once.
func (s *Sim) SetPTT(on bool) { s.panel.SetPTT(on) }

// OnRF adds a function that is called at the instant when RF starts or ends,
// before any client is told. It must be quick, and may call no method but State.
func (s *Sim) OnRF(f func(State)) { s.panel.OnRF(f) }

// State returns the present state.
func (s *Sim) State() State { return s.panel.State() }

// Watch yields the present state, then changes.
func (s *Sim) Watch(ctx context.Context) iter.Seq2[State, error] { return s.panel.Watch(ctx) }

// Serve serves up to 16 clients on ln until ctx ends, then closes ln and returns nil.
func (s *Sim) Serve(ctx context.Context, ln net.Listener) error { return s.panel.Serve(ctx, ln) }

// ServeConn serves one client until it leaves or ctx ends, then closes conn.
func (s *Sim) ServeConn(ctx context.Context, conn io.ReadWriteCloser) error {
	return s.panel.ServeConn(ctx, conn)
}

// Open returns an in-memory connection to the radio, whatever the address.
func (s *Sim) Open(context.Context, string) (io.ReadWriteCloser, error) {
	return s.panel.Open(), nil
}
