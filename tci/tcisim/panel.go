package tcisim

import (
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/tci"
)

// SetFrequency tunes the first receiver's VFO A, which transmits unless split is
// on. Like all of the front panel it also works under RF, and on any frequency.
func (s *Sim) SetFrequency(f shack.Frequency) { s.change(func() { s.tuneVFO(0, tci.VFOA, max(0, f)) }) }

// SetSplit has the first receiver transmit on VFO B at tx. With 0 it uses VFO A.
func (s *Sim) SetSplit(tx shack.Frequency) {
	s.change(func() {
		if s.receivers[0].split = tx > 0; tx > 0 {
			s.tuneVFO(0, tci.VFOB, tx)
		}
	})
}

// SetSecondReceiver switches the second receiver on at f, and has PTT and tune
// key it. With 0 it goes off and the first one transmits. ExpertSDR does not tell
// its clients of that choice before the key-down.
func (s *Sim) SetSecondReceiver(f shack.Frequency) {
	s.change(func() {
		if s.tx = 0; f > 0 {
			s.tx = 1
			s.tuneVFO(1, tci.VFOA, f)
		}
		s.tell(tci.Message{Command: tci.CmdRXEnable, Receiver: 1, On: f > 0})
	})
}

// SetXIT sets the transmitter's offset. 0 turns it off.
func (s *Sim) SetXIT(offset shack.Frequency) {
	s.change(func() { s.setXIT(s.tx, func(rx *receiver) { rx.xit, rx.xitOn = offset, offset != 0 }) })
}

// SetMode sets the mode of the receiver that transmits.
func (s *Sim) SetMode(mode shack.Mode) { s.change(func() { s.setMode(s.tx, string(mode)) }) }

// SetWatts sets the transmit power, held within 0 to 100 W.
func (s *Sim) SetWatts(watts int) { s.change(func() { s.receivers[s.tx].drive = percent(watts) }) }

// SetTuneWatts sets the power of the tune carrier, held within 0 to 100 W.
func (s *Sim) SetTuneWatts(watts int) {
	s.change(func() { s.receivers[s.tx].tuneDrive = percent(watts) })
}

// SetPTT presses or releases the key. RF follows at once, and clients are told after.
func (s *Sim) SetPTT(on bool) { s.change(func() { s.ptt = on }) }

// SetTune starts or stops the tune carrier.
func (s *Sim) SetTune(on bool) { s.change(func() { s.tune = on }) }

// SetPower switches the radio on or off. Its server stays up.
func (s *Sim) SetPower(on bool) { s.change(func() { s.setPower(on) }) }

// SetInhibit makes the radio ignore every request to key, as outside its bands.
func (s *Sim) SetInhibit(on bool) { s.change(func() { s.inhibited = on }) }

// Say sends messages to the clients without touching the hardware, as for a
// click on a spot.
func (s *Sim) Say(messages ...tci.Message) error { return s.server.Publish(messages...) }

func (s *Sim) setPower(on bool) {
	started := on && !s.powered
	if s.powered = on; started && !s.thetis() {
		s.tell(tci.Message{Command: tci.CmdStart}, tci.Message{Command: tci.CmdTXFrequency, Frequency: s.dial()})
	}
}

func percent(n int) int { return max(0, min(100, n)) }

func (s *Sim) tuneVFO(receiver int, channel tci.Channel, f shack.Frequency) {
	vfo := s.vfo(receiver, channel)
	before := *vfo
	*vfo = f
	if !s.thetis() && channel == tci.VFOA && f.Band() != before.Band() {
		// VFO B is dragged along by its old offset, until tellTuning puts it right.
		s.tell(tci.Message{Command: tci.CmdVFO, Receiver: receiver, Frequency: f},
			tci.Message{Command: tci.CmdVFO, Receiver: receiver, Channel: tci.VFOB, Frequency: max(0, *s.vfo(receiver, tci.VFOB)+f-before)})
	}
}

// setXIT changes one receiver, or both on Thetis, where XIT is global.
func (s *Sim) setXIT(index int, change func(*receiver)) {
	for i := range s.receivers {
		if i == index || s.thetis() {
			change(&s.receivers[i])
		}
	}
}

func (s *Sim) setMode(receiver int, name string) {
	name = strings.ToUpper(name)
	switch mode := shack.ParseMode(name); {
	case mode == shack.ModeCW && s.thetis():
		name = "CWU"
	case mode == shack.ModeCWReverse && s.thetis():
		name = "CWL"
	case mode == shack.ModeFM && !s.thetis():
		name = "NFM"
	case name == "":
		return
	}
	s.receivers[receiver].mode = name
}
