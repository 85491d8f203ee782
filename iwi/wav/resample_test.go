package wav_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/iwi/wav"
)

const peak = 30000

// tone is a tenth of a second.
func tone(hz float64, rate int) []int16 {
	samples := make([]int16, rate/10)
	for i := range samples {
		samples[i] = int16(math.Round(peak * math.Sin(2*math.Pi*hz*float64(i)/float64(rate))))
	}
	return samples
}

func resample(tb testing.TB, samples []int16, from, to int) []int16 {
	tb.Helper()
	r, err := wav.NewResampler(from, to)
	require.NoError(tb, err)
	return r.Flush(r.Append(nil, samples))
}

// differenceDB compares the middles of two signals, relative to a tone.
func differenceDB(a, b []int16) float64 {
	var sum float64
	from, to := len(a)/4, 3*len(a)/4
	for i := from; i < to; i++ {
		d := float64(a[i]) - float64(b[i])
		sum += d * d
	}
	return 10 * math.Log10(sum/float64(to-from)/(peak*peak/2))
}

func TestResamplerKeepsTheBandAndStopsAliases(t *testing.T) {
	for _, rates := range [][2]int{{48000, 8000}, {44100, 8000}, {11025, 8000}, {44101, 8000}, {192000, 8000}, {8000, 44100}, {8000, 8001}} {
		from, to := rates[0], rates[1]
		for _, hz := range []float64{100, 1200, 2200, 3400} {
			got := resample(t, tone(hz, from), from, to)
			assert.Less(t, differenceDB(got, tone(hz, to)), -75.0, "%g Hz, %d to %d", hz, from, to)
		}
		for hz := float64(to)/2 + 10; hz < float64(from)/2; hz *= 1.07 {
			got := resample(t, tone(hz, from), from, to)
			assert.Less(t, differenceDB(got, tone(0, to)), -80.0, "%g Hz, %d to %d", hz, from, to)
		}
	}
}

func TestResamplerStreams(t *testing.T) {
	for _, rates := range [][2]int{{44100, 8000}, {8000, 48000}, {8000, 8000}} {
		from, to := rates[0], rates[1]
		input := tone(1000, from)
		want := resample(t, input, from, to)
		require.Len(t, want, to/10)
		r, err := wav.NewResampler(from, to)
		require.NoError(t, err)
		for _, size := range []int{1, 7, 1000} {
			var got []int16
			for block := range slices.Chunk(input, size) {
				got = r.Append(got, block)
			}
			assert.Equal(t, want, r.Flush(got))
		}
		assert.Empty(t, r.Flush(nil))
		assert.Zero(t, testing.AllocsPerRun(5, func() { r.Append(want[:0], input[:len(input)/2]) }))
	}
}

func TestResamplerClipsOvershoot(t *testing.T) {
	got := resample(t, slices.Repeat([]int16{math.MaxInt16}, 1000), 48000, 8000)
	assert.Positive(t, slices.Min(got))
}

func TestRatesOutOfRange(t *testing.T) {
	_, err := wav.NewResampler(8000, 0)
	assert.ErrorIs(t, err, wav.ErrUnsupported)
	assert.ErrorIs(t, err, errors.ErrUnsupported)
	assert.ErrorIs(t, wav.Encode(nil, nil, -1), wav.ErrUnsupported)
}

func BenchmarkResampler(b *testing.B) {
	for _, from := range []int{11025, 44100, 48000} {
		b.Run(fmt.Sprint(from), func(b *testing.B) {
			r, err := wav.NewResampler(from, 8000)
			require.NoError(b, err)
			input, output := tone(1000, from), make([]int16, 0, 1000)
			for b.Loop() {
				r.Append(output, input)
			}
			b.ReportMetric(float64(b.N)/10/b.Elapsed().Seconds(), "x-real-time")
		})
	}
}
