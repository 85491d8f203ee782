package pgxl

import (
	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// Status is what a PGXL is doing. The set is open.
type Status string

// The known statuses.
const (
	StatusPowerUp   Status = "POWERUP"
	StatusSelfCheck Status = "SELFCHECK"
	StatusStandby   Status = "STANDBY"
	StatusIdle      Status = "IDLE" // in operate, and not keyed
	StatusTransmitA Status = "TRANSMIT_A"
	StatusTransmitB Status = "TRANSMIT_B"
	StatusFault     Status = "FAULT"
	StatusReboot    Status = "REBOOT"
)

// FanMode is how hard a PGXL cools.
type FanMode string

// The fan modes.
const (
	FanStandard  FanMode = "STANDARD"
	FanContest   FanMode = "CONTEST"
	FanBroadcast FanMode = "BROADCAST"
)

// Efficiency is the state of a PGXL's maximum efficiency algorithm, MEffA.
type Efficiency string

// The states of the algorithm.
const (
	EfficiencyOff     Efficiency = "OFF"
	EfficiencyStandby Efficiency = "STANDBY" // on, and not at work
	EfficiencyActive  Efficiency = "ACTIVE"
)

// AmplifierInput is what a PGXL reports of one input.
type AmplifierInput struct {
	Band shack.Band
	// Source is the device's word for where the band comes from, such as "FLEX".
	Source string
	// Radio is the name of the paired radio.
	Radio string
	// Bias is the device's word for the class, such as "RADIO_AB".
	Bias string
}

// AmplifierState is what a PGXL has reported. It gives no drive power and no
// cause for a fault. Beyond the edges of [shack.AmplifierState], a change of
// Status or of an input is an edge.
type AmplifierState struct {
	shack.AmplifierState
	Info   Info
	Status Status
	A, B   AmplifierInput

	PeakWatts, PeakAmps, MainsVolts, HarmonicLoadCelsius float64

	FanMode    FanMode
	Efficiency Efficiency

	wanted shack.Band // the last given to Follow
}

func amplifierEdge(a, b AmplifierState) bool {
	return watch.AmplifierEdge(a.AmplifierState, b.AmplifierState) || a.Status != b.Status || a.A != b.A || a.B != b.B
}

func (s *AmplifierState) merge(key, value string) {
	switch key {
	case "state":
		s.mergeStatus(Status(value))
	case "fwd":
		readNumber(&s.ForwardWatts, value, shownWatts)
	case "peakfwd":
		readNumber(&s.PeakWatts, value, shownWatts)
	case "swr":
		readNumber(&s.SWR, value, shownSWR)
	case "temp":
		readNumber(&s.Celsius, value, asIs)
	case "hltemp":
		readNumber(&s.HarmonicLoadCelsius, value, asIs)
	case "vac":
		readNumber(&s.MainsVolts, value, asIs)
	case "vdd":
		readNumber(&s.Volts, value, asIs)
	case "id":
		readNumber(&s.Amps, value, asIs)
	case "peakid":
		readNumber(&s.PeakAmps, value, asIs)
	case "fanmode":
		s.FanMode = FanMode(value)
	case "meffa":
		s.Efficiency = Efficiency(value)
	default:
		if name, input := cutInput(key, &s.A, &s.B); input != nil {
			input.merge(name, value)
		}
	}
}

// mergeStatus lets an unknown status change neither Operate nor Keyed.
func (s *AmplifierState) mergeStatus(status Status) {
	s.Status = status
	switch status {
	case StatusIdle, StatusTransmitA, StatusTransmitB:
		s.Operate, s.Keyed, s.Fault = true, status != StatusIdle, ""
	case StatusPowerUp, StatusSelfCheck, StatusStandby, StatusReboot:
		s.Operate, s.Keyed, s.Fault = false, false, ""
	case StatusFault:
		s.Operate, s.Keyed, s.Fault = false, false, "see the amplifier's display"
	}
}

func (in *AmplifierInput) merge(name, value string) {
	switch name {
	case "band":
		readBand(&in.Band, value)
	case "bsrc":
		in.Source = value
	case "flex":
		in.Radio = nickname(value)
	case "bias":
		in.Bias = value
	}
}

func (s *AmplifierState) derive(chosen Input) {
	s.Band = s.A.Band
	if showsB(chosen, s.wanted, s.A.Band, s.B.Band, s.Status == StatusTransmitA, s.Status == StatusTransmitB) {
		s.Band = s.B.Band
	}
}
