package pgxl

import (
	"context"
	"fmt"
	"iter"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/internal/watch"
)

// FinderConfig holds the settings of a [Finder]. The zero value works.
type FinderConfig struct {
	// Addrs are where Run listens; empty means both models' ports on all
	// interfaces. The ports are shared with other programs.
	Addrs []string
	// Ignore lists serial numbers to leave out, such as those of one's own personas.
	Ignore []string
	// Access says whose datagrams count. Its Token does not apply.
	Access shack.Access
	// Logger gets refused peers; nil means silent.
	Logger *slog.Logger
}

// FinderState is what a [Finder] knows. Every change is an edge.
type FinderState struct {
	// Devices are those heard in the last 15 s, at most 64, amplifiers first and
	// then in order of serial number. Do not change the list.
	Devices []Announcement
}

// Finder listens for amplifiers and tuners. It is safe for concurrent use.
type Finder struct {
	cfg    FinderConfig
	hub    *watch.Hub[FinderState]
	roster *udp.Roster[Announcement]
}

// NewFinder returns a finder that is not listening yet.
func NewFinder(cfg FinderConfig) *Finder {
	if len(cfg.Addrs) == 0 {
		cfg.Addrs = []string{fmt.Sprint(":", AmplifierPort), fmt.Sprint(":", TunerPort)}
	}
	cfg.Logger = logs.OrSilent(cfg.Logger)
	hub := watch.NewHub(FinderState{}, func(a, b FinderState) bool { return !slices.Equal(a.Devices, b.Devices) })
	return &Finder{cfg: cfg, hub: hub, roster: udp.NewRoster(func(devices []Announcement) { hub.Set(FinderState{devices}) })}
}

// Run listens until ctx ends, then frees the ports and returns nil. A port that
// cannot be bound is an error.
func (f *Finder) Run(ctx context.Context) error {
	group := task.NewGroup(ctx)
	for _, addr := range f.cfg.Addrs {
		group.Go(func(ctx context.Context) error {
			conn, err := udp.Listen(ctx, addr)
			if err != nil {
				return err
			}
			return f.Serve(ctx, conn)
		})
	}
	return group.Wait()
}

// Serve is Run on the caller's socket, which it closes.
func (f *Finder) Serve(ctx context.Context, conn net.PacketConn) error {
	defer f.hub.Set(FinderState{})
	defer f.roster.Clear()
	return udp.Receive(ctx, access.New(f.cfg.Access, f.cfg.Logger).PacketConn(conn), func(datagram []byte, _ netip.Addr) {
		if device, err := ParseAnnouncement(datagram); err == nil && !slices.Contains(f.cfg.Ignore, device.Serial) {
			f.roster.Heard(string(device.Model)+device.Serial, device)
		}
	})
}

// State returns the present state.
func (f *Finder) State() FinderState { return f.hub.Get() }

// Watch yields the present state, then changes.
func (f *Finder) Watch(ctx context.Context) iter.Seq2[FinderState, error] { return f.hub.Watch(ctx) }

// address returns the one given, or else discovers the device.
func (c *client) address(ctx context.Context) (string, error) {
	if c.addr != "" {
		return c.addr, nil
	}
	search := udp.Search[FinderState, Announcement]{RollCall: c.serial == "", Wanted: c.wanted}
	finder := c.cfg.Finder
	if finder == nil {
		finder = NewFinder(FinderConfig{Addrs: []string{fmt.Sprint(":", c.model.Port())}, Logger: c.cfg.Logger})
		search.Run = finder.Run
	}
	search.Watch = finder.Watch
	found, err := search.Do(ctx)
	switch {
	case err != nil:
		return "", err
	case len(found) == 0:
		return "", udp.NotFound(strings.TrimSpace(string(c.model) + " " + c.serial))
	case len(found) > 1:
		var serials []string
		for _, device := range found {
			serials = append(serials, device.Serial)
		}
		return "", fmt.Errorf("%w: several of %s found; choose one by serial number or address: %s",
			shack.ErrInvalid, c.model, strings.Join(serials, ", "))
	}
	c.serial = found[0].Serial
	return netip.AddrPortFrom(found[0].IP, uint16(c.model.Port())).String(), nil
}

func (c *client) wanted(heard FinderState) []Announcement {
	return slices.DeleteFunc(slices.Clone(heard.Devices), func(device Announcement) bool {
		return device.Model != c.model || c.serial != "" && device.Serial != c.serial
	})
}
