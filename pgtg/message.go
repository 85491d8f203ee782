package pgtg

import (
	"encoding/json"
	"time"
)

// Message is one of the message structs of this package, as a value.
type Message interface {
	// Type returns the message's "type" field.
	Type() string
}

// The commands of the command endpoint. Case does not matter.
const (
	RequestStart     = "RequestStart"
	RequestStop      = "RequestStop"
	RequestRestart   = "RequestRestart"
	RequestStatus    = "RequestStatus"
	RequestRadioList = "RequestRadioList"
	RequestSendToast = "RequestSendToast"
)

// Command asks something of the bridge.
type Command struct {
	Command string `json:"command"`
	// Data is the text of a toast.
	Data string `json:"data,omitempty"`
}

// Response answers a [Command], whose name it echoes.
type Response struct {
	Command string      `json:"command"`
	State   BridgeState `json:"state"`
	// Data is the radio list as JSON, or why a toast was not shown.
	Data string `json:"data,omitempty"`
}

// StatusChange announces a new state of the bridge.
type StatusChange struct {
	State BridgeState `json:"state"`
}

// The names of the usual meters. AmpSWR and TunerSWR carry SWR, although their
// names on the wire suggest return loss.
const (
	AmpForward     = "AMP_FWD"
	AmpSWR         = "AMP_RL"
	AmpTemperature = "AMP_TEMP"
	TunerForward   = "TUNER_FWD"
	TunerSWR       = "TUNER_RL"
)

// The units of the usual meters.
const (
	UnitWatts   = "Watts"
	UnitSWR     = "SWR"
	UnitCelsius = "C"
)

// Meter describes one meter and its scale.
type Meter struct {
	Name  string  `json:"name"`
	Units string  `json:"units"`
	Min   float64 `json:"min"`
	Max   float64 `json:"max"`
	// GreenMax and YellowMax end the green and yellow parts of a power scale,
	// inclusive. With a GreenMax of 0 those end at 50 % and 80 % of the scale.
	GreenMax  float64 `json:"greenMax,omitempty"`
	YellowMax float64 `json:"yellowMax,omitempty"`
}

// MeterConfig lists the meters.
type MeterConfig struct {
	Meters []Meter `json:"meters"`
}

// Reading is a meter's value and scale.
type Reading struct {
	Value float64 `json:"value"`
	Units string  `json:"units"`
	Min   float64 `json:"min"`
	Max   float64 `json:"max"`
}

// MeterData holds the readings by the names of their meters.
type MeterData struct {
	Timestamp    time.Time          `json:"timestamp"`
	Transmitting bool               `json:"isTxMode"`
	Readings     map[string]Reading `json:"readings"`
}

// TXFrequency announces the transmit frequency.
type TXFrequency struct {
	Kilohertz int `json:"frequencyKhz"`
	// Band is a name such as "20m". It is empty outside the amateur bands.
	Band string `json:"band"`
}

// DeviceData lists every device with its present values.
type DeviceData struct {
	Devices []Device `json:"devices"`
}

// DeviceCommand carries a raw command, such as "^OS1;", to a device.
type DeviceCommand struct {
	DeviceID string `json:"deviceId"`
	Command  string `json:"command"`
}

// DeviceCommandResponse answers a [DeviceCommand], which it echoes.
type DeviceCommandResponse struct {
	DeviceID string `json:"deviceId"`
	Command  string `json:"command"`
	Success  bool   `json:"success"`
	Error    string `json:"error,omitempty"`
}

// Unknown is a message of a type that this package does not model.
type Unknown struct {
	// Name is its "type" field.
	Name string
	// JSON is the whole message.
	JSON json.RawMessage
}

// Type returns "command".
func (Command) Type() string { return "command" }

// Type returns "response".
func (Response) Type() string { return "response" }

// Type returns "statusChange".
func (StatusChange) Type() string { return "statusChange" }

// Type returns "meterConfig".
func (MeterConfig) Type() string { return "meterConfig" }

// Type returns "meterData".
func (MeterData) Type() string { return "meterData" }

// Type returns "txFrequency".
func (TXFrequency) Type() string { return "txFrequency" }

// Type returns "deviceData".
func (DeviceData) Type() string { return "deviceData" }

// Type returns "deviceCommand".
func (DeviceCommand) Type() string { return "deviceCommand" }

// Type returns "deviceCommandResponse".
func (DeviceCommandResponse) Type() string { return "deviceCommandResponse" }

// Type returns u.Name.
func (u Unknown) Type() string { return u.Name }
