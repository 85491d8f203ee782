package core

import (
	"time"

	"github.com/shackkit/shack/flexemu/smartsdr"
)

// The times of the interlock cycle, as recorded from a FLEX-8600.
const (
	// KeyDelay runs from the last "interlock ready" to RF.
	KeyDelay     = 30 * time.Millisecond
	readyTimeout = 500 * time.Millisecond
	unkeyTime    = 2 * time.Millisecond
	// stationHold is how long READY still names the station that transmitted.
	stationHold = 430 * time.Millisecond
)

const interlockSettings = "interlock acc_txreq_enable=0 rca_txreq_enable=0 acc_tx_enabled=0 tx1_enabled=0 tx2_enabled=0 " +
	"tx3_enabled=0 tx_delay=0 acc_tx_delay=0 tx1_delay=0 tx2_delay=0 tx3_delay=0 acc_txreq_polarity=0 rca_txreq_polarity=0 timeout=0"

// keyer is the transmitter's state machine.
type keyer struct {
	ptt    bool
	source string // of ptt

	shown      smartsdr.Interlock
	amplifiers string
	timeouts   int

	next     *time.Timer // the step that time alone brings
	deadline time.Time   // of the present request
	starting bool        // all are ready, and next starts the RF
}

// SetPTT presses or releases the microphone's key.
func (c *Core) SetPTT(on bool) {
	c.locked(func() {
		c.key.ptt, c.key.source = on, "MIC"
		c.review()
	})
}

// SetTune starts or stops the tune carrier.
func (c *Core) SetTune(on bool) { c.locked(func() { c.setTune(Station, on) }) }

// setTune reports "tune=1" before the transmission and "tune=0" after it.
func (c *Core) setTune(from smartsdr.Handle, on bool) {
	if !on && !c.key.ptt {
		c.unkey()
	}
	c.change(from, func(p *Panel) { p.Tune = on })
	c.review()
}

// review takes the step that the keys and interlocks now call for.
func (c *Core) review() {
	hasSlice := c.panel.TXSlice().InUse
	if !hasSlice && (c.key.ptt || c.panel.Tune) {
		c.key.ptt = false
		c.setTune(0, false)
	}
	switch state := c.key.shown.State; {
	case !c.key.ptt && !c.panel.Tune:
		c.unkey()
		if state == smartsdr.InterlockReady && !hasSlice || state == smartsdr.InterlockReceive && hasSlice {
			c.after(0, nil)
			c.showIdle(0)
		}
	case state == smartsdr.InterlockPTTRequested:
		c.awaitReady()
	case !c.keyed():
		c.request()
	}
}

func (c *Core) keyed() bool {
	state := c.key.shown.State
	return state == smartsdr.InterlockPTTRequested || state == smartsdr.InterlockTransmitting || state == smartsdr.InterlockTXFault
}

func (c *Core) request() {
	if c.key.shown.State == smartsdr.InterlockUnkeyRequested {
		c.showIdle(Station)
	}
	for _, cl := range c.clients {
		cl.late = false
	}
	source := c.key.source
	if c.panel.Tune {
		source = "TUNE"
	}
	c.key.deadline, c.key.starting = time.Now().Add(readyTimeout), false
	c.after(readyTimeout, c.timeOut)
	c.show(smartsdr.Interlock{State: smartsdr.InterlockPTTRequested, Reason: c.holder(), Source: source, Station: Station})
	c.awaitReady()
}

func (c *Core) awaitReady() {
	ready := c.holder() == ""
	if ready == c.key.starting {
		return
	}
	switch c.key.starting = ready; {
	case !ready:
		c.after(time.Until(c.key.deadline), c.timeOut)
	case c.cfg.KeyDelay > 0 && c.inLine() != "":
		c.after(c.cfg.KeyDelay, c.transmit)
	default:
		c.transmit()
	}
}

