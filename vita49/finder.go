package vita49

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"log/slog"
	"net"
	"net/netip"
	"slices"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/internal/watch"
)

// apiPort is a radio's TCP port, for an announcement that names none.
const apiPort = 4992

// FinderConfig holds the settings of a [Finder]. The zero value works.
type FinderConfig struct {
	// Addr is where Run listens; empty means [DiscoveryPort] on all interfaces.
	// The port is shared with other programs, such as SmartSDR.
	Addr string
	// Ignore lists serial numbers to leave out, such as that of one's own emulator.
	Ignore []string
	// Access says whose datagrams count. Its Token does not apply.
	Access shack.Access
	// Logger gets refused peers, and skipped datagrams at debug level; nil means silent.
	Logger *slog.Logger
}

// FinderState is what a [Finder] knows. A radio that comes or goes is an edge.
type FinderState struct {
	// Addr is where the finder listens. It is not valid while it does not.
	Addr netip.AddrPort
	// Radios are those heard in the last 15 s, at most 64, in order of serial
	// number. Each has a usable IP and Port. Do not change the list.
	Radios []Announcement
}

// Finder listens for radios. It is safe for concurrent use.
type Finder struct {
	cfg    FinderConfig
	hub    *watch.Hub[FinderState]
	roster *udp.Roster[Announcement]
}

// NewFinder returns a finder that is not listening yet.
func NewFinder(cfg FinderConfig) *Finder {
	cfg.Addr = cmp.Or(cfg.Addr, fmt.Sprint(":", DiscoveryPort))
	cfg.Logger = logs.OrSilent(cfg.Logger)
	hub := watch.NewHub(FinderState{}, func(a, b FinderState) bool {
		same := func(a, b Announcement) bool { return a.Serial == b.Serial }
		return a.Addr != b.Addr || !slices.EqualFunc(a.Radios, b.Radios, same)
	})
	roster := udp.NewRoster(func(radios []Announcement) {
		hub.Update(func(s *FinderState) { s.Radios = radios })
	})
	return &Finder{cfg: cfg, hub: hub, roster: roster}
}

// Run listens until ctx ends, then frees the port and returns nil. A port that
// cannot be bound is an error.
func (f *Finder) Run(ctx context.Context) error {
	conn, err := udp.Listen(ctx, f.cfg.Addr)
	if err != nil {
		return err
	}
	return f.Serve(ctx, conn)
}

// Serve is Run on the caller's socket, which it closes.
func (f *Finder) Serve(ctx context.Context, conn net.PacketConn) error {
	f.hub.Update(func(s *FinderState) { s.Addr = udp.AddrPort(conn.LocalAddr()) })
	defer f.hub.Set(FinderState{})
	defer f.roster.Clear()
	return udp.Receive(ctx, access.New(f.cfg.Access, f.cfg.Logger).PacketConn(conn), f.hear)
}

// State returns the present state.
func (f *Finder) State() FinderState { return f.hub.Get() }

// Watch yields the present state, then changes.
func (f *Finder) Watch(ctx context.Context) iter.Seq2[FinderState, error] { return f.hub.Watch(ctx) }

func (f *Finder) hear(datagram []byte, from netip.Addr) {
	radio, err := ParseAnnouncement(datagram)
	if err != nil {
		f.cfg.Logger.Debug("skipped a datagram", "from", from, "error", err)
		return
	}
	if !slices.Contains(f.cfg.Ignore, radio.Serial) {
		radio.IP, radio.Port = cmp.Or(radio.IP, from), cmp.Or(radio.Port, apiPort)
		f.roster.Heard(radio.Serial, radio)
	}
}
