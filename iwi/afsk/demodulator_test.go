package afsk

import (
	"bytes"
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/iwi/ax25"
)

func newModem(tb testing.TB, cfg Config) *Demodulator {
	tb.Helper()
	d, err := NewDemodulator(cfg)
	require.NoError(tb, err)
	return d
}

func demodulate(tb testing.TB, cfg Config, audio []int16) []Frame {
	tb.Helper()
	d := newModem(tb, cfg)
	return append(d.Process(audio), d.Flush()...)
}

func contents(frames []Frame) (data [][]byte) {
	for _, f := range frames {
		data = append(data, f.Data)
	}
	return data
}

// addNoise adds white noise to audio, and returns it.
func addNoise(audio []int16, sigma float64, random *rand.Rand) []int16 {
	for i, s := range audio {
		audio[i] = int16(max(math.MinInt16, min(math.MaxInt16, float64(s)+sigma*random.NormFloat64())))
	}
	return audio
}

func TestRatesAndLevels(t *testing.T) {
	sent := [][]byte{encode(t, hello), encode(t, hello), encode(t, "A>B:~~\xff\xff\xff\x00\x00")}
	for _, rate := range []int{8000, 8001, 9600, 11025, 16000, 22050, 44100, 48000} {
		for _, level := range []float64{1, 0.0003} {
			got := demodulate(t, Config{Rate: rate}, modulate(t, Modulator{Rate: rate, Level: level, Lead: 1, Tail: 1}, sent...))
			assert.Equal(t, sent, contents(got), "%d Hz at level %g", rate, level)
		}
	}
}

func TestShortestAndLongestFrames(t *testing.T) {
	short := encode(t, "A>B:")[:ax25.MinLen]
	short[ax25.MinLen-1] = 0x3F
	long := encode(t, "A>B:")
	long = append(long, bytes.Repeat([]byte{0xFF}, ax25.MaxLen-len(long))...)
	sent := [][]byte{short, short, long, short}
	line := lineEncoder{}
	line.flags(4)
	for _, frame := range sent {
		line.frame(frame)
		line.flags(1) // it both closes and opens, and the audio ends with it
	}
	assert.Equal(t, sent, contents(demodulate(t, Config{}, Modulator{}.synthesize(line.tones))))
}

func TestBlockSizeDoesNotMatter(t *testing.T) {
	_, audio := air{rate: 11025}.send(1, 4, 9, 7)
	want := demodulate(t, Config{Rate: 11025}, audio)
	require.NotEmpty(t, want)
	for _, size := range []int{1, 80, 777} {
		d := newModem(t, Config{Rate: 11025})
		var got []Frame
		for block := range slices.Chunk(audio, size) {
			got = append(got, d.Process(block)...)
		}
		assert.Equal(t, want, append(got, d.Flush()...))
	}
}

func TestEndAndFlush(t *testing.T) {
	audio := modulate(t, Modulator{}, encode(t, hello))
	d := newModem(t, Config{})
	for i := range int64(3) {
		frames := append(d.Process(audio), d.Flush()...)
		require.Len(t, frames, 1)
		want := duration(i*int64(len(audio)), 8000) + duration(45*8+249+8, baud)
		assert.InDelta(t, want, frames[0].End, float64(time.Second/baud/2))
		assert.False(t, d.Carrier())
		assert.Empty(t, d.Flush())
	}
}

func TestNoAllocationBetweenFrames(t *testing.T) {
	noise := addNoise(make([]int16, 8000), 3000, rand.New(rand.NewPCG(1, 1)))
	d := newModem(t, Config{})
	assert.Zero(t, testing.AllocsPerRun(1, func() {
		d.Process(noise)
		d.Flush()
	}))
}

func TestCarrier(t *testing.T) {
	const ms = 8 // samples
	random := rand.New(rand.NewPCG(2, 2))
	for _, a := range []air{{name: "plain"}, {name: "twist", twistDB: 8}, {name: "two oscillators", phase: oscillators}} {
		signal := record(a.transmit(nil, randomFrame(random, 0, 100), random), 8000)
		for i := range signal {
			signal[i] /= 4
		}
		quiet := make([]int16, 2000*ms)
		audio := addNoise(slices.Concat(quiet, signal, quiet), 1200, random)
		start, end := len(quiet), len(quiet)+len(signal)
		d := newModem(t, Config{})
		for at := 0; at+10*ms <= len(audio); at += 10 * ms {
			d.Process(audio[at : at+10*ms])
			switch {
			case at > start+150*ms && at < end:
				require.True(t, d.Carrier(), "%s at %d ms", a.name, at/ms)
			case at > 200*ms && at < start-10*ms, at > end+1000*ms:
				require.False(t, d.Carrier(), "%s at %d ms", a.name, at/ms)
			}
		}
	}

	d := newModem(t, Config{})
	d.Process(modulate(t, Modulator{}, randomFrame(random, 0, 200))[600*ms : 750*ms])
	assert.True(t, d.Carrier(), "joined in the middle of a frame")
	d.Process(make([]int16, 400*ms))
	assert.False(t, d.Carrier(), "silence")
	d.Process(Modulator{}.synthesize(make([]uint8, baud)))
	assert.False(t, d.Carrier(), "a steady tone")
}

