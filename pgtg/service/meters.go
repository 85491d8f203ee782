package service

import (
	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/bridge"
)

// metersOf lists the meters of a station. Either device may be nil.
func metersOf(amp, tuner *device) []pgtg.Meter {
	var meters []pgtg.Meter
	add := func(power pgtg.Meter, forward, swr string) {
		power.Name, power.Units = forward, pgtg.UnitWatts
		meters = append(meters, power, pgtg.Meter{Name: swr, Units: pgtg.UnitSWR, Min: 1, Max: 3})
	}
	if amp != nil && amp.power.Max > 0 {
		add(amp.power, pgtg.AmpForward, pgtg.AmpSWR)
		meters = append(meters, pgtg.Meter{Name: pgtg.AmpTemperature, Units: pgtg.UnitCelsius, Max: 60})
	}
	if tuner != nil && tuner.power.Max > 0 {
		add(tuner.power, pgtg.TunerForward, pgtg.TunerSWR)
	}
	return meters
}

// transmitting also believes the amplifier, which a wire may have keyed.
func transmitting(s bridge.State) bool {
	return s.Radio.Phase == shack.Transmitting || s.Amplifier.Connected && s.Amplifier.Keyed
}

// readingsOf leaves out the meters of a device whose link is down. In receive,
// power and SWR are at rest, although some devices hold their last values.
func readingsOf(s bridge.State) map[string]float64 {
	readings := map[string]float64{}
	add := func(forward, swr string, watts, ratio float64) {
		readings[forward], readings[swr] = 0, 1
		if transmitting(s) {
			readings[forward], readings[swr] = watts, max(1, ratio)
		}
	}
	if s.Amplifier.Connected {
		add(pgtg.AmpForward, pgtg.AmpSWR, s.Amplifier.ForwardWatts, s.Amplifier.SWR)
		readings[pgtg.AmpTemperature] = s.Amplifier.Celsius
	}
	if s.Tuner.Connected {
		add(pgtg.TunerForward, pgtg.TunerSWR, s.Tuner.ForwardWatts, s.Tuner.SWR)
	}
	return readings
}
