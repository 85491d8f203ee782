package pgtg

import (
	"bytes"
	"encoding/json"
	"maps"
	"reflect"
	"strings"
)

// Device is an amplifier or a tuner.
type Device struct {
	// ID names the device in commands, as in [KPA1500ID].
	ID string
	// Name is for people, as in "Elecraft KPA1500".
	Name string
	// Values is nil if the device has reported nothing, or nothing known.
	// [Device.Generic] reads it without regard to the model.
	Values Values
	// Extra holds the keys that Values lacks, and those of an unexpected type.
	Extra map[string]json.RawMessage
}

type wireDevice[Data any] struct {
	ID   string `json:"deviceId"`
	Name string `json:"deviceName"`
	Data Data   `json:"data"`
}

// MarshalJSON writes Values and Extra as one "data" object, in which Extra wins.
func (d Device) MarshalJSON() ([]byte, error) {
	if d.Values != nil && len(d.Extra) == 0 {
		return json.Marshal(wireDevice[Values]{d.ID, d.Name, d.Values})
	}
	data := map[string]json.RawMessage{}
	if d.Values != nil {
		typed, err := json.Marshal(d.Values)
		if err != nil {
			return nil, err
		}
		if err := json.Unmarshal(typed, &data); err != nil {
			return nil, err
		}
	}
	maps.Copy(data, d.Extra)
	return json.Marshal(wireDevice[map[string]json.RawMessage]{d.ID, d.Name, data})
}

// UnmarshalJSON picks the type of Values by the device's ID.
func (d *Device) UnmarshalJSON(data []byte) error {
	var wire wireDevice[map[string]json.RawMessage]
	if err := json.Unmarshal(data, &wire); err != nil {
		return err
	}
	keys := wire.Data
	maps.DeleteFunc(keys, func(_ string, value json.RawMessage) bool { return string(value) == "null" })
	*d = Device{ID: wire.ID, Name: wire.Name}
	switch {
	case d.ID == KPA1500ID:
		d.Values = takeValues[KPA1500](keys)
	case d.ID == KPA500ID:
		d.Values = takeValues[KPA500](keys)
	case d.ID == KAT500ID:
		d.Values = takeValues[KAT500](keys)
	case keys["amplifier"] != nil && keys["tuner"] != nil:
		d.Values = takeValues[Generic](keys)
	}
	if len(keys) > 0 {
		d.Extra = keys
	}
	return nil
}

// takeValues moves the keys that fit a field of V out of keys, one by one, so
// that an odd value spoils no other. It returns nil if none fits.
func takeValues[V Values](keys map[string]json.RawMessage) Values {
	var values V
	before := len(keys)
	for field, target := range reflect.ValueOf(&values).Elem().Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if json.Unmarshal(keys[key], target.Addr().Interface()) == nil {
			delete(keys, key)
		}
	}
	if len(keys) == before {
		return nil
	}
	return values
}

func (d Device) equal(other Device) bool {
	return d.ID == other.ID && d.Name == other.Name && d.Values == other.Values &&
		maps.EqualFunc(d.Extra, other.Extra, func(a, b json.RawMessage) bool { return bytes.Equal(a, b) })
}
