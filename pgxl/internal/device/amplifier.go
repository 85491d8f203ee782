package device

import (
	"cmp"
	"fmt"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/internal/word"
)

// The firmware whose lines this package writes.
const (
	AmplifierVersion = "3.8.9"
	TunerVersion     = "1.2.17"
)

// AmplifierStatus is what a PGXL reports.
type AmplifierStatus struct {
	Operate, Keyed, Fault bool
	// InputB says that it is port B that is keyed.
	InputB       bool
	BandA, BandB shack.Band
	// Radio is the name of the paired radio.
	Radio                        string
	MainsVolts, DrainVolts       float64
	Amps, PeakAmps               float64
	Watts, PeakWatts             float64
	SWR                          float64 // 0 means no reading
	Celsius, HarmonicLoadCelsius float64
	BiasA, BiasB                 string // empty means RADIO_AB
	FanMode                      string // empty means STANDARD
	Efficiency                   string // empty means OFF
}

// state names the state. SmartSDR shows every state but STANDBY as Operate, so
// a key line that is down in standby must not count.
func (s AmplifierStatus) state() string {
	switch {
	case s.Fault:
		return "FAULT"
	case !s.Operate:
		return "STANDBY"
	case s.Keyed && s.InputB:
		return "TRANSMIT_B"
	case s.Keyed:
		return "TRANSMIT_A"
	default:
		return "IDLE"
	}
}

// Push returns the body that announces a change of state.
func (s AmplifierStatus) Push() string { return "state=" + s.state() }

// String returns the body of the reply to "status".
func (s AmplifierStatus) String() string {
	radio := word.Of(s.Radio)
	return fmt.Sprintf("state=%s bandA=%d bandB=%d bsrcA=FLEX bsrcB=FLEX bsrcAutoA=0 bsrcAutoB=0 flexA=%s flexB=%s "+
		"vac=%.0f vdd=%.1f id=%.1f peakid=%.1f fwd=%.1f peakfwd=%.1f swr=%.1f temp=%.1f "+
		"cntfreq=0 cat1freq=0 cat2freq=0 hltemp=%.1f biasA=%s biasB=%s fanmode=%s meffa=%s",
		s.state(), s.BandA.Meters(), s.BandB.Meters(), radio, radio,
		s.MainsVolts, s.DrainVolts, s.Amps, s.PeakAmps,
		pgxl.DBm(s.Watts), pgxl.DBm(s.PeakWatts), -pgxl.ReturnLoss(s.SWR), s.Celsius,
		s.HarmonicLoadCelsius, cmp.Or(s.BiasA, "RADIO_AB"), cmp.Or(s.BiasB, "RADIO_AB"),
		cmp.Or(s.FanMode, "STANDARD"), cmp.Or(s.Efficiency, "OFF"))
}
