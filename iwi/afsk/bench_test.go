package afsk

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
)

// score counts the distinct lines that were sent, and those that were not.
func score(sent, got []string) (right, wrong float64) {
	for _, line := range slices.Compact(slices.Sorted(slices.Values(got))) {
		if slices.Contains(sent, line) {
			right++
		} else {
			wrong++
		}
	}
	return right, wrong
}

// race runs aprs-decode and Dire Wolf at its best in turn on one file. Both are
// whole processes, and their times are user plus system CPU.
func race(b *testing.B, program, dir, file string, sent []string) {
	b.Helper()
	var ours, theirs string
	var ourTime, theirTime time.Duration
	for b.Loop() {
		var spent time.Duration
		ours, spent = run(b, dir, program, file)
		ourTime += spent
		theirs, spent = run(b, dir, "atest", "-P E+ -F 1 "+file)
		theirTime += spent
	}
	right, wrong := score(sent, strings.FieldsFunc(ours, func(r rune) bool { return r == '\n' }))
	theirRight, theirWrong := score(sent, atestLines(theirs))
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(right, "frames")
	b.ReportMetric(wrong, "wrong")
	b.ReportMetric(theirRight, "atest-frames")
	b.ReportMetric(theirWrong, "atest-wrong")
	b.ReportMetric(ourTime.Seconds()/theirTime.Seconds(), "cpu/atest")
}

// direWolfFiles makes Dire Wolf's own test of 100 frames in rising noise, at 8000 Hz too, and tilted.
func direWolfFiles(tb testing.TB) (dir string, sent []string) {
	tb.Helper()
	dir = tb.TempDir()
	run(tb, dir, "gen_packets", "-n 100 -r 44100 -o n44.wav")
	run(tb, dir, "sox", "-R n44.wav -r 8000 -c 1 -b 16 n8.wav")
	run(tb, dir, "sox", "-R n8.wav n8d.wav lowpass -1 300 gain -n -3")
	run(tb, dir, "sox", "-R n8.wav n8p.wav highpass -1 3500 gain -n -3")
	for i := range 100 {
		sent = append(sent, fmt.Sprintf("WB2OSZ-15>TEST:,The quick brown fox jumps over the lazy dog!  %04d of 0100", i+1))
	}
	return dir, sent
}

func TestDireWolfFiles(t *testing.T) {
	dir, sent := direWolfFiles(t)
	for file, rate := range map[string]int{"n44.wav": 44100, "n8.wav": 8000, "n8d.wav": 8000, "n8p.wav": 8000} {
		audio := readWAV(t, filepath.Join(dir, file), rate)
		got := demodulate(t, Config{Rate: rate}, audio[len(audio)*3/4:]) // the noisiest 25 frames
		right, wrong := score(sent, printable(t, contents(got)))
		assert.GreaterOrEqual(t, right, 21.0, file)
		assert.Zero(t, wrong, file)
	}
}

func BenchmarkDireWolf(b *testing.B) {
	program := testenv.Build(b, "examples/aprs-decode")
	dir, sent := direWolfFiles(b)
	for _, name := range []string{"n44", "n8", "n8d", "n8p"} {
		b.Run(name, func(b *testing.B) { race(b, program, dir, name+".wav", sent) })
	}
}

func BenchmarkTunedOn(b *testing.B) { raceStations(b, tunedOn) }
func BenchmarkHeldOut(b *testing.B) { raceStations(b, heldOut) }

func raceStations(b *testing.B, stations []station) {
	b.Helper()
	program, dir := testenv.Build(b, "examples/aprs-decode"), b.TempDir()
	for i, s := range stations {
		b.Run(s.name, func(b *testing.B) {
			sent, audio := s.send(uint64(1000+i), 100, s.fromDB, s.toDB)
			writeWAV(b, filepath.Join(dir, "rx.wav"), audio, cmp.Or(s.rate, 8000))
			race(b, program, dir, "rx.wav", printable(b, sent))
		})
	}
}

// listenToNoise fails on any frame, and returns the share of the time with a
// carrier. Every other second of the noise is de-emphasised.
func listenToNoise(tb testing.TB, seed uint64, length time.Duration) float64 {
	tb.Helper()
	d, random := newModem(tb, Config{}), rand.New(rand.NewPCG(seed, 4))
	blocks, busy := int(length/(10*time.Millisecond)), 0
	var block [80]int16
	var v float64
	for i := range blocks {
		for k := range block {
			v = v*0.8*float64(i/100%2) + 3000*random.NormFloat64()
			block[k] = int16(v)
		}
		if frames := d.Process(block[:]); frames != nil {
			tb.Fatalf("frames from noise: %v", frames)
		}
		if d.Carrier() {
			busy++
		}
	}
	return float64(busy) / float64(blocks)
}

func TestNoise(t *testing.T) {
	assert.Less(t, listenToNoise(t, 0, time.Minute), 0.01)
}

func BenchmarkHourOfNoise(b *testing.B) {
	var hours uint64
	var busy float64
	for b.Loop() {
		hours++
		busy += listenToNoise(b, hours, time.Hour)
	}
	b.ReportMetric(100*busy/float64(hours), "%carrier")
}

// BenchmarkWrongFrames sends one frame an iteration at 6 dB, where most arrive
// damaged, and counts the wrong ones let through. It needs some 100000.
func BenchmarkWrongFrames(b *testing.B) {
	const level = 0.1
	sigma := level * math.MaxInt16 * math.Sqrt(8000.0/baud/4/math.Pow(10, 0.6))
	d, random := newModem(b, Config{}), rand.New(rand.NewPCG(5, 5))
	counts := map[string]float64{"intact": 0, "repaired": 0, "wrong-intact": 0, "wrong-repaired": 0}
	for b.Loop() {
		sent := randomFrame(random, 0, 50)
		audio, err := Modulator{Level: level, Lead: 150 * time.Millisecond, Tail: 100 * time.Millisecond}.Modulate(sent)
		require.NoError(b, err)
		for _, frame := range d.Process(addNoise(audio, sigma, random)) {
			kind := "intact"
			if frame.Repaired {
				kind = "repaired"
			}
			if !bytes.Equal(frame.Data, sent) {
				kind = "wrong-" + kind
			}
			counts[kind]++
		}
	}
	for kind, n := range counts {
		b.ReportMetric(n, kind)
	}
}

func BenchmarkProcess(b *testing.B) {
	for _, rate := range []int{8000, 48000} {
		b.Run(fmt.Sprint(rate), func(b *testing.B) {
			_, audio := air{rate: rate}.send(1, 20, 12, 4)
			d := newModem(b, Config{Rate: rate})
			for b.Loop() {
				d.Process(audio)
			}
			b.ReportMetric(float64(b.N)*float64(len(audio))/float64(rate)/b.Elapsed().Seconds(), "x-real-time")
		})
	}
}
