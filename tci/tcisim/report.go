package tcisim

import (
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/tci"
)

const (
	thetisModes = "AM,SAM,DSB,LSB,USB,NFM,FM,DIGL,DIGU,CWL,CWU"
	expertModes = "AM,LSB,USB,CW,NFM,WSPR,FT8,FT4,JT65,JT9,RTTY,BPSK,DIGL,DIGU,WFM,DRM"
	// tuneLag is how long after "trx" Thetis sends "tune".
	tuneLag = 100 * time.Millisecond
)

// subject is what a message is about.
type subject struct {
	command  tci.Command
	receiver int
	channel  tci.Channel
}

func subjectOf(m tci.Message) subject {
	switch m.Command {
	case tci.CmdStop:
		return subject{command: tci.CmdStart}
	case tci.CmdTXFrequencyEx:
		return subject{command: m.Command}
	}
	return subject{m.Command, m.Receiver, m.Channel}
}

// tell publishes the messages that are news.
func (s *Sim) tell(messages ...tci.Message) {
	for _, m := range messages {
		if s.told[subjectOf(m)] != m && s.server.Publish(m) == nil {
			s.told[subjectOf(m)] = m
		}
	}
}

func (s *Sim) modes() string {
	if s.thetis() {
		return thetisModes
	}
	return expertModes
}

// greet publishes all state for the first time, which sets the greeting's order.
func (s *Sim) greet() {
	top := 160 * shack.MHz
	if s.thetis() {
		top = 61440 * shack.KHz
	}
	s.tell(
		tci.Message{Command: tci.CmdProtocol, Text: "ExpertSDR3", Version: "2.0"},
		tci.Message{Command: tci.CmdDevice, Text: "SunSDR2PRO"},
		tci.Message{Command: tci.CmdReceiveOnly},
		tci.Message{Command: tci.CmdReceiverCount, Value: len(s.receivers)},
		tci.Message{Command: tci.CmdChannelCount, Value: 2},
		tci.Message{Command: tci.CmdVFOLimits, High: top},
		tci.Message{Command: tci.CmdIFLimits, Frequency: -24000, High: 24000},
		tci.Message{Command: tci.CmdModes, Text: s.modes()},
		tci.Message{Command: tci.CmdIQRate, Value: s.audio.iqRate},
		tci.Message{Command: tci.CmdAudioRate, Value: s.audio.rate},
		tci.Message{Command: tci.CmdVolume, Level: -10},
		tci.Message{Command: tci.CmdMute},
		tci.Message{Command: tci.CmdMonitor},
		tci.Message{Command: tci.CmdMonitorVolume, Level: -30},
		tci.Message{Command: tci.CmdCWSpeed, Value: 30},
	)
	for i := range s.receivers {
		s.tell(
			tci.Message{Command: tci.CmdCenter, Receiver: i, Frequency: *s.vfo(i, tci.VFOA)},
			tci.Message{Command: tci.CmdVFO, Receiver: i, Frequency: *s.vfo(i, tci.VFOA)},
			tci.Message{Command: tci.CmdVFO, Receiver: i, Channel: tci.VFOB, Frequency: *s.vfo(i, tci.VFOB)},
			tci.Message{Command: tci.CmdFilter, Receiver: i, Frequency: 100, High: 3000},
			tci.Message{Command: tci.CmdRXEnable, Receiver: i, On: i == 0},
		)
		for _, off := range []tci.Command{tci.CmdRIT, tci.CmdRITOffset, tci.CmdRXMute, tci.CmdLock, tci.CmdPTT, tci.CmdTune} {
			s.tell(tci.Message{Command: off, Receiver: i})
		}
	}
	if !s.thetis() {
		s.tell(tci.Message{Command: tci.CmdTXFrequency, Frequency: 1900 * shack.KHz})
	}
	s.tellTuning()
}

// tellTuning reports all that has changed but the key.
func (s *Sim) tellTuning() {
	for i, rx := range s.receivers {
		for _, channel := range []tci.Channel{tci.VFOA, tci.VFOB} {
			if !s.isStale(i, channel) {
				s.tell(tci.Message{Command: tci.CmdVFO, Receiver: i, Channel: channel, Frequency: *s.vfo(i, channel)})
			}
		}
		s.tell(
			tci.Message{Command: tci.CmdMode, Receiver: i, Mode: rx.mode},
			tci.Message{Command: tci.CmdSplit, Receiver: i, On: rx.split},
			tci.Message{Command: tci.CmdXITOffset, Receiver: i, Frequency: rx.xit},
			tci.Message{Command: tci.CmdXIT, Receiver: i, On: rx.xitOn},
			tci.Message{Command: tci.CmdDrive, Receiver: i, Value: rx.drive},
			tci.Message{Command: tci.CmdTuneDrive, Receiver: i, Value: rx.tuneDrive},
			tci.Message{Command: tci.CmdTXEnable, Receiver: i, On: !s.inhibited && (i == s.tx || !s.thetis())},
		)
	}
	if s.thetis() {
		s.tell(tci.Message{Command: tci.CmdTXFrequency, Frequency: s.dial()}, tci.Message{
			Command: tci.CmdTXFrequencyEx, Frequency: s.dial(), Text: bandName(s.dial()), On: s.tx == 1, Channel: s.transmitChannel(),
		})
	}
	if s.powered {
		s.tell(tci.Message{Command: tci.CmdStart})
	} else {
		s.tell(tci.Message{Command: tci.CmdStop})
	}
}

// isStale is true for the names under which Thetis does not push VFO B just now.
func (s *Sim) isStale(receiver int, channel tci.Channel) bool {
	isB := receiver == 1 || channel == tci.VFOB
	return s.thetis() && isB && (receiver != s.tx || channel != tci.VFOB)
}

func bandName(f shack.Frequency) string {
	if f.Band() == shack.NoBand {
		return "gen"
	}
	return "b" + f.Band().String()
}

// tellKey reports PTT and the carrier, as they are when each report falls due.
func (s *Sim) tellKey() {
	report := func(command tci.Command, delay time.Duration, on func() bool) {
		tell := func() {
			s.tell(tci.Message{Command: command, Receiver: s.tx, On: on()}, tci.Message{Command: command, Receiver: 1 - s.tx})
		}
		if delay <= 0 {
			tell()
			return
		}
		time.AfterFunc(delay, func() { s.change(tell) })
	}
	lag := s.cfg.ReportDelay
	report(tci.CmdPTT, lag, func() bool { return s.ptt || s.tune && s.thetis() })
	if s.thetis() && s.told[subject{command: tci.CmdTune, receiver: s.tx}].On != s.tune {
		lag += tuneLag
	}
	report(tci.CmdTune, lag, func() bool { return s.tune })
}
