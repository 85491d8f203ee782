package afsk

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi/ax25"
)

func encode(tb testing.TB, line string) []byte {
	tb.Helper()
	frame, err := ax25.Parse(line)
	require.NoError(tb, err)
	data, err := frame.Encode()
	require.NoError(tb, err)
	return data
}

func modulate(tb testing.TB, m Modulator, frames ...[]byte) []int16 {
	tb.Helper()
	audio, err := m.Modulate(frames...)
	require.NoError(tb, err)
	return audio
}

const hello = "N0CALL-7>APZ001,WIDE1-1:>hello"

func TestModulatorKeepsTimeAndPhase(t *testing.T) {
	const bits = 45*8 + 249 + 5*8 // 300 ms of flags, the stuffed frame, 30 ms of flags
	for _, rate := range []int{8000, 11025, 48000} {
		audio := modulate(t, Modulator{Rate: rate, Level: 1}, encode(t, hello))
		assert.Len(t, audio, (bits*rate+baud-1)/baud)
		assert.InDelta(t, math.MaxInt16, slices.Max(audio), 50)
		steepest := 2*math.MaxInt16*math.Sin(math.Pi*spaceHz/float64(rate)) + 1
		for i := 1; i < len(audio); i++ {
			require.LessOrEqual(t, math.Abs(float64(audio[i])-float64(audio[i-1])), steepest)
		}
	}
}

func TestModulatorTwist(t *testing.T) {
	for db, want := range map[float64][2]float64{0: {16384, 16384}, 6.02: {8192, 16384}, -6.02: {16384, 8192}} {
		for tone := range uint8(2) {
			audio := Modulator{Rate: 48000, TwistDB: db}.synthesize(slices.Repeat([]uint8{tone}, 20))
			assert.InDelta(t, want[tone], slices.Max(audio), 10)
		}
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	for want, m := range map[string]Modulator{
		"rate 7999": {Rate: 7999}, "rate 48001": {Rate: 48001}, "level 1.1": {Level: 1.1}, "level NaN": {Level: math.NaN()},
		"twist 13": {TwistDB: 13}, "lead -1s": {Lead: -time.Second}, "tail 1h": {Tail: time.Hour},
	} {
		_, err := m.Modulate(encode(t, hello))
		assert.ErrorContains(t, err, want)
	}
	for _, n := range []int{ax25.MinLen - 1, ax25.MaxLen + 1} {
		_, err := Modulator{}.Modulate(make([]byte, n))
		assert.ErrorIs(t, err, ax25.ErrFrame)
		assert.ErrorIs(t, err, shack.ErrInvalid)
	}
	_, err := Modulator{}.Modulate()
	assert.ErrorContains(t, err, "no frame")
	_, err = NewDemodulator(Config{Rate: 96000})
	assert.ErrorContains(t, err, "rate 96000")
}
