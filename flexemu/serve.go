package flexemu

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"strconv"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/internal/core"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/vita49"
)

func (r *run) listen(ctx context.Context) (net.Listener, error) {
	ln, err := r.cfg.Listen(ctx, r.addr)
	if err != nil {
		err = fmt.Errorf("FlexRadio emulator cannot listen on %s: %w", r.addr, err)
		if r.hub.Get().Err == nil && ctx.Err() == nil {
			r.log.Error("the emulated radio is off; trying again", "error", err)
		}
		r.hub.Set(State{Err: err})
		return nil, err
	}
	if host, port, _ := splitAddr(r.addr); port == 0 {
		r.addr = net.JoinHostPort(host, strconv.Itoa(int(udp.AddrPort(ln.Addr()).Port())))
	}
	return ln, nil
}

// serve is the emulated radio from its switching on until the source is lost or
// ctx ends.
func (r *run) serve(ctx context.Context, ln net.Listener, first shack.RadioState, states <-chan shack.RadioState) error {
	addr := udp.AddrPort(ln.Addr())
	identity := core.Identity{Model: r.cfg.Model, Serial: r.cfg.Serial, Nickname: r.cfg.Nickname, Callsign: "N0CALL"}
	m := newMirror(r, first, core.Config{
		Identity: identity, Mirror: true, FlagIsPTT: r.cfg.TXFlag == TXFlagPTT, KeyDelay: core.KeyDelay,
		Dial: r.cfg.Dial, Logger: r.log, Changed: func(s core.State) { r.hub.Set(stateOf(s, addr)) },
	})
	r.log.Info("the emulated radio is on", "serial", r.cfg.Serial, "address", ln.Addr())
	defer r.log.Info("the emulated radio is off", "serial", r.cfg.Serial)
	defer r.hub.Set(State{})

	// The connections outlive ctx, to carry the release.
	clients, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	defer hangUp()
	ctx, switchOff := context.WithCancel(ctx)
	defer switchOff()
	return task.All(ctx,
		func(context.Context) error {
			return accept.Serve(clients, access.New(r.cfg.Access, r.log).Listener(ln), core.MaxClients, m.radio.Handle)
		},
		func(ctx context.Context) error {
			return vita49.Announce(ctx, func() vita49.Announcement { return identity.Announcement(addr, true) },
				vita49.AnnounceConfig{
					To: r.cfg.audience(addr.Addr()), Ports: []int{r.cfg.DiscoveryPort, vita49.DiscoveryPort}, Logger: r.log,
				})
		},
		func(ctx context.Context) error {
			defer hangUp()
			defer m.radio.Leave()
			defer switchOff()
			m.follow(ctx, states)
			return nil
		})
}

func stateOf(c core.State, addr netip.AddrPort) State {
	slice := c.Panel.TXSlice()
	s := State{
		Online: true, Addr: addr, Frequency: slice.Frequency, Mode: slice.Mode,
		Transmitting: c.Panel.OnAir, Keyed: c.Interlock.State.Phase() != shack.Receiving,
	}
	for _, d := range c.Devices {
		s.Devices = append(s.Devices, d.Amplifier)
	}
	return s
}
