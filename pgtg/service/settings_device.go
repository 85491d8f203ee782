package service

import (
	"encoding/json"
	"fmt"

	"github.com/shackkit/shack"
)

// DeviceSettings describe one device. Each type takes only some of the fields.
type DeviceSettings struct {
	// Type selects the driver, as in "kpa1500".
	Type string `json:"type"`
	// Address is a host, a host and port, or a serial port.
	Address string `json:"address,omitempty"`
	// Baud is the speed of a serial port; 0 means the usual one.
	Baud int `json:"baud,omitempty"`
	// Key says what keys an amplifier: a pin, "software" or "wired".
	Key string `json:"key,omitempty"`
	// Antennas are the radio's ports that lead to the device; nil means ANT1 and ANT2.
	Antennas []string `json:"antennas,omitempty"`
	// Bands limits an amplifier to these bands; nil means all that it has.
	Bands []shack.Band `json:"bands,omitempty"`
	// MaxDriveWatts keeps an amplifier out of line while the radio is set to more.
	MaxDriveWatts DriveLimits `json:"maxDriveWatts,omitempty"`
	// MAC is a KPA1500's hardware address, for wake-on-LAN.
	MAC string `json:"mac,omitempty"`
	// SharePort, unless nil, is a TCP port on which other programs can talk to an
	// Elecraft device, under the safety rules.
	SharePort *int `json:"sharePort,omitempty"`
	// PowerOn switches an Elecraft device on when the station starts.
	PowerOn bool `json:"powerOn,omitempty"`
	// CIVAddress is a receiver's bus address in hexadecimal; empty means 94.
	CIVAddress string `json:"civAddress,omitempty"`
	// Serial picks a Genius device by its serial number.
	Serial string `json:"serial,omitempty"`
	// Code is a Genius device's access code.
	Code string `json:"code,omitempty" jsonc:"exact"`
	// Band is the pin that gives an amplifier its band voltage.
	Band string `json:"band,omitempty"`
	// Millivolts calibrates that voltage for single bands.
	Millivolts map[shack.Band]int `json:"millivolts,omitempty"`
	// FullScaleMillivolts is the most that the pin gives; 0 means 3300 for PWM.
	FullScaleMillivolts int `json:"fullScaleMillivolts,omitempty"`
	// SettleMs is the time from a change of band to the key; 0 means the usual one.
	SettleMs int `json:"settleMs,omitempty"`
	// Outputs are those of a relay board.
	Outputs []OutputSettings `json:"outputs,omitempty"`
}

// OutputSettings describe one output of a relay board.
type OutputSettings struct {
	// Pin names the output.
	Pin string `json:"pin"`
	// Follows is "key", "operate", "tuning", "bypass" or "inline".
	Follows string `json:"follows"`
}

// DriveLimits holds watts by band. The entry for [shack.NoBand] stands for every
// band without its own. In JSON it is one figure, or an object such as
// {"20m": 35, "6m": 20, "other": 40}.
type DriveLimits map[shack.Band]float64

const otherBands = "other"

// MarshalJSON writes one figure if that is all there is.
func (d DriveLimits) MarshalJSON() ([]byte, error) {
	if watts, ok := d[shack.NoBand]; ok && len(d) == 1 {
		return json.Marshal(watts)
	}
	byName := map[string]float64{}
	for band, watts := range d {
		if band == shack.NoBand {
			byName[otherBands] = watts
		} else {
			byName[band.String()] = watts
		}
	}
	return json.Marshal(byName)
}

// UnmarshalJSON reads one figure or an object.
func (d *DriveLimits) UnmarshalJSON(data []byte) error {
	var all float64
	byName := map[string]float64{}
	if json.Unmarshal(data, &all) == nil {
		byName[otherBands] = all
	} else if json.Unmarshal(data, &byName) != nil {
		return fmt.Errorf(`expected watts, such as 40 or {"20m": 35, "other": 40}, found %s`, data)
	}
	limits := DriveLimits{}
	for name, watts := range byName {
		var band shack.Band
		if fold(name) != otherBands {
			if err := band.UnmarshalText([]byte(name)); err != nil {
				return err
			}
		}
		if _, twice := limits[band]; twice {
			return fmt.Errorf("%q is given twice", name)
		}
		limits[band] = watts
	}
	*d = limits
	return nil
}

// byBand spells the limits out for every band that has one.
func (d DriveLimits) byBand() map[shack.Band]float64 {
	limits := map[shack.Band]float64{}
	for band := range (^shack.BandSet(0)).All() {
		if watts, ok := d[band]; ok {
			limits[band] = watts
		} else if watts, ok := d[shack.NoBand]; ok {
			limits[band] = watts
		}
	}
	return limits
}
