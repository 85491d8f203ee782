// Package mqtt puts an [xpa.Controller] on an MQTT broker, with the topics of the
// XPA125B controller board. See [New] and [Gateway.Run].
package mqtt

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/broker"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/readings"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/xpa"
)

// DefaultPrefix begins every topic, unless another is configured.
const DefaultPrefix = "xpa125b"

// Config holds the settings of a [Gateway]. The zero value works.
type Config struct {
	// Username and Password log in to the broker; an empty Username means no login.
	Username, Password string
	// Prefix begins every topic and is the client ID; empty means [DefaultPrefix].
	Prefix string
	// Logger gets link events and ignored commands; nil means silent.
	Logger *slog.Logger
}

// Gateway publishes a controller's state and hands it commands.
type Gateway struct {
	controller *xpa.Controller
	broker     broker.Config
	prefix     string
	log        *slog.Logger
}

// New returns a gateway to the broker at host, host:port, or a URL that begins
// with tcp, mqtts, ws or wss. It does no I/O.
func New(addr string, controller *xpa.Controller, cfg Config) *Gateway {
	prefix := cmp.Or(cfg.Prefix, DefaultPrefix)
	return &Gateway{controller: controller, prefix: prefix, log: logs.OrSilent(cfg.Logger), broker: broker.Config{
		Address: addr, ClientID: prefix, Username: cfg.Username, Password: cfg.Password, Availability: prefix + "/availability",
	}}
}

// Run keeps the link up for as long as [xpa.State] wants it, and returns nil when
// ctx or the controller ends. Whatever was keyed over MQTT is released with each
// connection. Only a malformed address or prefix is an error.
func (g *Gateway) Run(ctx context.Context) error {
	_, err := broker.URL(g.broker.Address)
	if err := cmp.Or(err, broker.CheckPrefix(g.prefix)); err != nil {
		return err
	}
	for ctx.Err() == nil && (err == nil || errors.Is(err, shack.ErrLagged)) {
		if err = g.await(ctx, true); err == nil {
			err = g.runWhileWanted(ctx)
		}
	}
	if ctx.Err() != nil || errors.Is(err, shack.ErrClosed) {
		return nil
	}
	return err
}

func (g *Gateway) await(ctx context.Context, wanted bool) error {
	_, err := watch.Until(g.controller.Watch(ctx), func(s xpa.State) bool { return (s.MQTT && !s.SerialOnly) == wanted })
	return err
}

func (g *Gateway) runWhileWanted(ctx context.Context) error {
	loop := link.NewLoop(g.session, func(error) {}, g.log)
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	return task.All(ctx, loop.Run, func(ctx context.Context) error {
		defer stop()
		return g.await(ctx, false)
	})
}

func (g *Gateway) session(ctx context.Context, up func()) error {
	return broker.Serve(ctx, g.broker, func(ctx context.Context, conn *broker.Conn) error {
		commands, err := conn.Subscribe(ctx, g.prefix+"/+")
		if err != nil {
			return err
		}
		up()
		out := publisher{Gateway: g, conn: conn}
		err = task.All(ctx,
			func(ctx context.Context) error { return g.obey(ctx, commands) },
			func(ctx context.Context) error { return watch.Each(ctx, g.controller.Watch, out.publish) })
		last := g.controller.State()
		last.Transmitting, last.TXSeconds = false, 0 // we will not be there to tell of its end
		out.publish(last)
		return err
	})
}

func (g *Gateway) obey(ctx context.Context, commands <-chan broker.Message) error {
	remote := g.controller.Attach(xpa.ModeMQTT)
	defer remote.Close()
	for {
		select {
		case <-ctx.Done():
			return nil
		case m := <-commands:
			switch name := strings.TrimPrefix(m.Topic, g.prefix+"/"); {
			case ctx.Err() != nil || !strings.HasPrefix(name, "set"): // too late, or our own state
			case m.Retained:
				g.log.Warn("a retained command is ignored; publish it without the retain flag", "topic", m.Topic)
			default:
				_ = remote.Do(ctx, name, m.Payload) // it logs, and MQTT has no replies
			}
		}
	}
}

// publisher sends all values at first, and then those that change.
type publisher struct {
	*Gateway
	conn *broker.Conn
	old  *xpa.State
}

func (p *publisher) publish(s xpa.State) {
	for i, reading := range readingsOf(s) {
		keyDown := reading.Name == "txtime" && s.Transmitting && p.old != nil && !p.old.Transmitting
		if p.old == nil || reading != readingsOf(*p.old)[i] || keyDown {
			p.conn.Publish(p.prefix+"/"+reading.Name, reading.Value, retained(reading))
		}
	}
	p.old = &s
}

func readingsOf(s xpa.State) []readings.Reading {
	return readings.Of(readings.State{
		Mode: string(s.Mode), Hybrid: s.Hybrid, Frequency: s.Frequency, Band: s.Band.String(), RigMode: s.RigMode,
		Transmitting: s.Transmitting, TXSeconds: s.TXSeconds, BlockSeconds: s.BlockSeconds,
	})
}

// retained leaves out what would be alarming if it outlived us.
func retained(reading readings.Reading) bool {
	switch reading.Name {
	case "mode", "hybrid", "band", "rigmode":
		return true
	}
	return reading == readings.Reading{Name: "state", Value: "rx"}
}
