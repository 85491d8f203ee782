// Package pgxlsim simulates a Power Genius XL and a Tuner Genius XL. Like the real
// units, a simulator serves clients, hears the announcement of its paired radio,
// connects to it, registers, follows its transmit slice and answers its interlock.
//
// Make a [Sim] with [NewAmplifier] or [NewTuner], and call [Sim.Run]. Put it on the
// network with [Sim.Serve], [Sim.ServeDiscovery] and [Sim.Announce], or keep it in
// memory with [Sim.Open], [Sim.Hear] and [Config].Dial. [Sim.SetKeyLine] and
// [Sim.SetDrive] are its sockets, and [Sim.Watch] shows its hardware.
package pgxlsim

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/internal/device"
	"github.com/shackkit/shack/vita49"
)

// maxClients is a real PGXL's limit.
const maxClients = 10

// Config holds the settings of a [Sim]. The zero value works.
type Config struct {
	// Serial defaults to one in the model's usual form.
	Serial string
	// AccessCode, if set, is asked of every client, as if all were outside the device's network.
	AccessCode string
	// Pairings are those that the device has stored.
	Pairings []pgxl.Pairing
	// ThreeWay makes a tuner the model with three antennas.
	ThreeWay bool
	// RebootTime is how long the device is away after a save; 0 means 2 s.
	RebootTime time.Duration
	// TuneTime is how long a tuner needs RF to find a match; 0 means 2 s.
	TuneTime time.Duration
	// Dial reaches an announced radio at its "ip:port"; nil means TCP.
	Dial func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
	// Logger gets traffic at debug level; nil means silent.
	Logger *slog.Logger
}

// Sim is a simulated amplifier or tuner. It is safe for concurrent use.
type Sim struct {
	model   pgxl.Model
	version string
	cfg     Config
	hub     *watch.Hub[State]
	server  *device.Server
	heard   chan vita49.Announcement

	mu       sync.Mutex
	state    State
	addr     netip.AddrPort  // where Serve listens
	powered  context.Context // ends with a reboot
	powerOff context.CancelFunc
	settings map[string]fields // by section, as last set
	radios   map[string]*radio // by serial number
	loadSWR  float64
	maxWatts float64
	tune     tuneCycle
}

// NewAmplifier returns a PGXL that is in operate and has a gain of 30 times.
func NewAmplifier(cfg Config) *Sim {
	cfg.Serial = cmp.Or(cfg.Serial, "10-200/24-0001")
	return newSim(pgxl.PowerGeniusXL, device.AmplifierVersion, cfg)
}

// NewTuner returns a TGXL that is in operate.
func NewTuner(cfg Config) *Sim {
	cfg.Serial = cmp.Or(cfg.Serial, "240001-1")
	return newSim(pgxl.TunerGeniusXL, device.TunerVersion, cfg)
}

func newSim(model pgxl.Model, version string, cfg Config) *Sim {
	cfg.RebootTime, cfg.TuneTime = cmp.Or(cfg.RebootTime, 2*time.Second), cmp.Or(cfg.TuneTime, 2*time.Second)
	cfg.Logger = logs.OrSilent(cfg.Logger)
	if cfg.Dial == nil {
		cfg.Dial = link.TCP(smartsdr.DefaultPort)
	}
	s := &Sim{
		model: model, version: version, cfg: cfg, hub: watch.NewHub(State{}, func(a, b State) bool { return a != b }),
		heard: make(chan vita49.Announcement, 16), radios: map[string]*radio{}, loadSWR: 1.2,
		addr: netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), uint16(model.Port())),
	}
	if cfg.AccessCode != "" {
		version += " AUTH"
	}
	s.server = device.NewServer(version, func(r *device.Request) { s.change(func() { s.handle(r) }) }, cfg.Logger)
	s.change(func() {
		s.factorySettings()
		s.boot()
		s.state.Operate, s.state.Antenna = true, 1
	})
	return s
}

func (s *Sim) isTuner() bool { return s.model == pgxl.TunerGeniusXL }

// Serve serves up to 10 clients on ln until ctx ends, then closes them and ln, and
// returns nil. The device registers with the address of ln.
func (s *Sim) Serve(ctx context.Context, ln net.Listener) error {
	if at := udp.AddrPort(ln.Addr()); at.IsValid() {
		s.change(func() { s.addr = at })
	}
	return accept.Serve(ctx, ln, maxClients, s.ServeConn)
}

// ServeConn serves one client until it leaves, the device reboots or ctx ends,
// then closes conn.
func (s *Sim) ServeConn(ctx context.Context, conn io.ReadWriteCloser) error {
	ctx, end := s.untilReboot(ctx)
	defer end()
	if ctx.Err() != nil {
		return conn.Close()
	}
	return accept.One(ctx, conn, s.server.ServeConn)
}

// Open returns an in-memory connection to the device, whatever the address.
func (s *Sim) Open(context.Context, string) (io.ReadWriteCloser, error) {
	return accept.Pipe(s.ServeConn), nil
}

// Announce tells each "host" or "host:port" of the device once a second, and
// returns nil when ctx ends. It needs at least one host, so that a simulator never
// broadcasts by accident.
func (s *Sim) Announce(ctx context.Context, to ...string) error {
	if len(to) == 0 {
		return errors.Join(shack.ErrInvalid, errors.New("no host to announce to"))
	}
	return udp.Announce(ctx, to, []int{s.model.Port()}, s.cfg.Logger, func(local netip.Addr) []byte {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.state.Rebooting {
			return nil
		}
		return []byte(pgxl.Announcement{
			Model: s.model, IP: local, Version: s.version, Serial: s.cfg.Serial, Nickname: s.settings["setup"].get("nickname"),
		}.String())
	})
}

// State returns the present state.
func (s *Sim) State() State {
	s.mu.Lock() // waits for the end of a command that has been answered already
	defer s.mu.Unlock()
	return s.hub.Get()
}

// Watch yields the present state, then changes.
func (s *Sim) Watch(ctx context.Context) iter.Seq2[State, error] { return s.hub.Watch(ctx) }

// untilReboot returns a context that has ended if the device is away.
func (s *Sim) untilReboot(ctx context.Context) (context.Context, func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	ctx, cancel := context.WithCancel(ctx)
	if s.state.Rebooting {
		cancel()
	}
	stop := context.AfterFunc(s.powered, cancel)
	return ctx, func() {
		stop()
		cancel()
	}
}

// boot takes up the pairings that were saved.
func (s *Sim) boot() {
	s.powered, s.powerOff = context.WithCancel(context.Background())
	s.state.Rebooting = false
	for i, in := range s.state.inputs() {
		in.Pairing = s.pairing(pgxl.Input(i + 1))
	}
}

// reboot leaves the last lines a moment to reach the clients.
func (s *Sim) reboot() {
	const lastWords = 20 * time.Millisecond
	s.state.Rebooting, s.state.Fault = true, false
	s.state.Operate = s.state.Operate && s.isTuner()
	s.state.Reboots++
	time.AfterFunc(lastWords, s.powerOff)
	time.AfterFunc(lastWords+s.cfg.RebootTime, func() { s.change(s.boot) })
}
