package core

import "github.com/shackkit/shack/flexemu/smartsdr"

// topic is a set of kinds of status.
type topic uint8

const (
	topicSlice topic = 1 << iota
	topicTransmit
	topicAmplifier
	topicMeter
	topicRadio
)

// topics maps to 0 what a radio knows and this one never reports.
var topics = map[string]topic{
	"slice": topicSlice, "tx": topicTransmit, "amplifier": topicAmplifier, "meter": topicMeter, "radio": topicRadio,
	"atu": 0, "client": 0, "xvtr": 0, "pan": 0, "gps": 0, "audio_stream": 0, "cwx": 0, "memories": 0,
	"daxiq": 0, "dax": 0, "usb_cable": 0, "tnf": 0, "spot": 0, "scu": 0, "foundation": 0, "apd": 0,
}

// subscribe sends the present state before the reply, as a radio does.
func (c *Core) subscribe(cl *client, r request) reply {
	t, known := topics[r.word(1)]
	if !known {
		return refuse(smartsdr.CodeInvalidSubscription)
	}
	if c.cfg.Mirror && t == topicSlice {
		t |= topicTransmit // a Genius never asks for it, and may take its band from it
	}
	if r.word(0) == "unsub" {
		cl.topics &^= t
		return reply{}
	}
	cl.topics |= t
	if t&topicRadio != 0 {
		c.tell(cl, c.cfg.Identity.status())
	}
	if t&topicSlice != 0 {
		c.tellSlices(cl)
	}
	if t&topicTransmit != 0 {
		c.tell(cl, "transmit"+delta(nil, c.panel.transmitFields()))
		c.tellInterlock(cl)
	}
	for _, other := range c.clients {
		if t == topicAmplifier && other.amplifier != nil {
			c.tell(cl, other.amplifier.status(nil))
		}
		if t == topicMeter {
			for _, m := range other.meters {
				c.tell(cl, m.status(other.handle))
			}
		}
	}
	return reply{}
}
