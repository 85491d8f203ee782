package publisher

import (
	"crypto/sha256"
	"fmt"
	"strings"
)

// entity is a Home Assistant entity. Its key is that in the state, and the name
// of its command.
type entity struct {
	component, key, name string
	needs                Feature
	class, unit          string
}

var entities = []entity{
	{"sensor", "bridge", "Bridge", 0, "", ""},
	{"sensor", "frequencyHz", "Frequency", 0, "frequency", "Hz"},
	{"sensor", "band", "Band", 0, "", ""},
	{"sensor", "mode", "Mode", 0, "", ""},
	{"sensor", "fault", "Fault", 0, "", ""},
	{"sensor", "notKeyed", "Not keyed because", Amplifier, "", ""},
	{"sensor", "amplifierWatts", "Amplifier output", AmplifierMeters, "power", "W"},
	{"sensor", "amplifierSWR", "Amplifier SWR", AmplifierMeters, "", ":1"},
	{"sensor", "celsius", "Amplifier temperature", AmplifierMeters, "temperature", "°C"},
	{"sensor", "tunerWatts", "Tuner forward power", TunerMeters, "power", "W"},
	{"sensor", "tunerSWR", "Tuner SWR", TunerMeters, "", ":1"},
	{"binary_sensor", "radioConnected", "Radio link", 0, "connectivity", ""},
	{"binary_sensor", "amplifierConnected", "Amplifier link", Amplifier, "connectivity", ""},
	{"binary_sensor", "tunerConnected", "Tuner link", Tuner, "connectivity", ""},
	{"binary_sensor", "transmitting", "Transmitting", 0, "", ""},
	{"binary_sensor", "keyed", "Amplifier keyed", Amplifier, "", ""},
	{"binary_sensor", "tuning", "Tuning", Tuner, "", ""},
	{"switch", "power", "Power", Power, "", ""},
	{"switch", "operate", "Operate", Operate, "", ""},
	{"switch", "bypass", "Tuner bypass", Tuner, "", ""},
	{"number", "antenna", "Antenna", Antenna, "", ""},
	{"button", "tune", "Tune", Tune, "", ""},
	{"button", "clearFault", "Clear fault", ClearFault, "", ""},
}

// discovery is the payload that describes an entity.
type discovery struct {
	Name         string `json:"name"`
	UniqueID     string `json:"unique_id"`
	Availability string `json:"availability_topic"`
	State        string `json:"state_topic,omitempty"`
	Template     string `json:"value_template,omitempty"`
	Command      string `json:"command_topic,omitempty"`
	Class        string `json:"device_class,omitempty"`
	Unit         string `json:"unit_of_measurement,omitempty"`
	PayloadOn    string `json:"payload_on,omitempty"`
	PayloadOff   string `json:"payload_off,omitempty"`
	Min          int    `json:"min,omitempty"`
	Max          int    `json:"max,omitempty"`
	Mode         string `json:"mode,omitempty"`
	Device       struct {
		Identifiers []string `json:"identifiers"`
		Name        string   `json:"name"`
		Model       string   `json:"model"`
	} `json:"device"`
}

// node names the station in the few characters that discovery allows. The hash
// keeps "club/a" apart from "club_a".
func (c Config) node() string {
	legible := strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' || r >= '0' && r <= '9' {
			return r
		}
		return '_'
	}, strings.ToLower(c.Prefix))
	return fmt.Sprintf("%.32s_%.4x", legible, sha256.Sum256([]byte(c.Prefix)))
}

func (c Config) describe(e entity) discovery {
	d := discovery{Name: e.name, UniqueID: c.node() + "_" + e.key, Availability: c.topic("availability"), Class: e.class, Unit: e.unit}
	d.Device.Identifiers, d.Device.Name, d.Device.Model = []string{c.node()}, c.Name, "shack station"
	if e.component != "button" {
		d.State, d.Template = c.topic("state"), "{{ value_json."+e.key+" }}"
	}
	if !strings.HasSuffix(e.component, "sensor") {
		d.Command = c.topic("set/" + e.key)
	}
	switch e.component {
	case "switch", "binary_sensor":
		d.PayloadOn, d.PayloadOff = "True", "False" // as a template writes them
	case "number":
		d.Min, d.Max, d.Mode = 1, maxAntenna, "box"
	}
	return d
}

// announce describes what the station has, and withdraws what it may have had.
func (s *session) announce() {
	if s.HomeAssistant == "" {
		return
	}
	for _, e := range entities {
		topic := strings.Join([]string{s.HomeAssistant, e.component, s.node(), e.key, "config"}, "/")
		if s.has(e.needs) {
			s.publish(topic, s.describe(e), true)
		} else {
			s.conn.Publish(topic, "", true)
		}
	}
}
