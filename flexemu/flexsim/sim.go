// Package flexsim simulates a FlexRadio: discovery, the TCP API, slices, meters,
// and the interlock cycle that holds RF back until an amplifier is ready.
//
// Make a [Sim] with [New]. Put it on the network with [Sim.Serve],
// [Sim.ServeMeters] and [Sim.Announce], or pass [Sim.Open] and [Sim.OpenMeters]
// to a client. Work it as an operator with [Sim.SetFrequency], [Sim.SetPTT] and
// their kin, and see what it radiates through [Sim.Watch] and [Sim.OnRF].
package flexsim

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/internal/core"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/vita49"
)

// Config holds the settings of a [Sim]. The zero value works.
type Config struct {
	// Model, Serial, Nickname and Callsign default to "FLEX-6600",
	// "1234-5678-9012-3456", "Simulator" and "N0CALL".
	Model, Serial, Nickname, Callsign string
	// KeyDelay runs from the last amplifier's "ready" to RF. 0 means a real
	// radio's 30 ms, and a negative value means none.
	KeyDelay time.Duration
	// Dial reaches a registered amplifier or tuner at its "ip:port". Nil means
	// TCP, and only to the host that registered it.
	Dial func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
	// Logger gets events, and traffic at debug level; nil means silent.
	Logger *slog.Logger
}

// Sim is a simulated radio with one operator, whose SmartSDR is the front panel.
// A client that leaves takes its amplifier, meters and interlocks with it, and
// releases no key. A Sim is safe for concurrent use.
type Sim struct {
	identity core.Identity
	core     *core.Core
	hub      *watch.Hub[State]

	mu   sync.Mutex
	onRF []func(State)
}

// New returns a radio that receives on 14.074 MHz, USB, ANT1, and is set to
// transmit 30 W and to tune with 10 W.
func New(cfg Config) *Sim {
	s := &Sim{hub: watch.NewHub(State{}, edge), identity: core.Identity{
		Model:    cmp.Or(smartsdr.CleanWord(cfg.Model), "FLEX-6600"),
		Serial:   cmp.Or(smartsdr.CleanWord(cfg.Serial), "1234-5678-9012-3456"),
		Nickname: cmp.Or(smartsdr.CleanWord(cfg.Nickname), "Simulator"),
		Callsign: cmp.Or(smartsdr.CleanWord(cfg.Callsign), "N0CALL"),
	}}
	panel := core.Panel{Power: 30, TunePower: 10}
	panel.Slices[0] = core.Slice{InUse: true, TX: true, Frequency: 14074 * shack.KHz, Mode: shack.ModeUSB, Antenna: "ANT1"}
	log, _ := logs.Detach(logs.OrSilent(cfg.Logger)) // a Sim has no end at which to flush
	s.core = core.New(core.Config{
		Identity: s.identity, KeyDelay: cmp.Or(cfg.KeyDelay, core.KeyDelay), Dial: cfg.Dial, Changed: s.changed, Logger: log,
	}, panel)
	return s
}

func (s *Sim) changed(from core.State) {
	before, after := s.hub.Get(), stateOf(from)
	s.hub.Set(after)
	if before.RF == after.RF {
		return
	}
	s.mu.Lock()
	calls := slices.Clone(s.onRF)
	s.mu.Unlock()
	for _, f := range calls {
		f(after)
	}
}

// OnRF adds a function that is called at the instant when RF starts or ends,
// before any client is told. The radio stands still meanwhile, so f must be
// quick, and may call no method of this Sim but State.
func (s *Sim) OnRF(f func(State)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.onRF = append(s.onRF, f)
}

// Serve serves up to 32 clients on ln until ctx ends, then closes them and ln,
// and returns nil.
func (s *Sim) Serve(ctx context.Context, ln net.Listener) error {
	return accept.Serve(ctx, ln, core.MaxClients, s.core.Handle)
}

// ServeConn serves one client until it leaves or ctx ends, then closes conn.
func (s *Sim) ServeConn(ctx context.Context, conn io.ReadWriteCloser) error {
	return accept.One(ctx, conn, s.core.Handle)
}

// Open returns an in-memory connection to the radio, whatever the address.
func (s *Sim) Open(context.Context, string) (io.ReadWriteCloser, error) {
	return accept.Pipe(s.core.Handle), nil
}

// ServeMeters takes amplifiers' meter packets from conn until ctx ends, then
// closes conn and returns nil. A real radio listens on [vita49.MeterPort].
func (s *Sim) ServeMeters(ctx context.Context, conn net.PacketConn) error {
	return udp.Receive(ctx, conn, func(datagram []byte, _ netip.Addr) { s.core.Meters(datagram) })
}

// OpenMeters returns an in-memory socket for meter packets, whatever the address.
func (s *Sim) OpenMeters(context.Context, string) (io.WriteCloser, error) {
	return meterSocket{s.core}, nil
}

type meterSocket struct{ core *core.Core }

func (m meterSocket) Write(datagram []byte) (int, error) {
	m.core.Meters(datagram)
	return len(datagram), nil
}

func (meterSocket) Close() error { return nil }

// Announce tells each "host" or "host:port" once a second that the radio's API
// is at api, the address of a listener. It returns nil when ctx ends. It needs
// at least one host, so that a simulator never broadcasts by accident.
func (s *Sim) Announce(ctx context.Context, api net.Addr, to ...string) error {
	addr := udp.AddrPort(api)
	if len(to) == 0 || addr.Port() == 0 {
		return fmt.Errorf("%w: announcing needs a TCP address and a host to tell", shack.ErrInvalid)
	}
	radio := func() vita49.Announcement { return s.identity.Announcement(addr, false) }
	return vita49.Announce(ctx, radio, vita49.AnnounceConfig{To: to})
}

// State returns the present state.
func (s *Sim) State() State { return s.hub.Get() }

// Watch yields the present state, then changes.
func (s *Sim) Watch(ctx context.Context) iter.Seq2[State, error] { return s.hub.Watch(ctx) }
