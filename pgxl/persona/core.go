package persona

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/internal/device"
	"github.com/shackkit/shack/pgxl/internal/word"
)

// face is what differs between the two personas.
type face interface {
	// watch pushes the device's state and reports its faults until ctx ends.
	watch(ctx context.Context) error
	// handle answers a command without blocking.
	handle(r *device.Request)
	// readings returns the meters' present values.
	readings() readings
	// radioLost hears that the connection to the radio has ended.
	radioLost()
}

// core is what the two personas share, for one call of Serve.
type core struct {
	face     face
	model    pgxl.Model
	version  string
	nickname string // as a field's value
	cfg      Config
	radio    *smartsdr.Client
	group    *task.Group
	server   *device.Server
	queue    *queue
	toasts   *toasts
}

func newCore(ctx context.Context, model pgxl.Model, radio *smartsdr.Client, cfg Config, f face) *core {
	c := &core{face: f, model: model, version: device.AmplifierVersion, nickname: word.Of(cfg.Nickname), cfg: cfg, radio: radio}
	if model == pgxl.TunerGeniusXL {
		c.version = device.TunerVersion
	}
	c.group = task.NewGroup(ctx)
	c.server = device.NewServer(c.version, f.handle, cfg.Logger)
	c.queue = &queue{group: c.group}
	c.toasts = newToasts(radio, cfg)
	return c
}

func (c *core) serve(ln net.Listener) error {
	at := udp.AddrPort(ln.Addr())
	if !at.IsValid() {
		_ = ln.Close() // Serve always closes it
		return fmt.Errorf("%w: %s persona: %q is not a TCP address", shack.ErrInvalid, c.model, ln.Addr())
	}
	c.group.Go(func(ctx context.Context) error {
		// Started from inside the group, which therefore cannot have ended.
		c.group.Go(c.face.watch)
		c.group.Go(c.toasts.run)
		c.group.Go(func(ctx context.Context) error { return c.followRadio(ctx, at) })
		if c.cfg.Announce {
			c.group.Go(func(ctx context.Context) error { return c.announce(ctx, at.Addr()) })
		}
		return c.server.Serve(ctx, access.New(c.cfg.Access, c.cfg.Logger).Listener(ln))
	})
	return c.group.Wait()
}

// announce names the address that each datagram leaves from, where we listen on it.
func (c *core) announce(ctx context.Context, listening netip.Addr) error {
	return udp.Announce(ctx, c.cfg.AnnounceTo, []int{c.model.Port()}, c.cfg.Logger, func(local netip.Addr) []byte {
		if !listening.IsUnspecified() {
			if len(c.cfg.AnnounceTo) == 0 && local != listening {
				return nil
			}
			local = listening
		}
		return []byte(pgxl.Announcement{
			Model: c.model, IP: local, Version: c.version, Serial: c.cfg.Serial, Nickname: c.cfg.Nickname,
		}.String())
	})
}

// answer returns what ends a command: the reply, and a toast if it failed.
func (c *core) answer(r *device.Request, what string) func(error) {
	return func(err error) {
		c.report(what, err)
		reply(r, err)
	}
}

// report tells the operator why a command failed.
func (c *core) report(what string, err error) {
	if err == nil || errors.Is(err, errOvertaken) || errors.Is(err, context.Canceled) {
		return
	}
	c.cfg.Logger.Warn("Genius command failed", "device", c.cfg.Nickname, "command", what, "error", err)
	c.toasts.failure(what, err)
}

// reply gives every failure one code, since no other is known for a refusal.
func reply(r *device.Request, err error) {
	if err != nil {
		r.Refuse(pgxl.CodeBadParameter)
		return
	}
	r.Reply()
}

// knownCommands are real ones that reach handleOther in a form that is not
// served, which takes in all that change a setting.
var knownCommands = []string{
	"setup", "ifconf", "flexradio", "catradio", "save", "reboot", "btl", "tune", "operate", "bypass", "activate",
}

// handleOther answers what neither persona treats in its own way.
func handleOther(r *device.Request) {
	switch words := r.Words(); {
	case r.Name == "ping":
		r.Reply()
	case len(words) > 0 && slices.Contains(knownCommands, words[0]):
		r.Refuse(pgxl.CodeBadParameter)
	default:
		r.Refuse(pgxl.CodeUnknownCommand)
	}
}

// netmask returns the mask of the network on which this host has ip, or 0.0.0.0.
func netmask(ip netip.Addr) net.IP {
	addrs, _ := net.InterfaceAddrs() // none, if it fails
	for _, addr := range addrs {
		if network, ok := addr.(*net.IPNet); ok && ip.Is4() && network.IP.Equal(ip.AsSlice()) {
			return net.IP(network.Mask[len(network.Mask)-net.IPv4len:])
		}
	}
	return net.IPv4zero
}
