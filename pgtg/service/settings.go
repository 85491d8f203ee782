package service

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"strconv"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/vita49"
)

// formatVersion is the newest version of the settings format.
const formatVersion = 1

// Settings describe a station, as its settings file does. Start from
// [DefaultSettings]. Wherever a port is listened on, 0 means any free one.
type Settings struct {
	// File is where the settings came from, if anywhere. Relative paths start at
	// its folder, and changes are saved to it.
	File string `json:"-"`
	// Version is that of the format.
	Version int `json:"version"`

	// WebSocketPort counts down while it is busy. The port found is saved.
	WebSocketPort int `json:"webSocketPort"`
	// Listen is the address that servers bind; empty means all interfaces.
	Listen string `json:"listen"`
	// Discovery is where FlexRadios' announcements are listened for.
	Discovery string `json:"discovery"`
	// AutoStart starts the station without waiting for a client's request.
	AutoStart bool `json:"autoStart"`

	// Token, Allow and AllowOrigins are as in [shack.Access].
	Token        string         `json:"token" jsonc:"exact"`
	Allow        []netip.Prefix `json:"allow"`
	AllowOrigins []string       `json:"allowOrigins"`

	// Radios lists the radios. The station follows the first.
	Radios []RadioSettings `json:"radios"`
	// Devices lists at most one amplifier and one tuner.
	Devices []DeviceSettings `json:"devices"`

	// WhenUnreachable is "barefoot" or "inhibit": what the radio does while the
	// link to the amplifier or its key is down.
	WhenUnreachable string `json:"whenUnreachable"`
	// KeyAmpDuringTune leaves the amplifier in line under a tune carrier.
	KeyAmpDuringTune bool `json:"keyAmpDuringTune"`
	// KeyLeadMs is the time from a confirmed key to "ready".
	KeyLeadMs int `json:"keyLeadMs"`
	// KeyTailMs is the time from the end of RF to the unkey.
	KeyTailMs int `json:"keyTailMs"`
	// TXLimitSeconds is the longest transmission; 0 means no limit.
	TXLimitSeconds int `json:"txLimitSeconds"`
	// TXBlockSeconds is how long transmitting is blocked after the limit.
	TXBlockSeconds int `json:"txBlockSeconds"`

	// Persona shows the amplifier and the tuner in SmartSDR.
	Persona PersonaSettings `json:"persona"`
}

// RadioSettings describe one radio. Each type takes only some of the fields.
type RadioSettings struct {
	// ID names the radio in other settings and in the log; empty means its type.
	ID string `json:"id"`
	// Type selects the driver, as in "flex".
	Type string `json:"type"`
	// Address is a host, a host and port, a URL or a serial port.
	Address string `json:"address,omitempty"`
	// Baud is the speed of a serial port; 0 means the usual one.
	Baud int `json:"baud,omitempty"`
	// Serial picks a FlexRadio by its serial number.
	Serial string `json:"serial,omitempty"`
	// MeterPort is a FlexRadio's UDP port for meter values; 0 means the usual one.
	MeterPort int `json:"meterPort,omitempty"`
}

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
}

// PersonaSettings say how devices are shown to a FlexRadio as Genius units.
type PersonaSettings struct {
	// Enabled turns it on.
	Enabled bool `json:"enabled"`
	// AmplifierPort and TunerPort are where the radio and SmartSDR connect.
	AmplifierPort int `json:"amplifierPort"`
	TunerPort     int `json:"tunerPort"`
}

// DefaultSettings returns the settings that an empty file gives.
func DefaultSettings() Settings {
	return Settings{
		Version:         formatVersion,
		WebSocketPort:   pgtg.DefaultPort,
		Discovery:       ":" + strconv.Itoa(vita49.DiscoveryPort),
		AutoStart:       true,
		Allow:           []netip.Prefix{},
		AllowOrigins:    []string{},
		Radios:          []RadioSettings{},
		Devices:         []DeviceSettings{},
		WhenUnreachable: barefoot,
		KeyLeadMs:       5,
		TXBlockSeconds:  60,
		Persona:         PersonaSettings{Enabled: true, AmplifierPort: pgxl.AmplifierPort, TunerPort: pgxl.TunerPort},
	}
}

const mask = "********"

// Masked returns the settings with their secrets hidden, fit to be shown.
func (s Settings) Masked() Settings {
	for _, secret := range []*string{&s.Token} {
		if *secret != "" {
			*secret = mask
		}
	}
	return s
}

func (s *Settings) access() shack.Access {
	return shack.Access{Token: s.Token, Allow: s.Allow, AllowOrigins: s.AllowOrigins}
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
