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
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/rigsim"
	"github.com/shackkit/shack/internal/watch"
)

// Config holds the settings of a [Sim], of which there are none yet.
type Config struct{}

// Sim is a simulated radio, which starts on 14.074 MHz in USB. Like the real one
// it answers nothing, and speaks only when its transmit frequency changes. It is
// safe for concurrent use.
type Sim struct{ panel *rigsim.Panel }

// New returns a radio.
func New(Config) *Sim {
	transmitted := false
	return &Sim{rigsim.New(func(before, after rigsim.Knobs) string {
		transmitted = transmitted || after.PTT
		f := after.Output().Frequency
		if f == before.Output().Frequency {
			return ""
		}
		frame := fmt.Sprintf("FA%011d;", f)
		if transmitted && !after.PTT {
			transmitted = false
			return frame + frame // as the radio does after a transmission
		}
		return frame
	})}
}

func (s *Sim) handle(ctx context.Context, conn io.ReadWriteCloser) error {
	return s.panel.Serve(ctx, conn, link.NewFrames(conn, ";", 64).Next, func(*rigsim.Knobs, string) string { return "" })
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
func (s *Sim) OnRF(f func(State)) { s.panel.OnRF(func(o rigsim.Output) { f(State(o)) }) }

// State returns the present state.
func (s *Sim) State() State { return State(s.panel.Output()) }

// Watch yields the present state, then changes.
func (s *Sim) Watch(ctx context.Context) iter.Seq2[State, error] {
	return watch.Map(s.panel.Watch(ctx), func(o rigsim.Output) State { return State(o) })
}

// Serve serves up to 16 clients on ln until ctx ends, then closes ln and returns nil.
func (s *Sim) Serve(ctx context.Context, ln net.Listener) error {
	return accept.Serve(ctx, ln, rigsim.MaxClients, s.handle)
}

// ServeConn serves one client until it leaves or ctx ends, then closes conn.
func (s *Sim) ServeConn(ctx context.Context, conn io.ReadWriteCloser) error {
	return accept.One(ctx, conn, s.handle)
}

// Open returns an in-memory connection to the radio, whatever the address.
func (s *Sim) Open(context.Context, string) (io.ReadWriteCloser, error) {
	return rigsim.Pipe(s.handle), nil
}
