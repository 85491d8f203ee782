package service

import (
	"net/netip"
	"slices"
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

	// Recordings is the folder in which a flight recording is saved on a fault.
	// Empty means "recordings" beside File, and without a File that none is saved.
	Recordings string `json:"recordings"`

	// Persona shows the amplifier and the tuner in SmartSDR.
	Persona PersonaSettings `json:"persona"`
	// FlexEmulator shows another radio to a Genius amplifier or tuner as a FlexRadio.
	FlexEmulator FlexEmulatorSettings `json:"flexEmulator"`
	// MQTT, XPA and IWI each turn their part on, unless they are nil.
	MQTT *MQTTSettings `json:"mqtt,omitempty"`
	XPA  *XPASettings  `json:"xpa,omitempty"`
	IWI  *IWISettings  `json:"iwi,omitempty"`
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
		FlexEmulator:    defaultFlexEmulator(),
	}
}

const mask = "********"

// Masked returns the settings with their secrets hidden, fit to be shown.
func (s Settings) Masked() Settings {
	if s.MQTT != nil {
		s.MQTT = new(*s.MQTT)
	}
	s.Devices = slices.Clone(s.Devices)
	for _, secret := range s.secretFields() {
		if *secret != "" {
			*secret = mask
		}
	}
	return s
}

func (s *Settings) secretFields() []*string {
	fields := []*string{&s.Token}
	if s.MQTT != nil {
		fields = append(fields, &s.MQTT.Password)
	}
	for i := range s.Devices {
		fields = append(fields, &s.Devices[i].Code)
	}
	return fields
}

func (s *Settings) secrets() (secrets []string) {
	for _, field := range s.secretFields() {
		secrets = append(secrets, *field)
	}
	return secrets
}

func (s *Settings) access() shack.Access {
	return shack.Access{Token: s.Token, Allow: s.Allow, AllowOrigins: s.AllowOrigins}
}
