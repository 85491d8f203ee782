package service

import (
	"encoding/json"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg"
)

// device is an entry of "devices", made.
type device struct {
	id, name string // as on the WebSocket API
	entry    DeviceSettings
	driver   shack.Follower // nil for one that works beside the engine, unseen by the API
	// softwareKey is what "key": "software" means; nil if it has none.
	softwareKey shack.Switch
	// power holds the limits of its power meter. Without a Max it has no meters.
	power pgtg.Meter
	// values returns its data in the API's own shape for it; nil means the generic one.
	values func() pgtg.Values
}

func (d *device) amplifier() shack.Amplifier {
	amp, _ := d.driver.(shack.Amplifier)
	return amp
}

func (d *device) tuner() shack.Tuner {
	tuner, _ := d.driver.(shack.Tuner)
	return tuner
}

func (d *device) generic() pgtg.Generic {
	var g pgtg.Generic
	var band shack.Band
	if tuner := d.tuner(); tuner != nil {
		s := tuner.TunerState()
		g.Tuner, g.Bypassed, g.Tuning, g.Antenna = true, s.Bypassed, s.Tuning, s.Antenna
		g.Connected, g.Powered, g.Fault, band = s.Connected, s.Powered, s.Fault, s.Band
	}
	if amp := d.amplifier(); amp != nil {
		s := amp.AmplifierState()
		g.Amplifier, g.Operate, g.Keyed = true, s.Operate, s.Keyed
		g.Connected, g.Powered, g.Fault, band = s.Connected, s.Powered, s.Fault, s.Band
	}
	if band != shack.NoBand {
		g.Band = band.String()
	}
	return g
}

// report returns the device as the API shows it. The specified shapes cannot say
// that a link is down or name a fault, so those keys are added while they apply.
func (d *device) report() pgtg.Device {
	generic := d.generic()
	if d.values == nil {
		return pgtg.Device{ID: d.id, Name: d.name, Values: generic}
	}
	report := pgtg.Device{ID: d.id, Name: d.name, Values: d.values()}
	switch {
	case !generic.Connected:
		report.Extra = map[string]json.RawMessage{"connected": []byte("false")}
	case generic.Fault != "":
		text, _ := json.Marshal(generic.Fault) // a string always encodes
		report.Extra = map[string]json.RawMessage{"FaultDesc": text}
	}
	return report
}
