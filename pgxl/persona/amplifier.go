package persona

import (
	"context"
	"fmt"
	"net"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/internal/device"
)

// Amplifier shows a [shack.Amplifier] as a Power Genius XL.
type Amplifier struct {
	amp      shack.Amplifier
	controls Controls
	radio    *smartsdr.Client
	cfg      Config
}

// NewAmplifier returns a persona that reads amp and works it through controls.
// The caller runs radio, which must carry no other persona. It does no I/O.
func NewAmplifier(amp shack.Amplifier, controls Controls, radio *smartsdr.Client, cfg Config) *Amplifier {
	return &Amplifier{amp: amp, controls: controls, radio: radio, cfg: cfg.withDefaults("Amplifier")}
}

// Serve takes connections on ln, usually at [pgxl.AmplifierPort], and registers
// that port on each connection to the radio. When ctx ends it zeroes the
// meters, closes ln and returns nil. End it before the radio's client, which
// carries those last values.
func (a *Amplifier) Serve(ctx context.Context, ln net.Listener) error {
	face := &amplifierFace{amp: a.amp, controls: a.controls}
	face.core = newCore(ctx, pgxl.PowerGeniusXL, a.radio, a.cfg, face)
	return face.serve(ln)
}

// amplifierFace is the amplifier's part of one call of Serve.
type amplifierFace struct {
	*core
	amp      shack.Amplifier
	controls Controls
}

func (f *amplifierFace) watch(ctx context.Context) error {
	return watch.Each(ctx, f.amp.WatchAmplifier, func(s shack.AmplifierState) {
		f.server.Publish(f.status(s).Push())
		if s.Connected {
			f.toasts.fault(s.Fault)
		}
	})
}

// status shows an amplifier that is off or out of reach in standby, with no readings.
func (f *amplifierFace) status(s shack.AmplifierState) device.AmplifierStatus {
	status := device.AmplifierStatus{Radio: f.radioName()}
	if !s.Connected {
		return status
	}
	status.Fault = s.Fault != "" // a fault can be why it is off
	if s.Powered {
		status.Operate, status.Keyed, status.BandA = s.Operate, s.Keyed, s.Band
		status.Watts, status.PeakWatts, status.SWR = s.ForwardWatts, s.ForwardWatts, s.SWR
		status.DrainVolts, status.Amps, status.PeakAmps = s.Volts, s.Amps, s.Amps
		status.Celsius = s.Celsius
	}
	return status
}

func (f *amplifierFace) readings() readings {
	s := f.amp.AmplifierState()
	if !s.Connected || !s.Powered {
		return readings{}
	}
	return readings{active: s.Keyed, watts: s.ForwardWatts, swr: s.SWR, driveWatts: s.DriveWatts, amps: s.Amps, celsius: s.Celsius}
}

func (f *amplifierFace) radioLost() {}

func (f *amplifierFace) handle(r *device.Request) {
	switch r.Name {
	case "status":
		r.Reply(f.status(f.amp.AmplifierState()).String())
	case "operate=":
		if n, ok := r.Choice("0", "1"); ok {
			f.setOperate(r, n == 1)
		}
	case "info":
		r.Reply(fmt.Sprintf("serial=%s version=%s protocol=1.0 mains=240", f.cfg.Serial, device.AmplifierVersion))
	case "setup read":
		r.Reply("ledintens=128 txdelay=0 inactivity-timeout=0 nickname=" + f.nickname + " authcode=")
	case "ifconf read":
		r.Reply(fmt.Sprintf("address=%v netmask=%v gateway=0.0.0.0 dhcp=false", r.LocalIP, netmask(r.LocalIP)))
	case "flexradio read=":
		if port, ok := r.Choice("A", "B"); ok {
			r.Reply(fmt.Sprintf("serial=%s txant=%s ptt=LAN active=%d", f.radioSerial(), f.cfg.Antennas[0], 1-port))
		}
	case "catradio read=":
		if _, ok := r.Choice("A", "B"); ok {
			r.Reply("active=0 type=None baud=4800 parity=N stopbits=1 civ=0")
		}
	case "auth code=":
		r.Reply("Authorized") // there is no code to get wrong
	default:
		handleOther(r)
	}
}

func (f *amplifierFace) setOperate(r *device.Request, on bool) {
	do := func(ctx context.Context) error { return f.controls.SetOperate(ctx, on) }
	if on {
		f.queue.add(do, f.answer(r, "operate"))
	} else {
		f.queue.addUrgent(do, f.answer(r, "standby"))
	}
}
