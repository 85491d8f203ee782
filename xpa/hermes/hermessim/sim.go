// Package hermessim simulates the serial output of a Hermes-Lite 2.
//
// Make a [Sim] with [New], then serve it on a listener or a serial line, or pass
// [Sim.Open] as a client's Config.Open. Its setters stand for the SDR program.
package hermessim

import (
	"context"
	"fmt"
	"io"
	"iter"
	"net"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/rigsim"
)

// Config holds the settings of a [Sim], of which there are none yet. It lets
// some be added without a change to [New].
type Config struct{}

// Sim is a simulated radio, which starts on 14.074 MHz in USB. Like the real one
// it answers nothing, and speaks only when its transmit frequency changes. It is
// safe for concurrent use.
type Sim struct {
	panel       *rigsim.Panel[State]
	transmitted bool // since the last announcement in receive; under the panel's lock
}

// New returns a radio.
func New(Config) *Sim {
	s := &Sim{}
	s.panel = rigsim.New[State](s.handle, s.announce)
	return s
}

func (s *Sim) announce(before, after rigsim.Knobs) string {
	s.transmitted = s.transmitted || after.PTT
	f := after.Output().Frequency
	if f == before.Output().Frequency {
		return ""
	}
	frame := fmt.Sprintf("FA%011d;", f)
	if s.transmitted && !after.PTT {
		s.transmitted = false
		return frame + frame // as the radio does after a transmission
	}
	return frame
}

func (s *Sim) handle(ctx context.Context, conn io.ReadWriteCloser) error {
	return s.panel.Converse(ctx, conn, link.NewFrames(conn, ";", 64).Next, func(*rigsim.Knobs, string) string { return "" })
}

// State is the simulated hardware. Every change is an edge, but for Frequency
// within its band.
type State struct {
	// RF is true while the radio radiates.
	RF bool
	// Frequency is the transmit frequency, with split applied.
	Frequency shack.Frequency
	// Mode is the transmit mode.
	Mode shack.Mode
}

// SetFrequency tunes VFO A, which transmits unless split is on. Like all of the
// front panel it also works under RF.
func (s *Sim) SetFrequency(f shack.Frequency) { s.panel.SetFrequency(f) }

// SetSplit transmits on VFO B at tx. With 0 it turns split off.
func (s *Sim) SetSplit(tx shack.Frequency) { s.panel.SetSplit(tx) }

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
