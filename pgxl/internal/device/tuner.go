package device

import (
	"fmt"
	"math"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/internal/word"
)

// tunerFloorWatts is the noise that an idle TGXL reports, 21 dBm.
const tunerFloorWatts = 0.126

// TunerStatus is what a TGXL reports. Unless it says otherwise, a FlexRadio is on
// port A and nothing on port B.
type TunerStatus struct {
	Operate, Bypass, Tuning, Keyed bool
	// Radio is the name of the paired radio.
	Radio     string
	Band      shack.Band
	Frequency shack.Frequency
	// Antenna counts from 1. The line counts from 0, and has no word for unknown.
	Antenna                    int
	Watts, PeakWatts, MaxWatts float64
	SWR                        float64 // 0 means no reading
	RelayC1, RelayL, RelayC2   uint8

	UnpairedA, PairedB, KeyedB, ActiveB bool
	FrequencyB                          shack.Frequency
}

// Push returns the body that announces a change of state.
func (s TunerStatus) Push() string {
	return fmt.Sprintf("state bypassA=0 bypassRxA=0 antA=%d bypassB=0 bypassRxB=0 antB=0 state=%d tuning=%d bypass=%d %s",
		max(s.Antenna-1, 0), bit(s.Operate), bit(s.Tuning), bit(s.Bypass), s.relays())
}

// String returns the body of the answer to "status". The band is a count from
// 160 m, which is what a real unit's 6 on 14 MHz fits.
func (s TunerStatus) String() string {
	radio := word.Of(s.Radio)
	return fmt.Sprintf("status fwd=%.2f peak=%.2f max=%.2f swr=%.4f "+
		"pttA=%d bandA=%d modeA=%d flexA=%s freqA=%.3f bypassA=0 bypassRxA=0 antA=%d "+
		"pttB=%d bandB=%d modeB=%d flexB=%s freqB=%.3f bypassB=0 bypassRxB=0 antB=0 "+
		"state=%d active=%d tuning=%d bypass=%d ag=0 %s",
		tunerDBm(s.Watts), tunerDBm(s.PeakWatts), tunerDBm(s.MaxWatts), -pgxl.ReturnLoss(s.SWR),
		bit(s.Keyed), uint8(s.Band), bit(!s.UnpairedA), radio, kilohertz(s.Frequency), max(s.Antenna-1, 0),
		bit(s.KeyedB), uint8(s.FrequencyB.Band()), bit(s.PairedB), radio, kilohertz(s.FrequencyB),
		bit(s.Operate), 1+bit(s.ActiveB), bit(s.Tuning), bit(s.Bypass), s.relays())
}

func kilohertz(f shack.Frequency) float64 { return float64(f) / float64(shack.KHz) }

func (s TunerStatus) relays() string {
	return fmt.Sprintf("relayC1=%d relayL=%d relayC2=%d", s.RelayC1, s.RelayL, s.RelayC2)
}

// tunerDBm has a lower floor than [pgxl.DBm]: a tuner's clients would show 30 dBm as 1 W.
func tunerDBm(watts float64) float64 {
	if watts > tunerFloorWatts {
		return 10*math.Log10(watts) + 30
	}
	return 21
}

func bit(on bool) int {
	if on {
		return 1
	}
	return 0
}
