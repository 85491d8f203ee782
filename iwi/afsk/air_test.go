package afsk

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"time"

	"github.com/shackkit/shack/iwi/ax25"
	"github.com/shackkit/shack/iwi/wav"
)

// air is a model of a transmitter, a path and a receiver. The zero value is an
// ideal station heard at 8000 Hz.
type air struct {
	name        string
	rate        int
	mark, space float64 // hertz
	clock       float64 // error of the bit rate alone
	speed       float64 // error of the bit rate and the tones, as of a sound card
	twistDB     float64 // of the transmitter's tones; the noise stays white
	phase       phaseRule
	shape       func(angle float64) float64 // nil means a sine
	flags       int                         // before each frame; 0 means 24
	textLen     int                         // 0 means 50
	fm          bool                        // through an FM link, squelch open
	tx, rx      []filter                    // before and after the noise
	others      []air                       // stations that take turns with this one
}

type phaseRule int

const (
	continuous  phaseRule = iota
	oscillators           // two free-running oscillators and a switch
	restarting            // each tone starts at phase 0
)

const airRate = 48000

// A filter changes audio at airRate in place.
type filter func(audio []float64)

func lowPass(hz float64) filter  { return onePole(hz, false) }
func highPass(hz float64) filter { return onePole(hz, true) }

// onePole has a gain of 1 at 1700 Hz.
func onePole(hz float64, high bool) filter {
	k := 1 - math.Exp(-2*math.Pi*hz/airRate)
	response := complex(k, 0) / (1 - complex(1-k, 0)*turn(-1700.0/airRate))
	if high {
		response = 1 - response
	}
	return func(audio []float64) {
		var low float64
		gain := 1 / cmplx.Abs(response)
		for i, v := range audio {
			low += k * (v - low)
			if audio[i] = low * gain; high {
				audio[i] = (v - low) * gain
			}
		}
	}
}

func square(angle float64) float64 { return math.Copysign(math.Pi/4, math.Sin(angle)) }

// overdriven has as much second harmonic as fundamental.
func overdriven(angle float64) float64 { return (math.Sin(angle) + math.Sin(2*angle)) / math.Sqrt2 }

// echo adds a copy at half the level.
func echo(delay time.Duration) filter {
	n := int(delay * airRate / time.Second)
	return func(audio []float64) {
		for i := len(audio) - 1; i >= n; i-- {
			audio[i] += audio[i-n] / 2
		}
	}
}

// whistle adds a steady tone, at a level relative to the signal.
func whistle(hz, level float64) filter {
	return func(audio []float64) {
		for i := range audio {
			audio[i] += level * math.Sin(2*math.Pi*hz*float64(i)/airRate)
		}
	}
}

func clip(limit float64) filter {
	return func(audio []float64) {
		for i, v := range audio {
			audio[i] = max(-limit, min(limit, v))
		}
	}
}

// send returns n different frames and their audio. The signal-to-noise ratio
// (Eb/N0; for FM, that of the carrier) falls evenly from one figure to the other.
func (a air) send(seed uint64, n int, fromDB, toDB float64) (frames [][]byte, samples []int16) {
	random := rand.New(rand.NewPCG(seed, 1))
	var audio []float64
	var keyed []bool
	for i := range n {
		frames = append(frames, randomFrame(random, i, cmp.Or(a.textLen, 50)))
		gap := airRate/10 + random.IntN(airRate/10)
		station := a
		if turn := i % (len(a.others) + 1); turn > 0 {
			station, gap = a.others[turn-1], gap/8
		}
		audio = station.transmit(append(audio, make([]float64, gap)...), frames[i], random)
		keyed = append(keyed, make([]bool, gap)...)
		for len(keyed) < len(audio) {
			keyed = append(keyed, true)
		}
	}
	audio, keyed = append(audio, make([]float64, airRate/10)...), append(keyed, make([]bool, airRate/10)...)
	for _, f := range a.tx {
		f(audio)
	}
	sigma := func(i int) float64 {
		db := fromDB + (toDB-fromDB)*float64(i)/float64(len(audio))
		return math.Sqrt(airRate / baud / 4 / math.Pow(10, db/10))
	}
	if a.fm {
		overFM(audio, keyed, sigma, random)
	} else {
		for i := range audio {
			audio[i] += sigma(i) * random.NormFloat64()
		}
	}
	for _, f := range a.rx {
		f(audio)
	}
	return frames, record(audio, cmp.Or(a.rate, MinRate))
}

