package pgxlsim

import (
	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/internal/device"
)

const (
	gain       = 30
	limitWatts = 2000
	matchedSWR = 1.1
)

// Input is one of the two radio inputs.
type Input struct {
	// Pairing is the one in effect, which changes only with a reboot.
	Pairing pgxl.Pairing
	// Registered is true from the end of registration with the paired radio until
	// that link is lost.
	Registered bool
	// Frequency, Band and Mode are those of the radio's transmit slice, and zero
	// while there is none on the paired antenna.
	Frequency shack.Frequency
	Band      shack.Band
	Mode      shack.Mode
	// KeyLine is the PTT socket, and LANKey the radio's interlock.
	KeyLine, LANKey bool
	// DriveWatts is the RF at the input.
	DriveWatts float64
}

func (in Input) keyed() bool { return in.KeyLine || in.LANKey }

// State is the simulated hardware. Every change is an edge.
type State struct {
	A, B    Input
	Operate bool
	// Keyed is true while an amplifier amplifies: in operate, with a key down on
	// an input that has a band. For a tuner any key counts.
	Keyed bool
	Fault bool
	// ForwardWatts is the RF at the output. SWR is what the device measures, or 0.
	ForwardWatts, SWR float64
	// Bypass, Tuning, Matched, ActiveB, Antenna and Relays (C1, L and C2) are a tuner's.
	Bypass, Tuning, Matched, ActiveB bool
	Antenna                          int
	Relays                           [3]uint8
	// Rebooting is true while the device is away after a save. An amplifier returns in standby.
	Rebooting bool
	// Reboots, Standbys and Tunes count saves, commands to stand by, and tune cycles begun.
	Reboots, Standbys, Tunes int
}

func (s *State) inputs() [2]*Input { return [2]*Input{&s.A, &s.B} }

func (s *State) input(input pgxl.Input) *Input {
	if input == pgxl.InputB {
		return &s.B
	}
	return &s.A
}

// SetKeyLine closes or opens the PTT socket of an input.
func (s *Sim) SetKeyLine(input pgxl.Input, on bool) {
	s.change(func() { s.state.input(input).KeyLine = on })
}

// SetDrive applies RF to an input; 0 ends it.
func (s *Sim) SetDrive(input pgxl.Input, watts float64) {
	s.change(func() { s.state.input(input).DriveWatts = watts })
}

// SetAntennaSWR sets the SWR of the antenna, which is 1.2 at first. A tuner loses its match.
func (s *Sim) SetAntennaSWR(swr float64) {
	s.change(func() { s.loadSWR, s.state.Matched = swr, false })
}

// SetOperate presses Operate or Standby on the front panel. Standby ends a fault.
func (s *Sim) SetOperate(on bool) { s.change(func() { s.setOperate(on) }) }

// SetFault gives an amplifier a fault, which forces standby, or lets it pass.
func (s *Sim) SetFault(on bool) {
	s.change(func() { s.state.Fault, s.state.Operate = on, s.state.Operate && !on })
}

func (s *Sim) setOperate(on bool) {
	s.state.Fault = s.state.Fault && on
	s.state.Operate = on && !s.state.Fault
}

// change runs f under the lock, works out what follows, and tells everyone.
func (s *Sim) change(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
	s.stepTune()
	s.measure()
	s.hub.Set(s.state)
	switch {
	case s.isTuner():
		s.server.Publish(s.tunerStatus().Push())
	case s.state.Rebooting:
		s.server.Publish("state=REBOOT")
	default:
		s.server.Publish(s.amplifierStatus().Push())
		for _, r := range s.radios {
			r.enable(s.state.Operate)
		}
	}
}

func (s *Sim) measure() {
	st := &s.state
	st.Keyed, st.ForwardWatts, st.SWR = false, 0, 0
	for _, in := range st.inputs() {
		watts := in.DriveWatts
		if s.isTuner() {
			st.Keyed = st.Keyed || in.keyed()
		} else if in.keyed() && st.Operate && in.Band != shack.NoBand && !st.Keyed {
			st.Keyed, watts = true, min(watts*gain, limitWatts)
		}
		st.ForwardWatts = max(st.ForwardWatts, watts)
	}
	s.maxWatts = max(s.maxWatts, st.ForwardWatts)
	switch {
	case st.ForwardWatts > 0 && st.Matched && st.Operate && !st.Bypass:
		st.SWR = matchedSWR
	case st.ForwardWatts > 0:
		st.SWR = s.loadSWR
	}
}

func (s *Sim) radioName() string {
	for _, in := range s.state.inputs() {
		if r := s.radios[in.Pairing.Serial]; r != nil {
			return r.name
		}
	}
	return ""
}

func (s *Sim) amplifierStatus() device.AmplifierStatus {
	st := s.state
	status := device.AmplifierStatus{
		Operate: st.Operate, Keyed: st.Keyed, InputB: !st.A.keyed() || st.A.Band == shack.NoBand, Fault: st.Fault,
		BandA: st.A.Band, BandB: st.B.Band, Radio: s.radioName(), MainsVolts: 240, Celsius: 25, HarmonicLoadCelsius: 24,
		FanMode: s.settings["hidden"].get("fanmode"),
	}
	if s.settings["hidden"].get("meffa") == "AUTO" {
		status.Efficiency = string(pgxl.EfficiencyStandby)
	}
	if st.Keyed {
		status.Watts, status.PeakWatts, status.SWR = st.ForwardWatts, st.ForwardWatts, st.SWR
		status.DrainVolts, status.Amps, status.PeakAmps = 52, st.ForwardWatts/32, st.ForwardWatts/32
	}
	return status
}

func (s *Sim) tunerStatus() device.TunerStatus {
	st := s.state
	return device.TunerStatus{
		Operate: st.Operate, Bypass: st.Bypass, Tuning: st.Tuning, Keyed: st.A.keyed(), Radio: s.radioName(),
		Band: st.A.Band, Frequency: st.A.Frequency, Antenna: st.Antenna,
		Watts: st.ForwardWatts, PeakWatts: st.ForwardWatts, MaxWatts: s.maxWatts, SWR: st.SWR,
		RelayC1: st.Relays[0], RelayL: st.Relays[1], RelayC2: st.Relays[2],
		UnpairedA: st.A.Pairing.Serial == "", PairedB: st.B.Pairing.Serial != "",
		KeyedB: st.B.keyed(), ActiveB: st.ActiveB, FrequencyB: st.B.Frequency,
	}
}
