package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/jsonc"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/serialport"
	"github.com/shackkit/shack/internal/stdio"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/mqtt"
	"github.com/shackkit/shack/xpa/rigctl"
)

const (
	xpaTXLimitSeconds = 300
	maxDebounceMs     = 1000
	stdinConsole      = "stdin"
)

// XPASettings describe the XPA controller.
type XPASettings struct {
	// HTTPPort serves the REST API and the page.
	HTTPPort int `json:"httpPort"`
	// Mode is the one at the start. A radio's mode follows the first radio of that type.
	Mode string `json:"mode"`
	// Hybrid takes PTT from PTTInput in every mode.
	Hybrid bool `json:"hybrid"`
	// PTTInput is the pin on the radio's PTT output.
	PTTInput string `json:"pttInput"`
	// DebounceMs is how long that pin must hold a level before it counts.
	DebounceMs int `json:"debounceMs"`
	// Console is "stdin", a serial port, the host and port of a serial server, or empty.
	Console string `json:"console"`
	// MDNS answers to the name xpa125b.local.
	MDNS bool `json:"mdns"`
}

// DefaultXPASettings returns what an empty "xpa" gives.
func DefaultXPASettings() *XPASettings {
	return &XPASettings{HTTPPort: xpa.DefaultPort, Mode: string(xpa.ModeNone), MDNS: true}
}

// addXPA makes the controller the radio that the station follows.
func (b *builder) addXPA() error {
	if b.settings.XPA == nil {
		return nil
	}
	s := new(*b.settings.XPA)
	b.settings.XPA = s
	cfg, err := b.xpaConfig(s)
	if err != nil {
		return at("xpa", err)
	}
	controller := xpa.NewController(cfg)
	b.radio, b.wiring.Radio = controller, controller
	b.drive(controller)
	b.attach(func(ctx context.Context, engine *bridge.Engine) error { return reportTo(ctx, controller, engine) })
	b.attach(func(ctx context.Context, _ *bridge.Engine) error { return b.serveXPA(ctx, controller) })
	bound, _ := netip.ParseAddr(b.settings.Listen) // none, if it is empty or a name
	if s.MDNS && !bound.IsLoopback() && fold(b.settings.Listen) != "localhost" {
		b.attach(func(ctx context.Context, _ *bridge.Engine) error {
			return xpa.Advertise(ctx, xpa.AdvertiseConfig{Address: bound, Access: cfg.Access, Logger: b.log})
		})
	}
	if m := b.settings.MQTT; m != nil {
		broker := mqtt.New(m.Broker, controller, mqtt.Config{Username: m.Username, Password: m.Password, Prefix: m.Prefix, Logger: b.log.With("mqtt", m.Broker)})
		b.attach(func(ctx context.Context, _ *bridge.Engine) error { return broker.Run(ctx) })
	}
	return at("xpa.console", b.addConsole(controller, s.Console))
}

func (b *builder) xpaConfig(s *XPASettings) (cfg xpa.ControllerConfig, err error) {
	var modes []string
	for _, mode := range xpa.Modes() {
		modes = append(modes, string(mode))
	}
	if err := cmp.Or(checkPort("httpPort", s.HTTPPort), oneOf("mode", &s.Mode, modes...), within("debounceMs", s.DebounceMs, 0, maxDebounceMs)); err != nil {
		return cfg, err
	}
	cfg = xpa.ControllerConfig{
		Mode: xpa.Mode(s.Mode), Hybrid: s.Hybrid, Debounce: time.Duration(s.DebounceMs) * time.Millisecond,
		MQTT: b.settings.MQTT != nil, Access: b.settings.access(), NewRigctl: b.newRig, Logger: b.log,
	}
	if b.amplifier != nil {
		cfg.Amplifier = b.amplifier.entry.Type
	}
	cfg.Radios, cfg.RigctlAddress = map[xpa.Mode]shack.Radio{}, b.firstRadio(xpa.ModeRigctl).Address
	for _, mode := range xpa.Modes() {
		if entry := b.firstRadio(mode); entry.ID != "" && mode.FollowsRadio() && mode != xpa.ModeRigctl {
			cfg.Radios[mode] = b.useRadio(entry.ID)
		}
	}
	switch {
	case cfg.Mode.FollowsRadio() && b.firstRadio(cfg.Mode).ID == "":
		return cfg, mistake("mode", `needs an entry of type %q in "radios"`, s.Mode)
	case cfg.Mode == xpa.ModeMQTT && !cfg.MQTT:
		return cfg, mistake("mode", `needs a broker; add "mqtt"`)
	case s.PTTInput != "":
		cfg.PTT, err = b.input(s.PTTInput)
	case s.Hybrid:
		return cfg, mistake("hybrid", `needs a "pttInput"`)
	case b.wiring.Key != nil && b.tellsNoPTT(cfg.Mode):
		return cfg, mistake("mode", `needs a "pttInput", or nothing would key the amplifier`)
	}
	return cfg, at("pttInput", err)
}

