package persona

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/pgxl"
)

// registerPause follows a registration that the radio refused.
const registerPause = 5 * time.Second

// followRadio registers on each connection and feeds its meters. Trouble here
// only costs the display, so it is logged and never ends the station.
func (c *core) followRadio(ctx context.Context, listening netip.AddrPort) error {
	registration := smartsdr.Registration{
		Model: string(c.model), Serial: c.cfg.Serial, Port: int(listening.Port()), Antennas: c.wiring(),
	}
	if !listening.Addr().IsUnspecified() {
		registration.IP = listening.Addr()
	}
	return c.radio.EachConnection(ctx, func(ctx context.Context) error {
		defer c.face.radioLost()
		if c.register(ctx, registration) {
			c.feedMeters(ctx)
		}
		<-ctx.Done()
		return nil
	})
}

// register tries until it succeeds, or returns false when ctx ends.
func (c *core) register(ctx context.Context, r smartsdr.Registration) bool {
	for first := true; ; first = false {
		err := c.radio.RegisterAmplifier(ctx, r)
		if err == nil {
			c.cfg.Logger.Info("shown in SmartSDR", "device", c.cfg.Nickname, "as", c.model, "port", r.Port)
			return true
		}
		if first && ctx.Err() == nil {
			c.cfg.Logger.Warn("not shown in SmartSDR; trying again", "device", c.cfg.Nickname, "error", err)
		}
		if task.Sleep(ctx, registerPause) != nil {
			return false
		}
	}
}

// wiring lists the antennas. An amplifier's names its input for each, and NONE
// for an ordinary antenna that does not reach it.
func (c *core) wiring() string {
	if c.model == pgxl.TunerGeniusXL {
		return strings.Join(c.cfg.Antennas, ",")
	}
	ports := []string{"ANT1:NONE", "ANT2:NONE"}
	for _, name := range c.cfg.Antennas {
		switch name {
		case "ANT1":
			ports[0] = name + ":PORTA"
		case "ANT2":
			ports[1] = name + ":PORTA"
		default:
			ports = append(ports, name+":PORTA")
		}
	}
	return strings.Join(ports, ",")
}

func (c *core) radioName() string {
	info := c.radio.State().Info
	return cmp.Or(info.Nickname, info.Model)
}

func (c *core) radioSerial() string { return cleanWord(c.radio.State().Info.Serial) }

// radioList returns a tuner's line for the radio, if it is connected.
func (c *core) radioList() []string {
	s := c.radio.State()
	if !s.Connected {
		return nil
	}
	return []string{fmt.Sprintf("radio serial=%s nickname=%s callsign=%s",
		cleanWord(s.Info.Serial), cleanWord(s.Info.Nickname), cleanWord(s.Info.Callsign))}
}
