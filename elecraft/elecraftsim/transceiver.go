package elecraftsim

import (
	"context"
	"io"
	"iter"
	"net"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/rigsim"
)

// TransceiverConfig holds the settings of a [Transceiver]. The zero value works.
type TransceiverConfig struct {
	// AutoInfo starts the radio in AI2, in which it announces changes at its front panel.
	AutoInfo bool
}

// Transceiver is a simulated KX3, which starts on 14.074 MHz in USB. While it
// transmits it answers "busy" to a change of frequency, mode or split. It is safe
// for concurrent use.
type Transceiver struct {
	panel *rigsim.Panel[TransceiverState]
	menu  map[string]string // settings that change nothing else; under the panel's lock
}

// NewTransceiver returns a radio.
func NewTransceiver(cfg TransceiverConfig) *Transceiver {
	s := &Transceiver{menu: map[string]string{"AI": "0", "K2": "0", "K3": "0", "BW": "0270", "DT": "0", "PS": "1"}}
	if cfg.AutoInfo {
		s.menu["AI"] = "2"
	}
	s.panel = rigsim.New[TransceiverState](s.handle, s.announce)
	return s
}

// SetXIT sets the transmit offset, held within 9999 Hz. 0 turns it off.
func (s *Transceiver) SetXIT(offset shack.Frequency) { s.panel.SetXIT(min(max(offset, -9999), 9999)) }

// TransceiverState is the simulated hardware. Every change is an edge, but for Frequency
// within its band.
type TransceiverState struct {
	// RF is true while the radio radiates.
	RF bool
	// Frequency is the transmit frequency, with split and XIT applied.
	Frequency shack.Frequency
	// Mode is the transmit mode.
	Mode shack.Mode
}

// SetFrequency tunes VFO A, which transmits unless split is on. Like all of the
// front panel it also works under RF.
func (s *Transceiver) SetFrequency(f shack.Frequency) { s.panel.SetFrequency(f) }

// SetSplit transmits on VFO B at tx. With 0 it turns split off.
func (s *Transceiver) SetSplit(tx shack.Frequency) { s.panel.SetSplit(tx) }

// SetMode sets the mode.
func (s *Transceiver) SetMode(mode shack.Mode) { s.panel.SetMode(mode) }

// SetPTT presses or releases the key. RF follows at once.
func (s *Transceiver) SetPTT(on bool) { s.panel.SetPTT(on) }

// OnRF adds a function that is called at the instant when RF starts or ends,
// before any client is told. It must be quick, and may call no method but State.
func (s *Transceiver) OnRF(f func(TransceiverState)) { s.panel.OnRF(f) }

// State returns the present state.
func (s *Transceiver) State() TransceiverState { return s.panel.State() }

// Watch yields the present state, then changes.
func (s *Transceiver) Watch(ctx context.Context) iter.Seq2[TransceiverState, error] {
	return s.panel.Watch(ctx)
}

// Serve serves up to 16 clients on ln until ctx ends, then closes ln and returns nil.
func (s *Transceiver) Serve(ctx context.Context, ln net.Listener) error {
	return s.panel.Serve(ctx, ln)
}

// ServeConn serves one client until it leaves or ctx ends, then closes conn.
func (s *Transceiver) ServeConn(ctx context.Context, conn io.ReadWriteCloser) error {
	return s.panel.ServeConn(ctx, conn)
}

// Open returns an in-memory connection to the radio, whatever the address.
func (s *Transceiver) Open(context.Context, string) (io.ReadWriteCloser, error) {
	return s.panel.Open(), nil
}
