package tci_test

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/tci"
)

func encode(tb testing.TB, b tci.Block) []byte {
	tb.Helper()
	data, err := b.AppendBinary(nil)
	require.NoError(tb, err)
	return data
}

func TestRecordedBlocks(t *testing.T) {
	want := map[string]tci.Block{
		"rx-audio-float32": {Stream: tci.StreamAudio, Rate: 48000, Channels: 2, Samples: []float32{0, 0.5, -0.5, 1}},
		"iq-before-1.9":    {Stream: tci.StreamIQ, Format: tci.LegacyFloat32, Receiver: 1, Rate: 96000, Channels: 2, Samples: []float32{0.25, -0.25}},
		"rx-audio-int16":   {Stream: tci.StreamAudio, Format: tci.Int16, Rate: 12000, Channels: 1, Samples: []float32{1. / 32768, -1. / 32768, 32767. / 32768}},
		"rx-audio-int24":   {Stream: tci.StreamAudio, Format: tci.Int24, Rate: 8000, Channels: 1, Samples: []float32{8388607. / 8388608, -1}},
		"tx-chrono":        {Stream: tci.StreamTXClock, Rate: 48000, Channels: 2, Wanted: 2048},
	}
	rows := table(t, "binary-constructed.tsv")
	require.Len(t, rows, len(want))
	for _, row := range rows {
		data, err := hex.DecodeString(row[2])
		require.NoError(t, err)
		var got tci.Block
		require.NoError(t, got.UnmarshalBinary(data), row[0])
		assert.Equal(t, want[row[0]], got, row[0])
		data[28] = byte(got.Channels) // which is reserved up to 1.8
		assert.Equal(t, data, encode(t, got), row[0])
	}
}

func TestBadBlocksChangeNothing(t *testing.T) {
	good := tci.Block{Stream: tci.StreamAudio, Rate: 48000, Channels: 2, Samples: []float32{1, 0.5, 0.25, 0, -1}}
	var got tci.Block
	surplus := append(encode(t, good), "junk, as from WSJT-X"...)
	surplus[28] = 77
	require.NoError(t, got.UnmarshalBinary(surplus))
	for offset, value := range map[int]uint32{0: 16, 4: 1 << 31, 8: 5, 12: 1, 20: math.MaxUint32, 24: 5} {
		data := encode(t, good)
		binary.LittleEndian.PutUint32(data[offset:], value)
		assert.ErrorIs(t, got.UnmarshalBinary(data), shack.ErrInvalid, "offset %d", offset)
	}
	assert.ErrorContains(t, got.UnmarshalBinary(surplus[:63]), "shorter than its header")
	assert.ErrorContains(t, got.UnmarshalBinary(surplus[:83]), "room for 4")
	assert.Equal(t, good, got)

	_, err := tci.Block{Samples: make([]float32, 8192)}.AppendBinary(nil)
	assert.ErrorContains(t, err, "up to 8175 samples")
}

func TestIntegerFormatsClip(t *testing.T) {
	for _, format := range []tci.Format{tci.Int16, tci.Int24, tci.Int32} {
		var got tci.Block
		require.NoError(t, got.UnmarshalBinary(encode(t, tci.Block{Format: format, Samples: []float32{2, -2, -0.25, float32(math.NaN())}})))
		assert.InDeltaSlice(t, []float32{1, -1, -0.25, 0}, got.Samples, 1e-4, format)
	}
}

func TestDecodingAllocatesNothing(t *testing.T) {
	data := encode(t, tci.Block{Samples: make([]float32, 2048)})
	var block tci.Block
	assert.Zero(t, testing.AllocsPerRun(10, func() { _ = block.UnmarshalBinary(data) }))
	assert.Len(t, block.Samples, 2048)
}

func FuzzBlock(f *testing.F) {
	for format := range tci.LegacyFloat32 + 1 {
		f.Add(encode(f, tci.Block{Format: format, Stream: tci.Stream(format), Rate: 48000, Samples: []float32{0.5, -1}}))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var first, second tci.Block
		if first.UnmarshalBinary(data) != nil || len(data) >= 1<<15 {
			return
		}
		require.NoError(t, second.UnmarshalBinary(encode(t, first)))
		require.Equal(t, encode(t, first), encode(t, second))
	})
}

func BenchmarkDecode2048(b *testing.B) {
	samples := make([]float32, 2048)
	data := encode(b, tci.Block{Samples: samples})
	b.Run("UnmarshalBinary", func(b *testing.B) {
		block := tci.Block{Samples: samples}
		b.ReportAllocs()
		for b.Loop() {
			_ = block.UnmarshalBinary(data)
		}
	})
	b.Run("plain loop", func(b *testing.B) {
		for b.Loop() {
			plainLoop(samples, data[64:])
		}
	})
}

func plainLoop(samples []float32, payload []byte) {
	for i := range samples {
		samples[i] = math.Float32frombits(binary.LittleEndian.Uint32(payload[4*i:]))
	}
}
