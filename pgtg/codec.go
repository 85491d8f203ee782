package pgtg

import (
	"bytes"
	"encoding/json"
	"fmt"
	"time"

	"github.com/shackkit/shack"
)

// timestampLayout has the seven decimals that .NET writes.
const timestampLayout = "2006-01-02T15:04:05.0000000Z"

// Encode returns m as it goes on the wire: "type" first, and no null anywhere.
func Encode(m Message) ([]byte, error) {
	var body any
	switch m := m.(type) {
	case Unknown:
		return json.Marshal(m.JSON)
	case MeterConfig:
		body = MeterConfig{Meters: append([]Meter{}, m.Meters...)}
	case DeviceData:
		body = DeviceData{Devices: append([]Device{}, m.Devices...)}
	case MeterData:
		if m.Readings == nil {
			m.Readings = map[string]Reading{}
		}
		body = wireMeterData{m.Timestamp.UTC().Format(timestampLayout), m.Transmitting, m.Readings}
	case Command, Response, StatusChange, TXFrequency, DeviceCommand, DeviceCommandResponse:
		body = m
	default:
		return nil, fmt.Errorf("%w: %T is not a message", shack.ErrInvalid, m)
	}
	fields, err := json.Marshal(body)
	if err != nil {
		return nil, fmt.Errorf("%w: %s: %w", shack.ErrInvalid, m.Type(), err)
	}
	return append([]byte(`{"type":"`+m.Type()+`",`), fields[1:]...), nil
}

// Decode reads one message. It skips unknown fields, takes null for an absent
// one, and returns a message of an unknown type as [Unknown].
func Decode(data []byte) (Message, error) {
	var head struct {
		Type string `json:"type"`
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return nil, fmt.Errorf("%w: message: %w", shack.ErrInvalid, err)
	}
	if head.Type == "" {
		return nil, fmt.Errorf("%w: the message has no type", shack.ErrInvalid)
	}
	decode, known := decoders[head.Type]
	if !known {
		return Unknown{Name: head.Type, JSON: bytes.Clone(data)}, nil
	}
	m, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("%w: %s: %w", shack.ErrInvalid, head.Type, err)
	}
	return m, nil
}

var decoders = map[string]func([]byte) (Message, error){
	Command{}.Type():               decodeCommand,
	Response{}.Type():              decodeResponse,
	StatusChange{}.Type():          decodeAs[StatusChange],
	MeterConfig{}.Type():           decodeAs[MeterConfig],
	MeterData{}.Type():             decodeMeterData,
	TXFrequency{}.Type():           decodeAs[TXFrequency],
	DeviceData{}.Type():            decodeAs[DeviceData],
	DeviceCommand{}.Type():         decodeAs[DeviceCommand],
	DeviceCommandResponse{}.Type(): decodeAs[DeviceCommandResponse],
}

func decodeAs[M Message](data []byte) (Message, error) {
	var m M
	err := json.Unmarshal(data, &m)
	return m, err
}

func decodeCommand(data []byte) (Message, error) {
	var m struct {
		Command string    `json:"command"`
		Data    looseText `json:"data"`
	}
	err := json.Unmarshal(data, &m)
	return Command{Command: m.Command, Data: string(m.Data)}, err
}

func decodeResponse(data []byte) (Message, error) {
	var m struct {
		Response
		Data looseText `json:"data"`
	}
	err := json.Unmarshal(data, &m)
	m.Response.Data = string(m.Data)
	return m.Response, err
}

// looseText is a string, or the JSON of any other value.
type looseText string

func (t *looseText) UnmarshalJSON(data []byte) error {
	if json.Unmarshal(data, (*string)(t)) != nil {
		*t = looseText(bytes.ToValidUTF8(data, []byte("\uFFFD")))
	}
	return nil
}

type wireMeterData struct {
	Timestamp    string             `json:"timestamp"`
	Transmitting bool               `json:"isTxMode"`
	Readings     map[string]Reading `json:"readings"`
}

func decodeMeterData(data []byte) (Message, error) {
	var m wireMeterData
	err := json.Unmarshal(data, &m)
	at, _ := time.Parse(time.RFC3339Nano, m.Timestamp) // the readings count even without it
	return MeterData{Timestamp: at, Transmitting: m.Transmitting, Readings: m.Readings}, err
}
