package core

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
)

const maxSlices = 4

// Slice is one receiver.
type Slice struct {
	InUse bool
	// TX marks the slice that would transmit. At most one has it.
	TX        bool
	Frequency shack.Frequency
	Mode      shack.Mode
	Antenna   string
	XIT       bool
	XITOffset shack.Frequency
}

// Panel is what the operator has set.
type Panel struct {
	Slices [maxSlices]Slice
	// The powers are in percent, which is watts.
	Power, TunePower int
	// Tune is changed through [Core.SetTune].
	Tune bool
	// OnAir is true while the radio that a mirror shows is transmitting.
	OnAir bool
}

// TXSlice returns the transmit slice, or the zero slice.
func (p Panel) TXSlice() Slice {
	for _, s := range p.Slices {
		if s.InUse && s.TX {
			return s
		}
	}
	return Slice{}
}

// TXFrequency returns the frequency on which the slice would transmit.
func (s Slice) TXFrequency() shack.Frequency {
	if s.XIT {
		return s.Frequency + s.XITOffset
	}
	return s.Frequency
}

// Set changes the panel and tells the clients what differs.
func (c *Core) Set(change func(*Panel)) {
	c.locked(func() {
		c.change(Station, change)
		c.review()
	})
}

func (c *Core) change(from smartsdr.Handle, change func(*Panel)) {
	before := c.panel
	if change(&c.panel); c.panel == before {
		return
	}
	c.publish()
	// The transmit slice goes first, so that clients are never left without one.
	for _, tx := range [...]bool{true, false} {
		for i, s := range c.panel.Slices {
			if s.TX == tx {
				c.reportSlice(from, i, before)
			}
		}
	}
	if changed := delta(before.transmitFields(), c.panel.transmitFields()); changed != "" {
		c.broadcast(topicTransmit, c.cause(from), "transmit"+changed)
	}
}

func (c *Core) reportSlice(from smartsdr.Handle, i int, before Panel) {
	was, is := before.Slices[i], c.panel.Slices[i]
	changed := delta(c.sliceFields(before, i), c.sliceFields(c.panel, i))
	switch {
	case c.cfg.FlagIsPTT && is.InUse && (was.Frequency != is.Frequency || was.Mode != is.Mode):
		changed = c.pttFlagFields(is)
	case changed == "" && is.TX && c.panel.OnAir && !before.OnAir:
		changed = " tx=1"
	case changed == "":
		return
	}
	line := statusLine(c.cause(from), "slice "+strconv.Itoa(i)+changed)
	retuned := was.InUse && is.InUse && was.Frequency != is.Frequency
	for _, cl := range c.clients {
		// The client that tunes a slice gets no echo.
		if cl.topics&topicSlice != 0 && (!retuned || cl.handle != from) {
			cl.outbox.Send(line)
		}
	}
}

func (c *Core) tellSlices(cl *client) {
	for i, s := range c.panel.Slices {
		if !s.InUse {
			continue
		}
		c.tell(cl, "slice "+strconv.Itoa(i)+delta(nil, c.sliceFields(c.panel, i)))
		if c.cfg.FlagIsPTT {
			c.tell(cl, "slice "+strconv.Itoa(i)+c.pttFlagFields(s)+" active=1")
		}
	}
}

// pttFlagFields is the short form that goes with [Config].FlagIsPTT.
func (c *Core) pttFlagFields(s Slice) string {
	return " RF_frequency=" + megahertz(s.Frequency) + " mode=" + string(s.Mode) + " tx=" + bit(c.panel.OnAir)
}

// sliceFields returns the status of a slice as key=value items.
func (c *Core) sliceFields(p Panel, i int) []string {
	s := p.Slices[i]
	if !s.InUse {
		return []string{"in_use=0"}
	}
	fields := []string{
		"in_use=1", "RF_frequency=" + megahertz(s.Frequency), "client_handle=" + Station.String(),
		"index_letter=" + string(rune('A'+i)), "rit_on=0", "rit_freq=0",
		"xit_on=" + bit(s.XIT), fmt.Sprintf("xit_freq=%d", s.XITOffset), "rxant=ANT1", "mode=" + string(s.Mode),
	}
	if c.cfg.FlagIsPTT {
		s.TX = p.OnAir
	} else { // the short form could not keep these in step with the mode
		fields = append(fields, passband(s.Mode)...)
	}
	return append(fields, "txant="+s.Antenna, "qsk=0", "lock=0", "tx="+bit(s.TX), "active="+bit(i == 0),
		"ant_list=ANT1,ANT2,XVTA,XVTB", "tx_ant_list=ANT1,ANT2,XVTA,XVTB")
}

// passband is below the carrier in the lower-sideband modes, or a TGXL hangs up.
func passband(mode shack.Mode) []string {
	switch mode {
	case shack.ModeLSB, shack.ModeDataLSB:
		return []string{"filter_lo=-2900", "filter_hi=-100"}
	case shack.ModeUSB, shack.ModeDataUSB:
		return []string{"filter_lo=100", "filter_hi=2900"}
	case shack.ModeCW, shack.ModeRTTY:
		return []string{"filter_lo=-250", "filter_hi=250"}
	}
	return []string{"filter_lo=-3000", "filter_hi=3000"}
}

func (p Panel) transmitFields() []string {
	s := p.TXSlice()
	return []string{
		"freq=" + megahertz(s.Frequency), "rfpower=" + strconv.Itoa(p.Power), "tunepower=" + strconv.Itoa(p.TunePower),
		"tx_slice_mode=" + string(s.Mode), "tx_antenna=" + s.Antenna, "tune=" + bit(p.Tune),
	}
}

// delta returns the items of after that are not in before, each after a space.
func delta(before, after []string) string {
	var b strings.Builder
	for _, item := range after {
		if !slices.Contains(before, item) {
			b.WriteByte(' ')
			b.WriteString(item)
		}
	}
	return b.String()
}

func megahertz(f shack.Frequency) string { return strconv.FormatFloat(f.Megahertz(), 'f', 6, 64) }
