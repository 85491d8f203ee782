package xpa

import (
	"fmt"
	"strconv"
	"time"

	"github.com/shackkit/shack"
)

var errSourceChanged = fmt.Errorf("%w: the source of PTT has changed", shack.ErrNotConnected)

// update makes a change under the lock, and publishes what follows from it.
func (c *Controller) update(change func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change()
	c.settle()
}

// settle tells the engine first, and then the APIs.
func (c *Controller) settle() {
	now, s := time.Now(), &c.now
	was, radio := c.radio.Get(), c.compose()
	if radio.At = was.At; !sameRadio(radio, was) {
		radio.At = now
		c.radio.Set(radio)
	}

	s.BlockSeconds = int(max(0, s.station.BlockedUntil.Sub(now)+time.Second-1) / time.Second)
	keyDown := was.Connected && was.Phase != shack.Transmitting && radio.Phase == shack.Transmitting
	switch {
	case keyDown && s.Band == 0:
		c.say(bandNotSet)
	case keyDown && s.BlockSeconds == 0:
		s.Transmitting, c.keyedAt = true, now
		c.tick.Raise()
	case radio.Phase != shack.Transmitting || s.Band == 0:
		s.Transmitting = false
	}
	if s.TXSeconds = 0; s.Transmitting {
		s.TXSeconds = int(now.Sub(c.keyedAt) / time.Second)
	}
	s.Link = radio.Link

	old := c.views.Get()
	if stateChanged(old.State, s.State) || old.station != s.station || old.rigAddr != s.rigAddr || !sameError(old.Err, s.Err) {
		c.sayChanges(old.State, s.State)
		c.views.Set(*s)
	}
}

// sameError goes by the text, since not all errors can be compared.
func sameError(a, b error) bool {
	return a == nil && b == nil || a != nil && b != nil && a.Error() == b.Error()
}

func sameRadio(a, b shack.RadioState) bool {
	same := sameError(a.Err, b.Err)
	a.Err, b.Err = nil, nil
	return same && a == b
}

// compose returns the radio that the engine is to see.
func (c *Controller) compose() shack.RadioState {
	s := &c.now
	radio := shack.RadioState{Link: shack.Link{Connected: true}}
	switch {
	case s.Mode == ModeNone:
	case s.Mode.FollowsRadio():
		radio = c.sources[s.Mode]
		c.adopt(radio)
	case c.holder != nil:
		radio.Phase = shack.Transmitting
	}
	if c.keysByInput() {
		if radio.Phase = shack.Receiving; c.ptt.Active {
			radio.Phase = shack.Transmitting
		}
		if c.cfg.PTT != nil && !c.ptt.Connected {
			radio.Link = c.ptt.Link
		}
	}
	if c.stopped {
		radio.Link = shack.Link{Err: shack.ErrClosed}
	}
	if !radio.Connected {
		c.request.withdraw()
		return shack.RadioState{Link: radio.Link}
	}
	radio.Band, radio.Frequency = s.Band.Amateur(), s.Frequency
	if BandAt(s.Frequency) != s.Band { // it is left from before
		radio.Frequency = 0
	}
	if s.Mode != ModeElecraft && s.RigMode != noRigMode {
		radio.Mode = shack.ParseMode(s.RigMode)
	}
	radio.Phase, radio.Interlocked = c.requestedPhase(radio.Phase)
	return radio
}

// keysByInput reports whether only the PTT input can key.
func (c *Controller) keysByInput() bool {
	s := &c.now
	return s.Mode != ModeNone && !s.SerialOnly && (s.Hybrid || s.Mode.keysByCable() && c.cfg.PTT != nil)
}

// adopt takes band, frequency and modulation from a radio.
func (c *Controller) adopt(radio shack.RadioState) {
	if !radio.Connected {
		return
	}
	s := &c.now
	s.Band = bandOfRadio(radio)
	if radio.Frequency != 0 {
		s.Frequency = radio.Frequency
	}
	if name := s.Mode.rigModeName(radio.Mode); checkRigMode(name) == nil {
		s.RigMode = name
	}
}

// changeSource ends any transmission at once and makes a change. A PTT that is
// already down in the new source is no key-down.
func (c *Controller) changeSource(change func()) {
	c.update(func() {
		wasIdle := c.radio.Get().Phase == shack.Receiving
		c.holder = nil
		change()
		if !wasIdle || c.compose().Phase != shack.Receiving {
			c.breakOff()
		}
	})
}

// breakOff shows the engine a lost radio, at which it unkeys without a tail.
func (c *Controller) breakOff() {
	c.holder, c.now.Transmitting = nil, false
	c.radio.Set(shack.RadioState{Link: shack.Link{At: time.Now(), Err: errSourceChanged}})
}

// sayChanges puts a change of state in the console's words.
func (c *Controller) sayChanges(old, s State) {
	if len(c.consoles) == 0 {
		return
	}
	if s.Mode != old.Mode {
		c.sayMode()
	}
	if s.Frequency != old.Frequency {
		c.say("frequency " + hertz(s.Frequency))
		if s.Band == 0 && s.Frequency != 0 {
			c.say("No matching band found for " + hertz(s.Frequency))
		}
	}
	if s.Band != old.Band {
		c.say("band " + s.Band.String())
	}
	if s.RigMode != old.RigMode {
		c.say("rigmode " + s.RigMode)
	}
	if s.Transmitting != old.Transmitting {
		c.say("state " + txWord(s.Transmitting))
	}
	if s.Transmitting && (!old.Transmitting || s.TXSeconds != old.TXSeconds) {
		c.say("txtime " + strconv.Itoa(s.TXSeconds))
	}
	switch s.BlockSeconds {
	case old.BlockSeconds:
	case 0:
		c.print("txblocktimer end")
	default:
		c.say("txblocktimer " + strconv.Itoa(s.BlockSeconds))
	}
}

func (c *Controller) sayMode() {
	c.say("mode " + string(c.now.Mode))
	if c.now.Hybrid {
		c.say("hybrid mode for PTT is enabled")
	}
}
