package core

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/task"
)

const (
	pollInterval  = time.Second
	redialPause   = 2 * time.Second
	deviceSilence = 5 * time.Second
	maxRelayed    = 64
)

// dialBack keeps a link to the device that the client last registered.
func (c *Core) dialBack(ctx context.Context, cl *client) error {
	for {
		select {
		case <-cl.registered:
		case <-ctx.Done():
			return nil
		}
		life, retire := context.WithCancel(ctx)
		var a *amplifier
		c.locked(func() {
			if a = cl.amplifier; a != nil {
				a.retire = retire
			}
		})
		var err error
		if a != nil {
			err = c.keepLink(life, cl, a)
		}
		retire()
		if err != nil {
			return err
		}
	}
}

// keepLink redials until ctx ends. Only a panic is an error.
func (c *Core) keepLink(ctx context.Context, cl *client, a *amplifier) error {
	dial := c.cfg.Dial
	if dial == nil {
		if !sameHost(a.IP, cl.peer) {
			c.cfg.Logger.Debug("not dialling a device that names another host", "ip", a.IP, "peer", cl.peer)
			return nil
		}
		dial = link.TCP(a.Port)
	}
	for {
		err := c.serveDevice(ctx, dial, a)
		if errors.Is(err, task.ErrPanic) {
			return err
		}
		if task.Sleep(ctx, redialPause) != nil {
			return nil
		}
		c.cfg.Logger.Debug("dialling the device again", "model", a.Model, "error", err)
	}
}

// sameHost reports whether ip is the peer's own. A peer in memory is this host.
func sameHost(ip, peer netip.Addr) bool {
	return ip == peer.WithZone("") || ip.IsLoopback() && (peer.IsLoopback() || !peer.IsValid())
}

func (c *Core) serveDevice(ctx context.Context, dial link.Opener, a *amplifier) error {
	stream, err := dial(ctx, netip.AddrPortFrom(a.IP, uint16(a.Port)).String())
	if err != nil {
		return err
	}
	conn := link.NewConn(stream, deviceSilence, c.cfg.Logger)
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	d := deviceLink{core: c, device: a, outbox: accept.NewOutbox(maxRelayed, hangUp)}
	defer c.locked(func() {
		a.relay = nil
		c.publish()
	})
	return conn.Serve(ctx, func() error { return d.read(conn) }, func(ctx context.Context) error {
		return task.All(ctx,
			func(ctx context.Context) error { return d.outbox.Drain(ctx, conn) },
			func(ctx context.Context) error {
				return task.Every(ctx, pollInterval, func() error {
					c.locked(d.poll)
					return nil
				})
			})
	})
}

// deviceLink is one connection in the Genius protocol.
type deviceLink struct {
	core   *Core
	device *amplifier
	outbox *accept.Outbox
	// polling is true while a "status" is unanswered. A PGXL may hang up on a second.
	polling bool
}

func (d *deviceLink) read(conn *link.Conn) error {
	frames := link.NewFrames(conn, "\r\n", maxLine)
	for {
		frame, err := frames.Next()
		if err != nil {
			return err
		}
		if len(frame) > 0 {
			conn.Heard()
			d.core.locked(func() { d.hear(string(frame)) })
		}
	}
}

func (d *deviceLink) hear(line string) {
	a := d.device
	if a.relay == nil {
		if line[0] == 'V' && !strings.Contains(line, "AUTH") {
			a.relay = d.outbox
			if a.isTuner() {
				a.send("info")
				a.send("ifconf read")
			}
			d.poll()
			d.core.publish()
		}
		return
	}
	if line[0] != 'R' && line[0] != 'S' {
		return
	}
	_, fields := smartsdr.ParseObject(line[strings.LastIndexByte(line, '|')+1:])
	if _, isStatus := fields.Get("state"); isStatus && !strings.HasPrefix(line, "S0|") {
		d.polling = false
	}
	known := a.fields()
	a.merge(fields)
	if !slices.Equal(known, a.fields()) {
		d.core.publish()
		if cl := d.core.clientOf(a.Handle); cl != nil && cl.amplifier == a {
			d.core.broadcast(topicAmplifier, 0, a.status(known))
		}
	}
}

func (d *deviceLink) poll() {
	if d.device.relay != nil && !d.polling {
		d.polling = true
		d.device.send("status")
	}
}

func (a *amplifier) merge(fields smartsdr.Fields) {
	for key, value := range fields.All() {
		on, isBool := parseBool(value)
		switch {
		case !a.isTuner():
			if key == "state" && isWord(value, maxName) {
				a.State = value
			}
		case isBool && key == "state":
			a.Operate = on
		case isBool && key == "bypass":
			a.Bypass = on
		case isBool && key == "tuning":
			a.Tuning = on
		}
	}
}

// send numbers commands from 1 to 255, as the devices' documents ask.
func (a *amplifier) send(text string) {
	a.seq = a.seq%255 + 1
	a.relay.Send(fmt.Appendf(nil, "C%d|%s\n", a.seq, text))
}
