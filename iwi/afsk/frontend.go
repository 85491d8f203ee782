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
		f.kernel = appendBandPass(f.kernel, half, (float64(phase)+0.5)/float64(f.phases), float64(rate))
	}
	return f
}

// appendBandPass appends the taps for an output that lies a fraction of a sample
// past the filter's centre. They sum to zero, so that a DC offset cannot drown a weak signal.
func appendBandPass(kernel []tap, half int, fraction, rate float64) []tap {
	window, ideal := make([]float64, 2*half), make([]complex128, 2*half)
	var dc complex128
	var area float64
	for i := range window {
		n := float64(half-1-i) + fraction
		width := 2 * passHalfWidth / rate
		window[i] = 0.5 + 0.5*math.Cos(math.Pi*n/float64(half))
		ideal[i] = scale(turn(passCentre*n/rate), width*sinc(width*n))
		dc += scale(ideal[i], window[i])
		area += window[i]
	}
	for i := range window {
		h := scale(ideal[i]-scale(dc, 1/area), window[i])
		kernel = append(kernel, tap{float32(real(h)), float32(imag(h))})
	}
	return kernel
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
