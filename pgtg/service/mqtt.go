package service

import (
	"cmp"

	"github.com/shackkit/shack/internal/broker"
	"github.com/shackkit/shack/xpa/mqtt"
)

// MQTTSettings name a broker.
type MQTTSettings struct {
	// Broker is a host, a host and port, or a URL such as tcp://pi.lan:1883.
	Broker string `json:"broker"`
	// Username and Password log in to it.
	Username string `json:"username" jsonc:"exact"`
	Password string `json:"password" jsonc:"exact"`
	// Prefix begins every topic.
	Prefix string `json:"prefix"`
	// Name is the station's in Home Assistant; empty means Prefix.
	Name string `json:"name"`
	// HomeAssistant is that program's discovery prefix; empty means no discovery.
	HomeAssistant string `json:"homeAssistant"`
	// AllowTune lets a client of the broker start a tune cycle, which transmits.
	AllowTune bool `json:"allowTune"`
}

// DefaultMQTTSettings returns what an empty "mqtt" gives.
func DefaultMQTTSettings() *MQTTSettings {
	return &MQTTSettings{Broker: "tcp://127.0.0.1:1883", Prefix: mqtt.DefaultPrefix, HomeAssistant: "homeassistant"}
}

func (b *builder) checkMQTT() error {
	s := b.settings.MQTT
	if s == nil {
		return nil
	}
	if s.Password != "" && s.Username == "" {
		return mistake("mqtt.password", "is only sent with a username")
	}
	if s.HomeAssistant != "" && broker.CheckPrefix(s.HomeAssistant) != nil {
		return mistake("mqtt.homeAssistant", `%q cannot begin a topic; expected one such as "homeassistant", or "" for no discovery`, s.HomeAssistant)
	}
	_, err := broker.URL(s.Broker)
	return cmp.Or(at("mqtt.broker", err), at("mqtt.prefix", broker.CheckPrefix(s.Prefix)))
}
