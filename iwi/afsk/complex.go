package afsk

import "math"

// tiny keeps decaying averages away from zero and from slow denormal numbers.
const tiny = 1e-12

func norm(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// abs is cmplx.Abs without its slow care for overflow.
func abs(z complex128) float64 { return math.Sqrt(norm(z)) }

func conj(z complex128) complex128 { return complex(real(z), -imag(z)) }

func scale(z complex128, k float64) complex128 { return complex(real(z)*k, imag(z)*k) }

// negative is 1 if x is negative and else 0, without a branch.
func negative(x float64) uint64 { return math.Float64bits(x) >> 63 }

// turn is the unit phasor at an angle in cycles.
func turn(cycles float64) complex128 {
	sin, cos := math.Sincos(2 * math.Pi * cycles)
	return complex(cos, sin)
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}
