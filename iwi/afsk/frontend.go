package afsk

import "math"

// Past the front end the signal is complex (analytic), at four samples a bit.
const (
	samplesPerBit = 4
	innerRate     = samplesPerBit * baud

	passCentre    = 1800 // hertz
	passHalfWidth = 1500 // hertz, to 6 dB down
	filterBits    = 4    // the band-pass filter's length

	blockLen  = 512    // input samples taken at a time
	timeSteps = 384000 // filter positions a second; the rounding is 1° of a tone at most
)

// frontEnd band-passes the audio, takes it to innerRate and levels it.
type frontEnd struct {
	rate, taps, phases int
	kernel             []tap     // phases rows of taps
	pending            []float32 // input, from the first sample under the next output's filter
	offset             int       // of the next output, in 1/innerRate input samples

	gain gainControl
}

type tap struct{ re, im float32 }

func newFrontEnd(rate int) frontEnd {
	half := int(math.Ceil(filterBits / 2 * float64(rate) / baud))
	f := frontEnd{rate: rate, taps: 2 * half, phases: (timeSteps + rate - 1) / rate}
	f.pending = make([]float32, half-1, f.taps+blockLen)
	for phase := range f.phases {
		for i := range f.taps {
			t := (float64(half-1-i) + (float64(phase)+0.5)/float64(f.phases)) / float64(rate)
			window := 0.5 + 0.5*math.Cos(math.Pi*t*float64(rate)/float64(half))
			h := window * sinc(2*passHalfWidth*t) * 2 * passHalfWidth / float64(rate)
			sin, cos := math.Sincos(2 * math.Pi * passCentre * t)
			f.kernel = append(f.kernel, tap{float32(h * cos), float32(h * sin)})
		}
	}
	return f
}

// process appends the output for up to blockLen samples to out.
func (f *frontEnd) process(out []complex128, samples []int16) []complex128 {
	for _, s := range samples {
		f.pending = append(f.pending, float32(s))
	}
	at := 0
	for at+f.taps <= len(f.pending) {
		row := f.offset * f.phases / innerRate
		out = append(out, f.gain.level(convolve(f.pending[at:at+f.taps], f.kernel[row*f.taps:])))
		f.offset += f.rate
		at += f.offset / innerRate
		f.offset %= innerRate
	}
	f.pending = f.pending[:copy(f.pending, f.pending[at:])]
	return out
}

// convolve takes an even number of samples.
func convolve(x []float32, kernel []tap) complex128 {
	var re0, im0, re1, im1 float32
	kernel = kernel[:len(x)]
	for i := 0; i < len(x)-1; i += 2 {
		re0 += x[i] * kernel[i].re
		im0 += x[i] * kernel[i].im
		re1 += x[i+1] * kernel[i+1].re
		im1 += x[i+1] * kernel[i+1].im
	}
	return complex(float64(re0+re1), float64(im0+im1))
}