func (c *Core) transmit() {
	c.after(0, nil)
	c.show(smartsdr.Interlock{State: smartsdr.InterlockTransmitting, Source: c.key.shown.Source, Station: Station})
}

// timeOut drops the request, so that only a new key-down can transmit.
func (c *Core) timeOut() {
	c.cfg.Logger.Warn("no answer to the key request", "interlock", c.holder())
	c.key.timeouts++
	c.toast(0, smartsdr.Message{Code: smartsdr.CodeInterlockBlocks, Text: "Interlock is preventing transmission"})
	c.key.ptt = false
	c.setTune(0, false)
}

// trip cuts the RF, until the key is released, if the interlock guards it.
func (c *Core) trip(id int) {
	for _, i := range c.interlocks {
		if i.id == id && c.guards(i) && c.key.shown.State == smartsdr.InterlockTransmitting {
			c.show(smartsdr.Interlock{
				State: smartsdr.InterlockTXFault, Reason: i.reason(), Source: c.key.shown.Source, Blocked: true, Station: Station,
			})
		}
	}
}

func (c *Core) unkey() {
	if !c.keyed() {
		return
	}
	for _, i := range c.interlocks {
		i.Ready = i.Ready && i.kind != "AMP"
	}
	c.show(smartsdr.Interlock{State: smartsdr.InterlockUnkeyRequested, Reason: c.holder(), Station: Station})
	c.after(unkeyTime, func() {
		c.showIdle(Station)
		c.after(stationHold, c.rest)
	})
}

// rest ends what is left of the cycle after an unkey.
func (c *Core) rest() {
	c.after(0, nil)
	if c.key.shown.Station != 0 {
		c.showIdle(0)
	}
}

// after replaces the pending step. With nil there is none.
func (c *Core) after(d time.Duration, step func()) {
	if c.key.next != nil {
		c.key.next.Stop()
		c.key.next = nil
	}
	if step == nil {
		return
	}
	var timer *time.Timer
	timer = time.AfterFunc(d, func() {
		c.locked(func() {
			if c.key.next == timer {
				step()
			}
		})
	})
	c.key.next = timer
}

func (c *Core) idleStatus(station smartsdr.Handle) smartsdr.Interlock {
	if !c.panel.TXSlice().InUse {
		return smartsdr.Interlock{State: smartsdr.InterlockReceive, Reason: "NO_TX_ASSIGNED", Blocked: true}
	}
	return smartsdr.Interlock{State: smartsdr.InterlockReady, Station: station}
}

// showIdle repeats READY with the name of an interlock, as a radio does.
func (c *Core) showIdle(station smartsdr.Handle) {
	status := c.idleStatus(station)
	c.show(status)
	if status.Reason = c.holder(); status.Reason != "" && !status.Blocked {
		c.show(status)
	}
}

// show tells every client, since a Genius hears this without subscribing.
func (c *Core) show(status smartsdr.Interlock) {
	c.key.shown, c.key.amplifiers = status, ""
	if status.State == smartsdr.InterlockTransmitting {
		c.key.amplifiers = c.inLine()
	}
	c.publish()
	line := statusLine(0, interlockStatus(status, c.key.amplifiers))
	for _, cl := range c.clients {
		if !cl.late {
			cl.outbox.Send(line)
		}
	}
}

// tellInterlock gives a subscriber the present state. A mirror never repeats a
// key-down, which could key an amplifier under RF.
func (c *Core) tellInterlock(cl *client) {
	switch {
	case cl.late:
		c.tell(cl, interlockStatus(c.idleStatus(0), ""))
	case !c.cfg.Mirror || !c.keyed():
		c.tell(cl, interlockStatus(c.key.shown, c.key.amplifiers))
	}
}

func interlockStatus(s smartsdr.Interlock, amplifiers string) string {
	return "interlock tx_client_handle=" + s.Station.String() + " state=" + string(s.State) + " reason=" + s.Reason +
		" source=" + s.Source + " tx_allowed=" + bit(!s.Blocked) + " amplifier=" + amplifiers
}
