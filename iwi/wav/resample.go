package wav

import (
	"math"
	"slices"
)

// The filter is a sinc under a Kaiser window. Its sizes are in periods of the lower rate.
const (
	halfWidth  = 36
	cutoff     = 0.4625 // cycles a period; halfway between 85% and 100% of the Nyquist frequency
	kaiserBeta = 8.4
	maxPhases  = 512 // positions tabulated in a period; others are interpolated
)

// Resampler changes the rate of a stream. It is flat to 85% of the lower rate's
// Nyquist frequency (3400 Hz at 8000 Hz), and takes 80 dB off all that would
// alias. The output is aligned with the input and lasts as long; between equal
// rates it is the input. A Resampler is for one goroutine at a time.
type Resampler struct {
	from, to int       // the rates, in lowest terms
	taps     int       // per phase
	phases   int       // per input sample
	kernel   []float32 // phases+1 rows of taps
	pending  []float32 // input, from the first sample under the next output's filter
	offset   int       // of the next output past the filter's centre, in 1/to input samples
}

// NewResampler returns a resampler between two rates of 1000 to 768000 Hz.
func NewResampler(from, to int) (*Resampler, error) {
	for _, rate := range []int{from, to} {
		if err := checkRate(int64(rate)); err != nil {
			return nil, err
		}
	}
	divisor := gcd(from, to)
	r := &Resampler{from: from / divisor, to: to / divisor}
	if from == to {
		return r, nil
	}
	period := max(1, float64(from)/float64(to)) // in input samples
	half := 2 * int(math.Ceil(halfWidth*period/2))
	r.taps = 2 * half
	r.phases = min(r.to, int(math.Ceil(maxPhases/period)))
	r.kernel = make([]float32, 0, (r.phases+1)*r.taps)
	for phase := range r.phases + 1 {
		for tap := range r.taps {
			t := float64(tap-half+1) - float64(phase)/float64(r.phases)
			r.kernel = append(r.kernel, float32(lowPass(t/period)/period))
		}
	}
	r.reset()
	return r, nil
}

func (r *Resampler) reset() {
	r.pending, r.offset = append(r.pending[:0], make([]float32, r.taps/2-1)...), 0
}

// Append resamples src and appends the result to dst. It holds back about 36
// samples of the lower rate until more input or [Resampler.Flush] comes.
func (r *Resampler) Append(dst, src []int16) []int16 {
	if r.from == r.to {
		return append(dst, src...)
	}
	for block := range slices.Chunk(src, 4096) {
		for _, s := range block {
			r.pending = append(r.pending, float32(s))
		}
		dst = r.drain(dst)
	}
	return dst
}

// Flush appends the end of the stream to dst, and makes r ready for another.
func (r *Resampler) Flush(dst []int16) []int16 {
	if r.from == r.to {
		return dst
	}
	r.pending = append(r.pending, make([]float32, r.taps/2)...)
	dst = r.drain(dst)
	r.reset()
	return dst
}

func (r *Resampler) drain(dst []int16) []int16 {
	at := 0
	for at+r.taps <= len(r.pending) {
		input := r.pending[at : at+r.taps]
		position := r.offset * r.phases
		row := r.kernel[position/r.to*r.taps:]
		v := dot(input, row)
		if between := position % r.to; between != 0 {
			v += (dot(input, row[r.taps:]) - v) * float32(between) / float32(r.to)
		}
		dst = append(dst, quantize(float64(v)))
		r.offset += r.from
		at += r.offset / r.to
		r.offset %= r.to
	}
	r.pending = r.pending[:copy(r.pending, r.pending[at:])]
	return dst
}

// dot multiplies a, whose length is a multiple of four, by the start of b.
func dot(a, b []float32) float32 {
	var s0, s1, s2, s3 float32
	b = b[:len(a)]
	for i := 0; i < len(a)-3; i += 4 {
		s0 += a[i] * b[i]
		s1 += a[i+1] * b[i+1]
		s2 += a[i+2] * b[i+2]
		s3 += a[i+3] * b[i+3]
	}
	return s0 + s1 + s2 + s3
}

// lowPass is the filter's response t periods from its centre.
func lowPass(t float64) float64 {
	x := t / halfWidth
	if math.Abs(x) >= 1 {
		return 0
	}
	sinc := 2 * cutoff
	if t != 0 {
		sinc = math.Sin(2*math.Pi*cutoff*t) / (math.Pi * t)
	}
	return sinc * besselI0(kaiserBeta*math.Sqrt(1-x*x)) / windowPeak
}

var windowPeak = besselI0(kaiserBeta)

func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-10*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
