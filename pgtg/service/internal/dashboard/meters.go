package dashboard

import (
	"cmp"
	"time"
)

// peakHold is how long a bar keeps its highest reading.
const peakHold = 3 * time.Second

// The IDs of the meters.
const (
	powerMeter       = "power"
	swrMeter         = "swr"
	temperatureMeter = "temperature"
)

type meter struct {
	ID string `json:"id"`
	// The scale is green from Min, yellow from Yellow and red from Red to Max.
	Min    float64 `json:"min"`
	Yellow float64 `json:"yellow"`
	Red    float64 `json:"red"`
	Max    float64 `json:"max"`
	// Value and Peak are 0 where there is no reading of SWR.
	Value float64 `json:"value"`
	Peak  float64 `json:"peak"`
	Stale bool    `json:"stale"`
}

// metersOf reads the meters that the station has. Power and SWR are the
// amplifier's while it measures RF, and otherwise the tuner's. In receive they
// are at rest, although some devices hold their last values.
func metersOf(s *Station) (meters []meter) {
	ampMeasures, tunerMeasures := s.AmplifierModel.Power.Max > 0, s.TunerModel.Power.Max > 0
	if ampMeasures || tunerMeasures {
		scale := s.TunerModel.Power
		if ampMeasures {
			scale = s.AmplifierModel.Power
		}
		fromAmp, fromTuner := ampMeasures && s.Amplifier.Connected, tunerMeasures && s.Tuner.Connected
		var watts, swr float64
		switch {
		case !s.onAir():
		case fromAmp && s.Amplifier.ForwardWatts > 0:
			watts, swr = s.Amplifier.ForwardWatts, s.Amplifier.SWR
		case fromTuner && s.Tuner.ForwardWatts > 0:
			watts, swr = s.Tuner.ForwardWatts, s.Tuner.SWR
		}
		stale := !fromAmp && !fromTuner
		meters = append(meters,
			meter{
				ID: powerMeter, Yellow: cmp.Or(scale.GreenMax, 0.5*scale.Max), Red: cmp.Or(scale.YellowMax, 0.8*scale.Max), Max: scale.Max,
				Value: finite(watts), Stale: stale,
			},
			meter{ID: swrMeter, Min: 1, Yellow: 1.5, Red: 2, Max: 3, Value: finite(swr), Stale: stale},
		)
	}
	if s.Amplifier.Celsius != 0 || ampMeasures {
		meters = append(meters, meter{
			ID: temperatureMeter, Yellow: 60, Red: 80, Max: 100, Value: finite(s.Amplifier.Celsius),
			Stale: !s.Amplifier.Connected || !s.Amplifier.Powered,
		})
	}
	return meters
}

// peaks holds the highest recent reading of each meter, by ID.
type peaks map[string]peak

type peak struct {
	value float64
	at    time.Time
}

// hold notes m's reading and sets its Peak.
func (p peaks) hold(m *meter, now time.Time) {
	if m.Stale {
		delete(p, m.ID)
		return
	}
	if held := p[m.ID]; m.Value >= held.value || now.Sub(held.at) >= peakHold {
		p[m.ID] = peak{m.Value, now}
	}
	m.Peak = p[m.ID].value
}
