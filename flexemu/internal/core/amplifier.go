package core

import (
	"cmp"
	"net/netip"
	"strconv"
	"strings"

	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/accept"
)

// TunerModel is the model of a device that speaks as a tuner. Any other is an amplifier.
const TunerModel = "TunerGeniusXL"

// Device is a registered amplifier or tuner.
type Device struct {
	smartsdr.Amplifier
	// Linked is true while the device answers on the link that the radio dialled.
	Linked bool
	Meters []Meter
}

type amplifier struct {
	smartsdr.Amplifier
	relay  *accept.Outbox // nil while not linked
	seq    uint8
	retire func() // ends the dialling
}

func (a *amplifier) isTuner() bool { return a.Model == TunerModel }

func (a *amplifier) fields() []string {
	fields := []string{"ip=" + a.IP.String(), "model=" + a.Model, "serial_num=" + a.Serial, "ant=" + a.Antennas}
	switch {
	case a.isTuner():
		return append(fields, "operate="+bit(a.Operate), "bypass="+bit(a.Bypass), "tuning="+bit(a.Tuning))
	case a.State != "":
		return append(fields, "state="+a.State)
	}
	return fields
}

func (a *amplifier) status(known []string) string {
	return "amplifier " + a.Handle.String() + delta(known, a.fields())
}

// createAmplifier replaces what the connection registered before.
func (c *Core) createAmplifier(cl *client, r request) reply {
	ip, ipErr := netip.ParseAddr(r.field("ip"))
	port, portErr := strconv.ParseUint(r.field("port"), 10, 16)
	a := &amplifier{retire: func() {}, Amplifier: smartsdr.Amplifier{
		Handle: cl.handle, Model: r.field("model"), Serial: cmp.Or(r.field("serial_num"), r.field("serial")),
		IP: ip.Unmap().WithZone(""), Port: int(port), Antennas: r.field("ant"),
	}}
	wiring := strings.ReplaceAll(a.Antennas, ",", "")
	if ipErr != nil || portErr != nil || !isWord(a.Model, maxName) || !isWord(a.Serial, maxName) ||
		wiring != "" && !isWord(wiring, maxName) {
		return refuse(smartsdr.CodeBadArgument)
	}
	if cl.amplifier != nil {
		cl.amplifier.retire()
	} else {
		c.cfg.Logger.Info("device connected", "model", a.Model, "serial", a.Serial, "ip", a.IP)
	}
	cl.amplifier = a
	cl.registered.Raise()
	c.publish()
	c.broadcast(topicAmplifier, c.cause(cl.handle), a.status(nil))
	return reply{}
}

func (c *Core) removeAmplifier(cl *client) {
	if a := cl.amplifier; a != nil {
		cl.amplifier = nil
		c.cfg.Logger.Info("device disconnected", "model", a.Model, "serial", a.Serial)
		c.broadcast(topicAmplifier, 0, "amplifier "+a.Handle.String()+" removed")
	}
}

func (c *Core) amplifierCommand(r request) reply {
	if r.word(1) != "set" {
		return refuse(smartsdr.CodeUnknownCommand)
	}
	on, ok := parseBool(r.field("operate"))
	if !ok {
		return refuse(smartsdr.CodeBadField)
	}
	return c.relay(r.word(2), false, on, "operate="+bit(on))
}

func (c *Core) tunerCommand(r request) reply {
	switch r.word(1) {
	case "autotune":
		return c.relay(r.field("handle"), true, false, "autotune")
	case "set":
		var commands []string
		for _, setting := range [...][2]string{{"mode", "operate"}, {"bypass", "bypass"}} {
			value, given := r.fields.Get(setting[0])
			if on, ok := parseBool(value); ok {
				commands = append(commands, setting[1]+" set="+bit(on))
			} else if given {
				return refuse(smartsdr.CodeBadField)
			}
		}
		if commands == nil {
			return refuse(smartsdr.CodeBadField)
		}
		return c.relay(r.field("handle"), true, true, commands...)
	}
	return refuse(smartsdr.CodeUnknownCommand)
}

// relay passes commands on without awaiting the device. A mirror refuses those
// that would switch under RF.
func (c *Core) relay(handle string, tuner, switches bool, commands ...string) reply {
	h, _ := smartsdr.ParseHandle(handle) // no client is 0
	cl := c.clientOf(h)
	switch {
	case cl == nil || cl.amplifier == nil || cl.amplifier.isTuner() != tuner:
		return refuse(smartsdr.CodeNoSuchAmplifier)
	case cl.amplifier.relay == nil:
		return reply{smartsdr.CodeNoSuchAmplifier, "the device does not answer at the address that it registered"}
	case switches && c.cfg.Mirror && c.underRF():
		c.cfg.Logger.Warn("refused while transmitting", "model", cl.amplifier.Model, "command", commands[0])
		return reply{smartsdr.CodeBadArgument, "refused while transmitting"}
	}
	for _, text := range commands {
		cl.amplifier.send(text)
	}
	return reply{}
}
