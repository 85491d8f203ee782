package aprs_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi/aprs"
	"github.com/shackkit/shack/iwi/ax25"
)

type record = map[string]any

func records(t *testing.T, file string) (all []record) {
	t.Helper()
	for line := range bytes.Lines(testenv.Wire(t, file)) {
		var r record
		require.NoError(t, json.Unmarshal(line, &r))
		all = append(all, r)
	}
	return all
}

// latin1 returns the bytes that the code points of a recorded text stand for.
func latin1(text any) string {
	var b []byte
	for _, r := range text.(string) {
		b = append(b, byte(r))
	}
	return string(b)
}

func TestEveryRecordedPacketGivesItsValues(t *testing.T) {
	all := records(t, "aprs/packets.jsonl")
	require.Len(t, all, 64)
	for i, want := range all {
		t.Run(strconv.Itoa(i+1), func(t *testing.T) {
			line := latin1(want["line"])
			packet, err := aprs.ParsePacket(line)
			require.NoError(t, err)
			assert.Equal(t, line, packet.String())
			report, err := packet.Decode()
			got := describe(report)
			switch {
			case errors.Is(err, shack.ErrInvalid):
				got["type"] = "invalid"
			case errors.Is(err, errors.ErrUnsupported):
				got["type"] = "other"
			}
			for _, key := range []string{"line", "origin", "decode_aprs", "dao"} {
				delete(want, key)
			}
			compare(t, want, got)
		})
	}
}

// compare fails on a value that is wrong, missing or made up.
func compare(t *testing.T, want, got record) {
	t.Helper()
	for key := range got {
		assert.Contains(t, want, key)
	}
	for key, value := range want {
		switch key {
		case "lat", "lon":
			assert.InDelta(t, value, got[key], 0.000002, key)
		case "alt_m", "speed_kmh", "temp_c":
			assert.InDelta(t, value, got[key], 0.051, key)
		case "inner":
			compare(t, value.(record), got[key].(record))
		case "text":
			assert.Equal(t, latin1(value), got[key], key)
		default:
			assert.EqualValues(t, value, got[key], key)
		}
	}
}

// describe puts a report in the terms of the recorded cases.
func describe(report aprs.Report) record {
	switch r := report.(type) {
	case aprs.Position:
		return describePosition(r)
	case aprs.Weather:
		return describeWeather(record{}, r)
	case aprs.Object:
		d := describePosition(r.Position)
		d["type"], d["name"], d["alive"] = map[bool]string{false: "object", true: "item"}[r.Item], r.Name, !r.Killed
		return d
	case aprs.Message:
		d := record{"type": "message", "addressee": r.Addressee, "text": r.Text}
		if r.ID != "" {
			d["id"] = r.ID
		}
		if r.ReplyAck != nil {
			d["reply_ack"] = *r.ReplyAck
		}
		return d
	case aprs.Ack:
		return record{"type": map[bool]string{false: "ack", true: "rej"}[r.Rejected], "addressee": r.Addressee, "id": r.ID}
	case aprs.Status:
		return record{"type": "status", "text": r.Text}
	case aprs.Telemetry:
		return describeTelemetry(r)
	case aprs.TelemetryDefinition:
		return record{"type": "telemetry_definition", "addressee": r.Addressee}
	case aprs.ThirdParty:
		inner := describe(r.Report)
		inner["source"] = r.Packet.Source
		return record{"type": "third_party", "inner": inner}
	}
	return record{}
}

func describePosition(p aprs.Position) record {
	format := strings.NewReplacer("plain", "uncompressed", "-", "").Replace(p.Format.String())
	d := record{"type": "position", "format": format, "lat": p.Latitude, "lon": p.Longitude}
	if p.Symbol != (aprs.Symbol{}) {
		d["symbol"] = p.Symbol.String()
	}
	if p.Ambiguity != 0 {
		d["ambiguity"] = p.Ambiguity
	}
	if p.CourseDegrees != 0 {
		d["course"] = p.CourseDegrees
	}
	if p.SpeedKnots != nil {
		d["speed_kmh"] = *p.SpeedKnots * 1.852
	}
	if p.AltitudeFeet != nil {
		d["alt_m"] = *p.AltitudeFeet * 0.3048
	}
	if p.Weather != nil {
		return describeWeather(d, *p.Weather)
	}
	return d
}

func describeWeather(d record, w aprs.Weather) record {
	d["type"] = "weather"
	if w.Fahrenheit != nil {
		d["temp_c"] = (*w.Fahrenheit - 32) / 1.8
	}
	return d
}

func describeTelemetry(t aprs.Telemetry) record {
	values := make([]any, len(t.Values))
	for i, v := range t.Values {
		if v != nil {
			values[i] = *v
		}
	}
	d := record{"type": "telemetry", "seq": t.Sequence, "values": values}
	for _, bit := range t.Bits {
		bits, _ := d["bits"].(string)
		d["bits"] = bits + map[bool]string{false: "0", true: "1"}[bit]
	}
	return d
}

func TestSatelliteFramesKeepTheirBytesAndGiveNoPosition(t *testing.T) {
	all := records(t, "aprs/frames.jsonl")
	require.Len(t, all, 3)
	for _, r := range all {
		raw, err := hex.DecodeString(r["hex"].(string))
		require.NoError(t, err)
		frame, err := ax25.Decode(raw)
		require.NoError(t, err)
		packet, err := aprs.FromFrame(frame)
		require.NoError(t, err)
		assert.Equal(t, frame.String(), packet.String())
		report, err := packet.Decode()
		assert.Error(t, err)
		assert.Nil(t, report)
	}
}
