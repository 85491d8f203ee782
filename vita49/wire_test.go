package vita49

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
)

type recorded struct {
	Name, Hex, Text string
	Counter         uint8
	Words           int    `json:"size_words"`
	Stream          string `json:"stream_id"`
	Class           string `json:"class_id"`
	Seconds         uint32
	Padding         int `json:"nul_padding"`
	Fields          map[string]string
	Meters          []struct {
		Meter
		Unit  Unit
		Value float64
	}
}

func load(t *testing.T, name string) (cases []recorded) {
	t.Helper()
	require.NoError(t, json.Unmarshal(testenv.Wire(t, name), &cases))
	require.NotEmpty(t, cases)
	return cases
}

// datagram returns the case's bytes, having checked their header.
func (r recorded) datagram(t *testing.T) []byte {
	t.Helper()
	if r.Hex == "" {
		return marshal(t, Packet{Class: ClassDiscovery, Payload: []byte(r.Text)})
	}
	data := unhex(t, r.Hex)
	p, err := Parse(data)
	require.NoError(t, err)
	assert.Equal(t, []any{r.Counter, r.Words, r.Stream, r.Class, r.Seconds},
		[]any{p.Count, 7 + len(p.Payload)/4, fmt.Sprintf("0x%08X", p.StreamID), fmt.Sprintf("0x%016X", p.Class), p.Seconds})
	assert.Equal(t, data, marshal(t, p))
	return data
}

func TestRecordedDiscovery(t *testing.T) {
	for _, c := range load(t, "flex/discovery.json") {
		data := c.datagram(t)
		a, err := ParseAnnouncement(data)
		require.NoError(t, err)
		got := map[string]string{}
		for pair := range strings.FieldsSeq(string(a.text())) {
			if key, value, _ := strings.Cut(pair, "="); c.Fields[key] != "" || value != "0" {
				got[key] = value
			}
		}
		assert.Subset(t, got, c.Fields, c.Name)
		assert.Equal(t, []string{c.Fields["model"], c.Fields["serial"], c.Fields["version"], c.Fields["nickname"], c.Fields["ip"] + ":" + c.Fields["port"]},
			[]string{a.Model, a.Serial, a.Version, a.Nickname, a.Addr().String()})
		if c.Hex != "" {
			assert.Len(t, bytes.TrimRight(data, "\x00"), len(data)-c.Padding)
		}
		if strings.HasPrefix(a.Version, "4.") {
			assert.Equal(t, data, marshal(t, a.Packet(c.Counter, time.Unix(int64(c.Seconds), 0))), "byte for byte")
		}
	}
}

func TestRecordedMeters(t *testing.T) {
	for _, c := range load(t, "flex/meters.json") {
		got, err := ParseMeters(c.datagram(t))
		require.NoError(t, err)
		require.Len(t, got, len(c.Meters))
		for i, want := range c.Meters {
			assert.Equal(t, want.Meter, got[i])
			assert.Equal(t, want.Value, want.Unit.Value(got[i].Raw))
			assert.Equal(t, want.Raw, want.Unit.Raw(want.Value))
		}
	}
}
