package core

import (
	"slices"
	"strconv"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
)

var (
	modes    = []string{"LSB", "USB", "AM", "CW", "DIGL", "DIGU", "SAM", "FM", "NFM", "DFM", "RTTY"}
	antennas = []string{"ANT1", "ANT2", "XVTA", "XVTB"}
)

// NearestMode returns the FlexRadio mode that stands for another radio's.
func NearestMode(mode shack.Mode) shack.Mode {
	switch {
	case slices.Contains(modes, string(mode)):
		return mode
	case mode == shack.ModeCWReverse, mode == "CWU", mode == "CWL": // Thetis names the sideband
		return shack.ModeCW
	case mode == shack.ModeRTTYReverse:
		return shack.ModeRTTY
	case mode == "WFM":
		return shack.ModeFM
	}
	return shack.ModeUSB
}

// NearestAntenna returns name if a FlexRadio has such an antenna, or else the first.
func NearestAntenna(name string) string {
	return antennas[max(0, slices.Index(antennas, name))]
}

// keyWord returns the argument of "xmit" or "transmit tune".
func (r request) keyWord() (word string, isKey bool) {
	if r.word(0) == "xmit" {
		return r.word(1), true
	}
	return r.word(2), r.word(0) == "transmit" && r.word(1) == "tune"
}

// refuseControl answers for a mirror. An unkey succeeds and changes nothing.
func (c *Core) refuseControl(r request) reply {
	word, isKey := r.keyWord()
	switch on, ok := parseBool(word); {
	case !isKey || !ok:
		return refuse(smartsdr.CodeBadArgument)
	case on:
		c.cfg.Logger.Info("a device asked for a carrier; start it at the radio")
		return refuse(smartsdr.CodeNotReadyToTransmit)
	}
	return reply{}
}

// control tunes and keys the radio.
func (c *Core) control(r request) reply {
	defer c.review()
	if word, isKey := r.keyWord(); isKey {
		on, ok := parseBool(word)
		switch {
		case !ok:
			return refuse(smartsdr.CodeBadArgument)
		case on && !c.panel.TXSlice().InUse:
			return refuse(smartsdr.CodeNoTransmitter)
		case r.word(0) == "xmit":
			c.key.ptt, c.key.source = on, "SW"
		default:
			c.setTune(r.from, on)
		}
		return reply{}
	}
	next := c.panel
	result := next.apply(r)
	if !result.code.Failed() {
		c.change(r.from, func(p *Panel) { *p = next })
	}
	return result
}

// apply may leave p half changed if it refuses.
func (p *Panel) apply(r request) reply {
	var set func(key, value string) bool
	switch r.word(0) + " " + r.word(1) {
	case "transmit set":
		set = p.setTransmit
	case "slice set", "slice s", "slice tune", "slice t", "slice remove", "slice r":
		i, err := strconv.Atoi(r.word(2))
		if err != nil || i < 0 || i >= maxSlices || !p.Slices[i].InUse {
			return refuse(smartsdr.CodeBadArgument)
		}
		switch r.word(1)[0] {
		case 't':
			return p.Slices[i].tune(r.word(3))
		case 'r':
			p.Slices[i] = Slice{}
			return reply{}
		}
		set = func(key, value string) bool { return p.setSlice(i, key, value) }
	default:
		return refuse(smartsdr.CodeUnknownCommand)
	}
	for key, value := range r.fields.All() {
		if !set(key, value) {
			return refuse(smartsdr.CodeBadField)
		}
	}
	return reply{}
}

func (s *Slice) tune(word string) reply {
	f, err := shack.ParseFrequency(word, shack.MHz)
	if err != nil || f == 0 {
		return refuse(smartsdr.CodeBadArgument)
	}
	s.Frequency = f
	return reply{}
}

func (p *Panel) setTransmit(key, value string) bool {
	percent, err := strconv.Atoi(value)
	switch key {
	case "rfpower":
		p.Power = percent
	case "tunepower":
		p.TunePower = percent
	default:
		return false
	}
	return err == nil && percent >= 0 && percent <= 100
}

func (p *Panel) setSlice(i int, key, value string) (ok bool) {
	s := &p.Slices[i]
	switch key {
	case "mode":
		s.Mode = shack.ParseMode(value)
		return slices.Contains(modes, string(s.Mode))
	case "txant":
		s.Antenna = value
		return slices.Contains(antennas, value)
	case "xit_on":
		s.XIT, ok = parseBool(value)
	case "xit_freq":
		hz, err := strconv.Atoi(value)
		s.XITOffset = shack.Frequency(hz)
		return err == nil && hz >= -99999 && hz <= 99999
	case "tx":
		if s.TX, ok = parseBool(value); s.TX {
			for other := range p.Slices {
				p.Slices[other].TX = other == i
			}
		}
	}
	return ok
}
