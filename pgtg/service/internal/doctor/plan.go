package doctor

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/broker"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/serialport"
	"github.com/shackkit/shack/pgtg/pigpio"
	"github.com/shackkit/shack/xpa/pins"
)

// Plan collects the tries for [All]. Each method adds those for one kind of link,
// under the path of its setting.
type Plan struct {
	Tries []Try
	host  string
	// besideStation is true if a station may be running, since its port is taken.
	besideStation bool
}

// NewPlan returns an empty plan for a station that listens on host and port.
func NewPlan(ctx context.Context, host string, port int) *Plan {
	return &Plan{host: host, besideStation: Listen(ctx, host, port, "").Problem == Busy}
}

func (p *Plan) add(setting, what, uses string, run func(context.Context) Verdict) {
	p.Tries = append(p.Tries, Try{Setting: setting, What: what, Uses: uses, Run: run})
}

func (p *Plan) reach(setting string, s Stream, driver any, link func() shack.Link, inspect func() Verdict) {
	what := s.Kind
	if s.Addr != "" {
		what += " at " + s.Addr
	}
	p.add(setting, what, cmp.Or(s.Addr, setting), func(ctx context.Context) Verdict {
		return s.Examine(ctx, func() (Verdict, error) { return Reach(ctx, driver, link, inspect) })
	})
}

// Radio adds a radio, which connects while driver runs.
func (p *Plan) Radio(setting string, s Stream, radio shack.Radio, driver any) {
	p.reach(setting, s, driver, func() shack.Link { return radio.RadioState().Link }, func() Verdict { return Radio(radio) })
}

// Device adds an amplifier or a tuner, and its software key unless that is nil.
func (p *Plan) Device(setting string, s Stream, device shack.Follower, key shack.Switch) {
	p.reach(setting, s, device, func() shack.Link { return DeviceLink(device) }, func() Verdict { return Device(device, key) })
}

// Relays adds a relay service that must have these outputs. A running station keeps it.
func (p *Plan) Relays(setting, addr string, client *pigpio.Client, outputs []string) {
	if p.besideStation {
		p.add(setting, "relay service at "+addr, addr, func(context.Context) Verdict { return WouldDisplace })
		return
	}
	p.reach(setting, Stream{Kind: "relay service", Addr: addr}, client,
		func() shack.Link { return client.State().Link }, func() Verdict { return Relays(client.State(), outputs) })
}

// Pins adds those of the parts that are pins.
func (p *Plan) Pins(setting string, parts []shack.Runner) {
	for _, part := range parts {
		switch part.(type) {
		case *pins.Output, *pins.Input, *pins.VoltageOutput, *pins.VoltageInput:
			name := fmt.Sprint(part)
			_, uses, _ := strings.Cut(name, ":")
			p.add(setting, "pin "+name, uses, func(ctx context.Context) Verdict { return Pin(ctx, part) })
		}
	}
}

// Listen adds a TCP port of ours, unless it is 0. The fallback is as for [Listen].
func (p *Plan) Listen(setting string, port int, fallback string) {
	if port != 0 {
		p.add(setting, fmt.Sprint("TCP port ", port), fmt.Sprint(port), func(ctx context.Context) Verdict {
			return Listen(ctx, p.host, port, fallback)
		})
	}
}

// Broker adds the login at an MQTT broker.
func (p *Plan) Broker(setting, addr, username, password string) {
	p.add(setting, "broker at "+addr, addr, func(ctx context.Context) Verdict {
		if err := broker.Try(ctx, addr, username, password); err != nil {
			return Explain(err, addr)
		}
		return Fine("logged in")
	})
}

// Open adds a link on which nothing can be asked.
func (p *Plan) Open(setting, what, addr string, baud, port int) {
	p.add(setting, what+" at "+addr, addr, func(ctx context.Context) Verdict {
		return Open(ctx, serialport.Opener(baud, port), addr)
	})
}

// Module adds a port of a radio module. A serial one is not opened.
func (p *Plan) Module(setting, addr string) {
	if !link.IsSerial(addr) {
		p.Open(setting, "module", addr, 0, 0)
		return
	}
	p.add(setting, addr, addr, func(context.Context) Verdict { return Untouched("port:"+addr, true) })
}

// File adds a file or folder, unless its name is empty.
func (p *Plan) File(setting, name string) {
	if name != "" {
		p.add(setting, name, name, func(context.Context) Verdict { return Untouched("file:"+name, false) })
	}
}

// Program adds a command that would run in dir, unless it is empty.
func (p *Plan) Program(setting string, command []string, dir string) {
	if len(command) > 0 {
		p.add(setting, strings.TrimSpace(command[0]), setting, func(context.Context) Verdict { return Program(command[0], dir) })
	}
}
