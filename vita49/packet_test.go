package vita49

import (
	"encoding/hex"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

const meterHex = "38000006" + "88000000" + "00001c2d534c8002" + "00621e00" + "0066fe00"

var packets = map[string]Packet{
	meterHex:                MeterPacket(StreamMetersToRadio, 0, Meter{98, 7680}, Meter{102, -512}),
	"00000002" + "61626364": {Payload: []byte("abcd")},
	"14970006" + "00000001" + "00000002" + "0000000300000004" + "00000005": {
		Type: SignalDataWithStream, Count: 7, StreamID: 1, TSI: 2, TSF: 1, Seconds: 2, Fraction: 3<<32 | 4,
		Payload: []byte{}, HasTrailer: true, Trailer: 5,
	},
}

func unhex(tb testing.TB, text string) []byte {
	tb.Helper()
	data, err := hex.DecodeString(text)
	require.NoError(tb, err)
	return data
}

func marshal(tb testing.TB, p Packet) []byte {
	tb.Helper()
	data, err := p.MarshalBinary()
	require.NoError(tb, err)
	return data
}

func TestPacketLayout(t *testing.T) {
	for text, want := range packets {
		data := unhex(t, text)
		assert.Equal(t, data, marshal(t, want))
		got, err := Parse(append(data, "after the end"...))
		require.NoError(t, err)
		assert.Equal(t, want, got)
		for n := range data {
			_, err := Parse(data[:n])
			assert.ErrorIs(t, err, shack.ErrInvalid)
		}
	}
}

func TestFaultyPackets(t *testing.T) {
	for text, cause := range map[string]string{"f0000001": "type 15", "38500001": "too few", "00000000": "too few", "00000001": "class"} {
		_, err := ParseMeters(unhex(t, text))
		assert.ErrorContains(t, err, cause)
	}
	for _, p := range []Packet{{Type: 6}, {TSI: 4}, {TSF: 4}, {Payload: make([]byte, 4*math.MaxUint16)}} {
		_, err := p.MarshalBinary()
		assert.ErrorIs(t, err, shack.ErrInvalid)
	}
}

func TestUnits(t *testing.T) {
	for name, raw := range map[string]int16{
		"DBM": 256, "dB": 256, "dBFS": 256, "SWR": 256, "VOLTS": 512, "Amps": 512, "TEMP_C": 128, "TEMPC": 128, "degF": 128, "RPM": 2,
	} {
		assert.Equal(t, raw, ParseUnit(name).Raw(2), name)
		assert.Equal(t, 2.0, Unit(name).Value(raw), name)
	}
	assert.Equal(t, []int16{math.MaxInt16, math.MinInt16, 0, 1}, []int16{Amps.Raw(128), DB.Raw(math.Inf(-1)), DB.Raw(math.NaN()), DB.Raw(0.005)})
}

func FuzzParse(f *testing.F) {
	for text := range packets {
		f.Add(unhex(f, text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := Parse(data)
		if err != nil {
			return
		}
		again, err := Parse(marshal(t, p))
		require.NoError(t, err)
		require.Equal(t, p, again)
		if meters, err := ParseMeters(data); err == nil {
			require.Equal(t, p.Payload, MeterPacket(0, 0, meters...).Payload)
		}
	})
}
