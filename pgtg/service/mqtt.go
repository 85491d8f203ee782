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
}

// DefaultMQTTSettings returns what an empty "mqtt" gives.
func DefaultMQTTSettings() *MQTTSettings {
	return &MQTTSettings{Broker: "tcp://127.0.0.1:1883", Prefix: mqtt.DefaultPrefix}
}

func (b *builder) checkMQTT() error {
	s := b.settings.MQTT
	if s == nil {
		return nil
	}
	if s.Password != "" && s.Username == "" {
		return mistake("mqtt.password", "is only sent with a username")
	}
	_, err := broker.URL(s.Broker)
	return cmp.Or(at("mqtt.broker", err), at("mqtt.prefix", broker.CheckPrefix(s.Prefix)))
}
