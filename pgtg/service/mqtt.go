package service

// MQTTSettings name a broker.
type MQTTSettings struct {
	// Password is the broker's.
	Password string `json:"password" jsonc:"exact"`
}

// DefaultMQTTSettings returns what an empty "mqtt" gives.
func DefaultMQTTSettings() *MQTTSettings { return &MQTTSettings{} }