// firstRadio returns the entry that a mode picks, or a zero one.
func (b *builder) firstRadio(mode xpa.Mode) RadioSettings {
	for _, entry := range b.settings.Radios {
		if entry.Type == string(mode) {
			return entry
		}
	}
	return RadioSettings{}
}

// newRig follows the rigctld at addr as the entry in "radios" says, if there is one.
func (b *builder) newRig(addr string) xpa.Rig {
	poll, _ := pollInterval(b.firstRadio(xpa.ModeRigctl)) // addRadios has checked it
	return spellingRig{rigctl.New(addr, rigctl.Config{PollInterval: poll, TXLimit: b.rigTXLimit(), Logger: b.log.With("rigctld", addr)})}
}

// tellsNoPTT reports whether a mode can learn of a transmission only from the PTT input.
func (b *builder) tellsNoPTT(mode xpa.Mode) bool {
	entry := b.firstRadio(mode)
	return mode == xpa.ModeHermes || entry.ListenOnly || len(entry.Pins) > 0
}

// spellingRig gives the modulation as the server spells it, as the APIs must.
type spellingRig struct{ *rigctl.Client }

func (r spellingRig) spell(state shack.RadioState) shack.RadioState {
	if name := r.State().ModeName; shack.ParseMode(name) == state.Mode {
		state.Mode = shack.Mode(name)
	}
	return state
}

func (r spellingRig) RadioState() shack.RadioState { return r.spell(r.Client.RadioState()) }

func (r spellingRig) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return watch.Map(r.Client.WatchRadio(ctx), r.spell)
}

func reportTo(ctx context.Context, controller *xpa.Controller, engine *bridge.Engine) error {
	var last *xpa.Station
	err := watch.Each(ctx, engine.Watch, func(s bridge.State) {
		now := xpa.Station{Keyed: s.Keyed, BlockedUntil: s.BlockedUntil}
		if s.Transmission.Reason != bridge.InLine {
			now.Why = s.Transmission.Why()
		}
		if last == nil || now != *last {
			last = &now
			controller.Report(now)
		}
	})
	if errors.Is(err, shack.ErrClosed) {
		return nil // the engine has its own error to give
	}
	return err
}

func (b *builder) serveXPA(ctx context.Context, controller *xpa.Controller) error {
	for _, entry := range b.settings.Radios {
		if b.firstRadio(xpa.Mode(entry.Type)).ID != entry.ID || !slices.Contains(xpa.Modes(), xpa.Mode(entry.Type)) {
			b.log.Warn(`no mode of "xpa" picks this radio, so the amplifier does not follow it`, "radio", entry.ID)
		}
	}
	port := b.settings.XPA.HTTPPort
	ln, err := net.Listen("tcp", net.JoinHostPort(b.settings.Listen, strconv.Itoa(port)))
	if err != nil {
		remedy := "stop the program that has it"
		if errors.Is(err, os.ErrPermission) {
			remedy = "on Linux, allow it once with: sudo setcap cap_net_bind_service=+ep " + os.Args[0]
		}
		return fmt.Errorf(`cannot serve HTTP on port %d (%w); choose another xpa.httpPort, such as 8080, or %s`, port, err, remedy)
	}
	b.log.Info("XPA controller at http://" + ln.Addr().String())
	return controller.Serve(ctx, ln)
}

func (b *builder) addConsole(controller *xpa.Controller, addr string) error {
	switch fold(addr) {
	case "":
		return nil
	case stdinConsole, "-":
		b.attach(func(ctx context.Context, _ *bridge.Engine) error {
			if err := controller.ServeConsole(ctx, stdio.Open()); err != nil {
				b.log.Warn("the console has ended", "error", err)
			}
			return nil
		})
		return nil
	}
	addr, err := b.stream(addr, 0, 0)
	if inner, ok := errors.AsType[*jsonc.Error](err); ok {
		return inner.Err // its key is not "address"
	}
	loop := link.NewLoop(func(ctx context.Context, up func()) error {
		conn, err := serialport.Opener(xpa.ConsoleBaud, 0)(ctx, addr)
		if err != nil {
			return err
		}
		up()
		return controller.ServeConsole(ctx, conn)
	}, func(error) {}, b.log.With("console", addr))
	b.attach(func(ctx context.Context, _ *bridge.Engine) error { return loop.Run(ctx) })
	return err
}