func randomFrame(random *rand.Rand, serial, textLen int) []byte {
	f := ax25.Frame{
		Source:      ax25.Address{Call: fmt.Sprintf("N%dCALL", random.IntN(10)), SSID: random.IntN(16)},
		Destination: ax25.Address{Call: "APZ001"},
		Path:        []ax25.Address{{Call: "WIDE1", SSID: 1}},
		Info:        fmt.Appendf(nil, ">%d ", serial),
	}
	for len(f.Info) < textLen {
		f.Info = append(f.Info, byte(' '+random.IntN(95)))
	}
	data, err := f.Encode()
	if err != nil {
		panic(err)
	}
	return data
}

// transmit appends a frame's tones, whose mean power is that of a unit sine.
func (a air) transmit(audio []float64, frame []byte, random *rand.Rand) []float64 {
	line := lineEncoder{tone: uint8(random.IntN(2))}
	line.flags(cmp.Or(a.flags, 24))
	line.frame(frame)
	line.flags(2)
	hz := [2]float64{cmp.Or(a.mark, markHz), cmp.Or(a.space, spaceHz)}
	twist := math.Pow(10, a.twistDB/20)
	unit := math.Sqrt(2 / (1 + twist*twist))
	level := [2]float64{unit, unit * twist}
	shape := a.shape
	if shape == nil {
		shape = math.Sin
	}
	free := [2]float64{random.Float64(), random.Float64()}
	cycles, last := free[0], line.tones[0]
	for bit := 0.0; int(bit) < len(line.tones); bit += (1 + a.clock + a.speed) * baud / airRate {
		tone := line.tones[int(bit)]
		for i := range free {
			free[i] += hz[i] * (1 + a.speed) / airRate
		}
		cycles += hz[tone] * (1 + a.speed) / airRate
		if a.phase == oscillators {
			cycles = free[tone]
		} else if a.phase == restarting && tone != last {
			cycles = 0
		}
		last = tone
		audio = append(audio, level[tone]*shape(2*math.Pi*cycles))
	}
	return audio
}

// overFM sends audio with 3 kHz deviation through a 12 kHz filter and a
// discriminator, which gives the rising noise and the clicks of a weak signal.
func overFM(audio []float64, keyed []bool, sigma func(int) float64, random *rand.Rand) {
	const step = 3000.0 / airRate
	var kernel, recent [24]complex128
	for i := range kernel {
		t := float64(i) - 11.5
		kernel[i] = complex(sinc(t*12000/airRate)*sinc(t/12), 0)
	}
	var cycles float64
	var last complex128
	for i, v := range audio {
		cycles += v * step
		copy(recent[1:], recent[:])
		recent[0] = scale(complex(random.NormFloat64(), random.NormFloat64()), math.Sqrt2*sigma(i))
		if keyed[i] {
			recent[0] += turn(cycles)
		}
		var z complex128
		for k, h := range kernel {
			z += h * recent[k]
		}
		audio[i], last = cmplx.Phase(z*conj(last))/(2*math.Pi*step), z
	}
}

// record scales audio to fit, and takes it to the given rate.
func record(audio []float64, rate int) []int16 {
	var peak float64
	for _, v := range audio {
		peak = max(peak, math.Abs(v))
	}
	samples := make([]int16, len(audio))
	for i, v := range audio {
		samples[i] = int16(v / peak * 24000)
	}
	r, err := wav.NewResampler(airRate, rate)
	if err != nil {
		panic(err)
	}
	return r.Flush(r.Append(nil, samples))
}
