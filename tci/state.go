package tci

import (
	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// State is what the server has reported on this link; the rest is zero. A change
// of Connected, Powered, or the Receiver, band, Keyed or Tuning of TX is an edge.
// Do not change the lists.
type State struct {
	shack.Link
	// Program, Version and Device are what the server calls itself. Several pose as ExpertSDR3.
	Program, Version, Device string
	// Thetis is true if the server has shown itself to be Thetis, under whatever name.
	Thetis bool
	// Powered is false while the radio is switched off.
	Powered bool
	// ReceiveOnly is true if the radio has no transmitter.
	ReceiveOnly bool
	// VFOLimits is the tuning range, and IFLimits the panorama about its centre.
	VFOLimits, IFLimits Range
	// Modes are the server's own names for its modulations.
	Modes []string
	// Receivers are indexed by their number. There are none while the link is
	// down, so prefer [State.Receiver] to an index.
	Receivers []Receiver
	// TX is the transmitter, as worked out from all the rest.
	TX Transmit
	// Mute and Monitor are the switches of the loudspeaker and the transmit monitor.
	Mute, Monitor bool
	// VolumeDB and MonitorDB are their levels.
	VolumeDB, MonitorDB float64
	// CWWordsPerMinute is the speed of [Client.SendCW].
	CWWordsPerMinute int
	// IQRate and AudioRate are in samples per second.
	IQRate, AudioRate int
	// These readings come after [Client.SetMeters].
	MicDBm, Watts, PeakWatts, SWR float64
}

// Receiver returns the receiver with that number, or the zero one if there is none.
func (s State) Receiver(number int) Receiver {
	if number < 0 || number >= len(s.Receivers) {
		return Receiver{}
	}
	return s.Receivers[number]
}

// Range is a span of frequencies or offsets.
type Range struct{ Low, High shack.Frequency }

// Transmit tells where the radio transmits, or will when it is keyed.
type Transmit struct {
	// Receiver is the one whose transmitter this is.
	Receiver int
	// Frequency has split and XIT applied, and is 0 if unknown. While the radio
	// receives, it enters another band only after [Config.Settle].
	Frequency shack.Frequency
	Mode      shack.Mode
	// Keyed is true if any receiver shows PTT or a tune carrier, and Tuning for the carrier.
	Keyed, Tuning bool
}

// Receiver is one receiver, with the transmitter that belongs to it.
type Receiver struct {
	// Enabled is true unless the server says that the receiver is off.
	Enabled bool
	// Center is the middle of the panorama and of the IQ stream.
	Center shack.Frequency
	// VFOs are indexed by [Channel].
	VFOs [2]VFO
	Mode shack.Mode
	// Filter is the passband about the carrier.
	Filter Range
	// Split is true if the transmitter is on [VFOB].
	Split    bool
	RIT, XIT Offset
	// TXEnabled is true if transmitting is permitted. PTT and Tune tell that it happens.
	TXEnabled, PTT, Tune bool
	// DrivePercent and TuneDrivePercent set the transmitter's power.
	DrivePercent, TuneDrivePercent int
	// AGCMode is "normal", "fast" or "off".
	AGCMode              string
	AGCGainDB, SquelchDB float64
	// These follow the commands of like name.
	Locked, Mute, Squelch, NoiseBlanker, NoiseReduction, NoiseCanceller bool
	AutoNotch, Notch, PeakFilter, Binaural, Surround                    bool
}

// VFO is one channel of a receiver.
type VFO struct {
	// Frequency is the dial, without RIT or XIT.
	Frequency shack.Frequency
	// Enabled is true if the channel is heard, as [VFOA] always is.
	Enabled, Locked     bool
	VolumeDB, BalanceDB float64
	// SignalDBm comes after [Client.SetMeters].
	SignalDBm float64
}

// Offset is RIT or XIT. It keeps its Frequency while it is off.
type Offset struct {
	On        bool
	Frequency shack.Frequency
}

func (o Offset) applied() shack.Frequency {
	if o.On {
		return o.Frequency
	}
	return 0
}

func (s State) radio() shack.RadioState {
	radio := shack.RadioState{Link: s.Link, Frequency: s.TX.Frequency, Band: s.TX.Frequency.Band(), Mode: s.TX.Mode, Tuning: s.TX.Tuning}
	if s.TX.Keyed {
		radio.Phase = shack.Transmitting
	}
	return radio
}

func edge(a, b State) bool {
	return a.Powered != b.Powered || a.TX.Receiver != b.TX.Receiver || watch.RadioEdge(a.radio(), b.radio())
}

// apply takes in what concerns the whole radio.
func (s *State) apply(m *Message) {
	switch m.Command {
	case CmdProtocol:
		s.Program, s.Version = m.Text, m.Version
	case CmdDevice:
		s.Device = m.Text
	case CmdStart, CmdStop:
		s.Powered = m.Command == CmdStart
	case CmdReceiveOnly:
		s.ReceiveOnly = m.On
	case CmdVFOLimits:
		s.VFOLimits = Range{m.Frequency, m.High}
	case CmdIFLimits:
		s.IFLimits = Range{m.Frequency, m.High}
	case CmdMute:
		s.Mute = m.On
	case CmdMonitor:
		s.Monitor = m.On
	case CmdVolume:
		s.VolumeDB = m.Level
	case CmdMonitorVolume:
		s.MonitorDB = m.Level
	case CmdCWSpeed:
		s.CWWordsPerMinute = m.Value
	case CmdIQRate:
		s.IQRate = m.Value
	case CmdAudioRate:
		s.AudioRate = m.Value
	case CmdTXSensors:
		s.MicDBm, s.Watts, s.PeakWatts, s.SWR = m.Level, m.Watts, m.PeakWatts, m.SWR
	case CmdTXPower:
		s.Watts = m.Watts
	case CmdTXSWR:
		s.SWR = m.SWR
	}
}

func (r *Receiver) apply(m *Message) {
	if flag := r.flag(m); flag != nil {
		*flag = m.On
		return
	}
	switch vfo := &r.VFOs[m.Channel]; m.Command {
	case CmdCenter:
		r.Center = m.Frequency
	case CmdVFO:
		vfo.Frequency = m.Frequency
	case CmdMode:
		if m.Mode != "" {
			r.Mode = shack.ParseMode(m.Mode)
		}
	case CmdFilter:
		r.Filter = Range{m.Frequency, m.High}
	case CmdRITOffset:
		r.RIT.Frequency = m.Frequency
	case CmdXITOffset:
		r.XIT.Frequency = m.Frequency
	case CmdDrive:
		r.DrivePercent = m.Value
	case CmdTuneDrive:
		r.TuneDrivePercent = m.Value
	case CmdAGCMode:
		r.AGCMode = m.Text
	case CmdAGCGain:
		r.AGCGainDB = m.Level
	case CmdSquelchLevel:
		r.SquelchDB = m.Level
	case CmdRXVolume:
		vfo.VolumeDB = m.Level
	case CmdBalance:
		vfo.BalanceDB = m.Level
	case CmdRXSensors, CmdChannelSensors, CmdSMeter:
		vfo.SignalDBm = m.Level
	}
}

// flag returns the switch that m sets, if any.
func (r *Receiver) flag(m *Message) *bool {
	switch m.Command {
	case CmdRXEnable:
		return &r.Enabled
	case CmdChannelEnable:
		return &r.VFOs[m.Channel].Enabled
	case CmdVFOLock:
		return &r.VFOs[m.Channel].Locked
	case CmdSplit:
		return &r.Split
	case CmdRIT:
		return &r.RIT.On
	case CmdXIT:
		return &r.XIT.On
	case CmdTXEnable:
		return &r.TXEnabled
	case CmdPTT:
		return &r.PTT
	case CmdTune:
		return &r.Tune
	case CmdLock:
		return &r.Locked
	case CmdRXMute:
		return &r.Mute
	case CmdSquelch:
		return &r.Squelch
	case CmdNoiseBlanker:
		return &r.NoiseBlanker
	case CmdNoiseReduction:
		return &r.NoiseReduction
	case CmdNoiseCanceller:
		return &r.NoiseCanceller
	case CmdAutoNotch:
		return &r.AutoNotch
	case CmdNotch:
		return &r.Notch
	case CmdPeakFilter:
		return &r.PeakFilter
	case CmdBinaural:
		return &r.Binaural
	case CmdSurround:
		return &r.Surround
	}
	return nil
}
