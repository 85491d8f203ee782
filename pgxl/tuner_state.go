package pgxl

import (
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// BandSource is where an input of a TGXL learns its frequency.
type BandSource int

// The sources.
const (
	SourceRFSense BandSource = iota
	SourceFlex
	SourceCAT
	SourcePinToBand
	SourceBCD
)

// TunerInput is what a TGXL reports of one input.
type TunerInput struct {
	// Frequency is 0 if unknown.
	Frequency shack.Frequency
	Source    BandSource
	// Radio is the name of the paired radio.
	Radio string
	// Antenna counts from 1.
	Antenna int
	// Keyed is the input's PTT.
	Keyed                     bool
	Bypassed, BypassOnReceive bool
}

// TunerState is what a TGXL has reported. Bypassed is true in standby too, Fault
// is an Alert that tells of a failure, and Antenna is 0 unless the model has
// three. Beyond the edges of [shack.TunerState], a change of Operate, Bypass,
// Active, Alert or an input's Keyed is an edge.
type TunerState struct {
	shack.TunerState
	Info Info
	// Operate and Bypass are the device's two flags. Bypass counts only in operate.
	Operate, Bypass bool
	// Active is the input in use.
	Active Input
	A, B   TunerInput
	// PeakWatts follows the envelope, and MaxWatts is its running maximum.
	PeakWatts, MaxWatts float64
	// C1, L and C2 are the relays' positions, from 0 to 255.
	C1, L, C2 int
	// Alert is the text on the device's display, such as "Tuned SWR: 1.13:1".
	Alert string

	wanted shack.Band // the last given to Follow
}

func tunerEdge(a, b TunerState) bool {
	return watch.TunerEdge(a.TunerState, b.TunerState) || a.Operate != b.Operate || a.Bypass != b.Bypass ||
		a.Active != b.Active || a.Alert != b.Alert || a.A.Keyed != b.A.Keyed || a.B.Keyed != b.B.Keyed
}

func (s *TunerState) merge(key, value string) {
	switch key {
	case "state":
		readFlag(&s.Operate, value)
	case "bypass":
		readFlag(&s.Bypass, value)
	case "tuning":
		if value == "1" && !s.Tuning {
			s.Alert = "" // it told of the last cycle
		}
		readFlag(&s.Tuning, value)
	case "active":
		if value == "1" || value == "2" {
			s.Active = Input(value[0] - '0')
		}
	case "fwd":
		readNumber(&s.ForwardWatts, value, shownWatts)
	case "peak":
		readNumber(&s.PeakWatts, value, shownWatts)
	case "max":
		readNumber(&s.MaxWatts, value, shownWatts)
	case "swr":
		readNumber(&s.SWR, value, shownSWR)
	case "relayC1":
		readWhole(&s.C1, value, 0)
	case "relayL":
		readWhole(&s.L, value, 0)
	case "relayC2":
		readWhole(&s.C2, value, 0)
	default:
		if name, input := cutInput(key, &s.A, &s.B); input != nil {
			input.merge(name, value)
		}
	}
}

func (in *TunerInput) merge(name, value string) {
	switch name {
	case "freq":
		if f, err := shack.ParseFrequency(value, shack.KHz); err == nil {
			in.Frequency = f
		}
	case "mode":
		readWhole((*int)(&in.Source), value, 0)
	case "flex":
		in.Radio = nickname(value)
	case "ant":
		readWhole(&in.Antenna, value, 1)
	case "ptt":
		readFlag(&in.Keyed, value)
	case "bypass":
		readFlag(&in.Bypassed, value)
	case "bypassRx":
		readFlag(&in.BypassOnReceive, value)
	}
}

// input returns the one that stands for the device.
func (s *TunerState) input(chosen Input) TunerInput {
	if showsB(chosen, s.wanted, s.A.Frequency.Band(), s.B.Frequency.Band(), s.A.Keyed, s.B.Keyed) {
		return s.B
	}
	return s.A
}

func (s *TunerState) derive(chosen Input) {
	input := s.input(chosen)
	s.Band, s.Bypassed, s.Antenna, s.Fault = input.Frequency.Band(), s.Bypass || !s.Operate, 0, ""
	if s.Info.ThreeWay {
		s.Antenna = input.Antenna
	}
	if !strings.HasPrefix(s.Alert, "Tuned") {
		s.Fault = s.Alert
	}
}
