package tcisim

import (
	"slices"
	"strings"

	"github.com/shackkit/shack/tci"
)

// handle carries out a client's command. What it cannot use it ignores, as TCI has no refusal.
func (s *Sim) handle(p *tci.Peer, m tci.Message) {
	if m.Query || m.Receiver >= len(s.receivers) {
		return
	}
	s.change(func() {
		if !s.thetis() && m.Command != tci.CmdPTT && m.Command != tci.CmdTune && s.told[subjectOf(m)] == m {
			_ = s.server.Publish(m) // it was valid before
		}
		s.setRadio(p, m)
		s.setStreams(p, m)
	})
}

func (s *Sim) setRadio(p *tci.Peer, m tci.Message) {
	switch rx := &s.receivers[m.Receiver]; m.Command {
	case tci.CmdStart, tci.CmdStop:
		s.setPower(m.Command == tci.CmdStart)
	case tci.CmdVFO:
		if m.Frequency <= s.told[subject{command: tci.CmdVFOLimits}].High {
			s.tuneVFO(m.Receiver, m.Channel, m.Frequency)
		}
	case tci.CmdMode:
		if slices.Contains(strings.Split(s.modes(), ","), strings.ToUpper(m.Mode)) {
			s.setMode(m.Receiver, m.Mode)
		}
	case tci.CmdSplit:
		rx.split = m.On
	case tci.CmdXIT:
		s.setXIT(m.Receiver, func(rx *receiver) { rx.xitOn = m.On })
	case tci.CmdXITOffset:
		s.setXIT(m.Receiver, func(rx *receiver) { rx.xit = m.Frequency })
	case tci.CmdDrive:
		rx.drive = percent(m.Value)
	case tci.CmdTuneDrive:
		rx.tuneDrive = percent(m.Value)
	case tci.CmdPTT, tci.CmdKeyer:
		if s.key(&s.ptt, m) && m.On && strings.EqualFold(m.Text, "tci") {
			s.source = p
			s.askForAudio(p)
		}
	case tci.CmdTune:
		s.key(&s.tune, m)
	case tci.CmdCWText:
		s.morse = m.PlainText()
	case tci.CmdCWStop:
		s.morse = ""
	case tci.CmdCenter, tci.CmdFilter, tci.CmdRIT, tci.CmdRITOffset, tci.CmdLock, tci.CmdVFOLock, tci.CmdRXEnable, tci.CmdChannelEnable,
		tci.CmdVolume, tci.CmdMute, tci.CmdRXMute, tci.CmdRXVolume, tci.CmdBalance, tci.CmdMonitor, tci.CmdMonitorVolume,
		tci.CmdAGCMode, tci.CmdAGCGain, tci.CmdSquelch, tci.CmdSquelchLevel, tci.CmdNoiseBlanker, tci.CmdBlankerSettings,
		tci.CmdBinaural, tci.CmdNoiseReduction, tci.CmdNoiseCanceller, tci.CmdAutoNotch, tci.CmdPeakFilter, tci.CmdSurround,
		tci.CmdNotch, tci.CmdDIGLOffset, tci.CmdDIGUOffset, tci.CmdCWSpeed, tci.CmdCWDelay, tci.CmdKeyerSpeed, tci.CmdTXBuffering:
		s.tell(m) // kept, with no effect on the hardware
	}
}

// key works a flag for the receiver that m names, unless the other one is on the air.
func (s *Sim) key(flag *bool, m tci.Message) bool {
	if m.On && !s.ptt && !s.tune {
		s.tx = m.Receiver
	}
	if m.Receiver == s.tx {
		*flag = m.On
	}
	return m.Receiver == s.tx
}
