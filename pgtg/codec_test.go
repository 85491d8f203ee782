package pgtg_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg"
)

func deviceJSON(id, data string) string {
	return `{"type":"deviceData","devices":[{"deviceId":"` + id + `","deviceName":"","data":` + data + `}]}`
}

func oneDevice(d pgtg.Device) pgtg.Message { return pgtg.DeviceData{Devices: []pgtg.Device{d}} }

var wireCases = map[string]pgtg.Message{
	kpa1500JSON: oneDevice(kpa1500()),
	on20mJSON:   pgtg.TXFrequency{Kilohertz: 14200, Band: "20m"},
	configJSON:  pgtg.MeterConfig{Meters: newStation().Get().Meters},
	`{"type":"meterData","timestamp":"2026-02-07T14:23:45.1234567Z","isTxMode":true,"readings":{"PA_AMPS":{"value":42.3,"units":"A","min":0,"max":60}}}`: pgtg.MeterData{
		Timestamp: time.Date(2026, 2, 7, 14, 23, 45, 123456700, time.UTC), Transmitting: true,
		Readings: map[string]pgtg.Reading{"PA_AMPS": {Value: 42.3, Units: "A", Max: 60}},
	},
	deviceJSON("elecraft.kpa500", `{"FL":4,"BN":10,"OS":0,"ON":1}`): oneDevice(pgtg.Device{
		ID: pgtg.KPA500ID, Values: pgtg.KPA500{FaultCode: 4, BandNumber: 10, Powered: true},
	}),
	deviceJSON("elecraft.kat500", `{"MD":"A","BYP":"N","AN":2,"FLT":0,"PS":1}`): oneDevice(pgtg.Device{
		ID: pgtg.KAT500ID, Values: pgtg.KAT500{Mode: "A", Bypass: "N", Antenna: 2, Powered: true},
	}),
	deviceJSON("elecraft.kpa500", `{"BN":"20m","FL":1,"FaultDesc":"hot","ON":1,"OS":0}`): oneDevice(pgtg.Device{
		ID: pgtg.KPA500ID, Values: pgtg.KPA500{FaultCode: 1, Powered: true},
		Extra: map[string]json.RawMessage{"BN": []byte(`"20m"`), "FaultDesc": []byte(`"hot"`)},
	}),
	deviceJSON("elecraft.kpa500", `{}`): oneDevice(pgtg.Device{ID: pgtg.KPA500ID}),
	deviceJSON("plugin", `{"FN":3}`):    oneDevice(pgtg.Device{ID: "plugin", Extra: map[string]json.RawMessage{"FN": []byte("3")}}),
	deviceJSON("pgxl", `{"amplifier":true,"tuner":false,"connected":true,"powered":true,"operate":false,"keyed":false,"bypassed":false,"tuning":false,"band":"6m"}`): oneDevice(pgtg.Device{
		ID: "pgxl", Values: pgtg.Generic{Amplifier: true, Connected: true, Powered: true, Band: "6m"},
	}),
	command("RequestStart"):              pgtg.Command{Command: pgtg.RequestStart},
	response("RequestStart", "Starting"): pgtg.Response{Command: pgtg.RequestStart, State: pgtg.Starting},
	deviceCommand("^ON1;"):               pgtg.DeviceCommand{DeviceID: pgtg.KPA1500ID, Command: "^ON1;"},
	`{"type":"new"}`:                     pgtg.Unknown{Name: "new", JSON: []byte(`{"type":"new"}`)},
}

func TestWireForms(t *testing.T) {
	for text, want := range wireCases {
		got, err := pgtg.Decode([]byte(text))
		require.NoError(t, err, text)
		assert.Equal(t, want, got)
		encoded, err := pgtg.Encode(want)
		require.NoError(t, err, text)
		assert.Equal(t, text, string(encoded))
	}
	_, err := pgtg.Encode(nil)
	require.ErrorIs(t, err, shack.ErrInvalid)
}

func FuzzDecode(f *testing.F) {
	for text := range wireCases {
		f.Add([]byte(text))
	}
	f.Add([]byte(`{"type":"response","data":{"a":null}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := pgtg.Decode(data)
		if err != nil {
			require.ErrorIs(t, err, shack.ErrInvalid)
			return
		}
		first, err := pgtg.Encode(m)
		require.NoError(t, err)
		if m, ok := m.(pgtg.MeterData); ok && (m.Timestamp.UTC().Year() < 0 || m.Timestamp.UTC().Year() > 9999) {
			return // its zone took it past the years that the format holds
		}
		m, err = pgtg.Decode(first)
		require.NoError(t, err)
		second, err := pgtg.Encode(m)
		require.NoError(t, err)
		if string(first) != string(second) {
			assert.JSONEq(t, string(first), string(second))
		}
	})
}
