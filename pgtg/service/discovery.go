package service

import (
	"cmp"
	"context"
	"net"
	"slices"
	"strconv"
	"time"

	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/vita49"
)

// lookFor is how long everything is listened for after the setup page has asked.
const lookFor = 15 * time.Second

var geniusTypes = map[pgxl.Model]string{pgxl.PowerGeniusXL: pgxlType, pgxl.TunerGeniusXL: tgxlType}

// ears say what is listened for. That is as little as will do, since a listener
// on a shared port can take datagrams that were sent to another program.
type ears struct {
	hub    *watch.Hub[listening]
	genius map[pgxl.Model]*pgxl.Finder
}

type listening struct {
	flex  bool      // the station has a FlexRadio, or no radio yet
	until time.Time // the end of the setup page's interest
	addrs []string  // the sockets that are open
}

func (l listening) looking() bool { return time.Now().Before(l.until) }

func newEars(settings Settings) ears {
	e := ears{hub: watch.NewHub(listening{}, nil), genius: map[pgxl.Model]*pgxl.Finder{}}
	for model := range geniusTypes {
		e.genius[model] = pgxl.NewFinder(pgxl.FinderConfig{Access: settings.access()})
	}
	e.suit(settings)
	return e
}

// suit listens for what a station with these settings needs.
func (e ears) suit(settings Settings) {
	isFlex := func(entry RadioSettings) bool { return entry.Type == flexType }
	flex := len(settings.Radios) == 0 && settings.XPA == nil || slices.ContainsFunc(settings.Radios, isFlex)
	e.hub.Update(func(l *listening) { l.flex = flex })
}

func (e ears) look() { e.hub.Update(func(l *listening) { l.until = time.Now().Add(lookFor) }) }

func (e ears) geniusDevices() []pgxl.Announcement {
	all := slices.Concat(e.genius[pgxl.PowerGeniusXL].State().Devices, e.genius[pgxl.TunerGeniusXL].State().Devices)
	return slices.DeleteFunc(all, func(heard pgxl.Announcement) bool { return geniusTypes[heard.Model] == "" })
}

// discover listens for FlexRadios, and on the same host for Genius devices.
func (s *Service) discover(ctx context.Context) error {
	settings := s.State().station.settings
	group := task.NewGroup(ctx)
	group.Go(func(ctx context.Context) error {
		return s.hear(ctx, settings.Discovery, func(l listening) bool { return l.flex || l.looking() }, func(ctx context.Context, conn net.PacketConn) error {
			return s.finder.Serve(ctx, access.New(settings.access(), s.log).PacketConn(conn))
		})
	})
	for model, finder := range s.ears.genius {
		host, port, _ := net.SplitHostPort(settings.Discovery) // it has been checked
		if port != "0" {
			port = strconv.Itoa(model.Port())
		}
		group.Go(func(ctx context.Context) error {
			return s.hear(ctx, net.JoinHostPort(host, port), listening.looking, finder.Serve)
		})
	}
	return group.Wait()
}

// hear serves a UDP address whenever that is wanted.
func (s *Service) hear(ctx context.Context, addr string, wanted func(listening) bool, serve func(context.Context, net.PacketConn) error) error {
	for warned := false; ; {
		if _, err := watch.Until(s.ears.hub.Watch(ctx), wanted); err != nil {
			return err
		}
		err := s.ears.serveWhile(ctx, addr, wanted, serve)
		if err == nil || ctx.Err() != nil {
			continue
		}
		if !warned {
			warned = true
			s.log.Warn("nothing can be discovered at "+addr+", so name your radio and devices by address", "error", err)
		}
		_ = task.Sleep(ctx, failurePause) // an ended context is seen next
	}
}

func (e ears) serveWhile(ctx context.Context, addr string, wanted func(listening) bool, serve func(context.Context, net.PacketConn) error) error {
	conn, err := udp.Listen(ctx, addr)
	if err != nil {
		return err
	}
	addr = conn.LocalAddr().String()
	e.hub.Update(func(l *listening) { l.addrs = slices.Sorted(slices.Values(append(slices.Clone(l.addrs), addr))) })
	defer e.hub.Update(func(l *listening) {
		l.addrs = slices.DeleteFunc(slices.Clone(l.addrs), func(open string) bool { return open == addr })
	})
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	return task.All(ctx, func(ctx context.Context) error { return serve(ctx, conn) }, func(ctx context.Context) error {
		defer stop()
		for wanted(e.hub.Get()) {
			if task.Sleep(ctx, time.Second) != nil {
				break
			}
		}
		return nil
	})
}

// heardRadios leaves out our emulated ones.
func (s *Service) heardRadios() []vita49.Announcement {
	emulated := s.State().station.settings.FlexEmulator.serials()
	return slices.DeleteFunc(slices.Clone(s.finder.State().Radios), func(heard vita49.Announcement) bool {
		return slices.Contains(emulated, heard.Serial)
	})
}

// Radios lists the radios heard, and the connected one even if it is not heard.
func (b backend) Radios(context.Context) []pgtg.Radio {
	var radios []pgtg.Radio
	state := b.State()
	for _, heard := range b.heardRadios() {
		radios = append(radios, pgtg.Radio{
			ID: heard.Serial, Name: cmp.Or(heard.Nickname, heard.Model), Model: heard.Model, Serial: heard.Serial, Address: heard.Addr().String(),
		})
	}
	if state.Bridge != pgtg.Running {
		return radios
	}
	entry := RadioSettings{ID: "xpa"}
	if settings := state.station.settings; settings.XPA == nil {
		entry = settings.Radios[0]
	}
	own := pgtg.Radio{ID: entry.ID, Name: entry.ID, Address: entry.Address}
	if flex, ok := state.station.radio.(*smartsdr.Client); ok {
		info := flex.State().Info
		own.ID, own.Name, own.Model, own.Serial = cmp.Or(info.Serial, own.ID), cmp.Or(info.Nickname, info.Model, own.Name), info.Model, info.Serial
	}
	if !slices.ContainsFunc(radios, func(heard pgtg.Radio) bool { return heard.ID == own.ID }) {
		radios = append(radios, own)
	}
	return radios
}
