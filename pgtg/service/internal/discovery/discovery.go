// Package discovery listens for the announcements of FlexRadios and Genius devices.
// It listens as little as will do, since a listener on a shared port can take
// datagrams that were sent to another program. See [New].
package discovery

import (
	"cmp"
	"context"
	"log/slog"
	"net"
	"slices"
	"strconv"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/vita49"
)

const (
	// lookFor is how long everything is listened for after [Listener.Look].
	lookFor = 15 * time.Second
	// retryPause is the time between two tries at a port that cannot be had.
	retryPause = 5 * time.Second
)

var models = []pgxl.Model{pgxl.PowerGeniusXL, pgxl.TunerGeniusXL}

// Config says where and to whom a listener listens.
type Config struct {
	// Address is the host and port for FlexRadios. Genius devices are heard on the
	// same host at their own ports, or with a port of 0 at any free ones.
	Address string
	Access  shack.Access
	// Logger must not be nil.
	Logger *slog.Logger
}

// HearRadios feeds a finder until ctx ends, and fails at once if it cannot listen.
func HearRadios(ctx context.Context, finder *vita49.Finder, cfg Config) error {
	conn, err := udp.Listen(ctx, cfg.Address)
	if err != nil {
		return err
	}
	return finder.Serve(ctx, conn)
}

// Listener opens each port while it is wanted. It is safe for concurrent use.
type Listener struct {
	cfg    Config
	hub    *watch.Hub[listening]
	radios *vita49.Finder
	genius map[pgxl.Model]*pgxl.Finder
}

type listening struct {
	flex  bool      // FlexRadios are wanted for good
	until time.Time // the end of the interest in everything
	addrs []string  // the sockets that are open
}

func (l listening) looking() bool { return time.Now().Before(l.until) }

// New returns a listener that feeds radios. It does no I/O.
func New(radios *vita49.Finder, cfg Config) *Listener {
	l := &Listener{cfg: cfg, hub: watch.NewHub(listening{}, nil), radios: radios, genius: map[pgxl.Model]*pgxl.Finder{}}
	for _, model := range models {
		l.genius[model] = pgxl.NewFinder(pgxl.FinderConfig{Access: cfg.Access})
	}
	return l
}

// SeekFlex says whether FlexRadios are listened for at all times.
func (l *Listener) SeekFlex(on bool) { l.hub.Update(func(now *listening) { now.flex = on }) }

// Look has everything listened for, for a while.
func (l *Listener) Look() {
	l.hub.Update(func(now *listening) { now.until = time.Now().Add(lookFor) })
}

// Addresses returns those of the sockets that are open.
func (l *Listener) Addresses() []string { return l.hub.Get().addrs }

// Genius returns the amplifiers and tuners that are heard.
func (l *Listener) Genius() (heard []pgxl.Announcement) {
	for _, model := range models {
		heard = append(heard, l.genius[model].State().Devices...)
	}
	return slices.DeleteFunc(heard, func(a pgxl.Announcement) bool { return !slices.Contains(models, a.Model) })
}

// Run listens until ctx ends.
func (l *Listener) Run(ctx context.Context) error {
	group := task.NewGroup(ctx)
	group.Go(func(ctx context.Context) error {
		return l.hear(ctx, l.cfg.Address, func(now listening) bool { return now.flex || now.looking() }, l.radios.Serve)
	})
	for model, finder := range l.genius {
		host, port, _ := net.SplitHostPort(l.cfg.Address) // it has been checked
		if port != "0" {
			port = strconv.Itoa(model.Port())
		}
		group.Go(func(ctx context.Context) error {
			return l.hear(ctx, net.JoinHostPort(host, port), listening.looking, finder.Serve)
		})
	}
	return group.Wait()
}

// hear serves a UDP address whenever that is wanted.
func (l *Listener) hear(ctx context.Context, addr string, wanted func(listening) bool, serve func(context.Context, net.PacketConn) error) error {
	for warned := false; ; {
		if _, err := watch.Until(l.hub.Watch(ctx), wanted); err != nil || ctx.Err() != nil {
			return cmp.Or(err, ctx.Err())
		}
		err := l.serveWhile(ctx, addr, wanted, serve)
		if err == nil || ctx.Err() != nil {
			continue
		}
		if !warned {
			warned = true
			l.cfg.Logger.Warn("nothing can be discovered at "+addr+", so name your radio and devices by address", "error", err)
		}
		_ = task.Sleep(ctx, retryPause) // an ended context is seen next
	}
}

func (l *Listener) serveWhile(ctx context.Context, addr string, wanted func(listening) bool, serve func(context.Context, net.PacketConn) error) error {
	conn, err := udp.Listen(ctx, addr)
	if err != nil {
		return err
	}
	addr = conn.LocalAddr().String()
	l.hub.Update(func(now *listening) { now.addrs = slices.Sorted(slices.Values(append(slices.Clone(now.addrs), addr))) })
	defer l.hub.Update(func(now *listening) {
		now.addrs = slices.DeleteFunc(slices.Clone(now.addrs), func(open string) bool { return open == addr })
	})
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	return task.All(ctx, func(ctx context.Context) error { return serve(ctx, conn) }, func(ctx context.Context) error {
		defer stop()
		for wanted(l.hub.Get()) {
			if task.Sleep(ctx, time.Second) != nil {
				break
			}
		}
		return nil
	})
}