// Each is heard in full at a signal-to-noise ratio a few dB over its limit.
func TestStations(t *testing.T) {
	for i, s := range slices.Concat(tunedOn, heldOut) {
		sent, audio := s.send(uint64(i), 2, s.fromDB+2, s.fromDB+2)
		assert.Equal(t, sent, contents(demodulate(t, Config{Rate: cmp.Or(s.rate, 8000)}, audio)), s.name)
	}
}

func TestRepairIsMarkedAndRight(t *testing.T) {
	sent, audio := air{}.send(3, 40, 6.5, 6.5)
	var intact [][]byte
	all := demodulate(t, Config{}, audio)
	for _, f := range all {
		if !f.Repaired {
			intact = append(intact, f.Data)
		}
	}
	assert.Subset(t, sent, contents(all))
	assert.GreaterOrEqual(t, len(intact), 10)
	assert.GreaterOrEqual(t, len(all), len(intact)+3)
	assert.Equal(t, intact, contents(demodulate(t, Config{NoRepair: true}, audio)))
}

func TestWrongFCSInAClearSignalIsNotRepaired(t *testing.T) {
	var line lineEncoder
	line.flags(10)
	line.frame(encode(t, hello))
	line.flags(2)
	line.tones[280] ^= 1
	assert.Empty(t, demodulate(t, Config{}, Modulator{}.synthesize(line.tones)))
}

func TestOnlyPlausibleFramesAreRepaired(t *testing.T) {
	for info, want := range map[string]bool{
		">hello\r\n": true, ">grüß": true, "`(_f\x1c\x7fOj/": true,
		">hel\x1clo": false, ">hel\rlo": false, ">\xff": false, "`(_f\x1b\x7fOj/": false,
	} {
		assert.Equal(t, want, plausible(encode(t, "A>B:"+info)), "%q", info)
	}
	lowerCase := encode(t, hello)
	lowerCase[0] = 'a' << 1
	assert.False(t, plausible(lowerCase))
}

// Whatever audio came before, the next frame is heard, whatever it holds.
func FuzzDemodulator(f *testing.F) {
	f.Add([]byte{}, []byte(">hello"))
	f.Add(bytes.Repeat([]byte{0x7F, 0x7F, 0x80, 0x80}, 200), make([]byte, 100))
	f.Add(bytes.Repeat([]byte{0x80}, 500), bytes.Repeat([]byte{flag}, 100))
	f.Fuzz(func(t *testing.T, before, info []byte) {
		var audio []int16
		for _, b := range before {
			audio = append(audio, int16(b)<<8)
		}
		sent := append(encode(t, "A>B:"), info[:min(len(info), ax25.MaxInfo)]...)
		audio = append(audio, modulate(t, Modulator{Level: 0.01}, sent)...)
		require.Equal(t, [][]byte{sent}, contents(demodulate(t, Config{}, audio)))
	})
}

// A strong signal is never lost, whatever it holds and whatever surrounds it.
func TestStrongSignalsBetweenSquelchCrashes(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	d := newModem(t, Config{NoRepair: true})
	for i := range 400 {
		sent := encode(t, "A>B:")
		for range random.IntN(6) {
			run := []byte{0, 0xFF, flag, 0x55, byte(random.Uint32())}[random.IntN(5)]
			sent = append(sent, bytes.Repeat([]byte{run}, random.IntN(40))...)
		}
		m := Modulator{Level: 0.01 + 0.5*random.Float64(), TwistDB: 16*random.Float64() - 8, Lead: 40 * time.Millisecond, Tail: 1}
		crash := addNoise(make([]int16, random.IntN(1000)), float64(random.IntN(3))*8000, random)
		audio := slices.Concat(modulate(t, m, sent), crash, make([]int16, 800))
		for k := range audio {
			audio[k] = audio[k]/2 + 5000 // and a DC offset
		}
		d.Process(crash)
		assert.Equal(t, [][]byte{sent}, contents(d.Process(audio)), "frame %d, %+v", i, m)
	}
}
