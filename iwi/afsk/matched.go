package afsk

import "math"

const (
	matchedTaps   = 8
	matchedPhases = 32
)

// correlate returns the symbol of the bit centred on time t.
func (r *receiver) correlate(t float64) symbol {
	whole := math.Floor(t)
	filter := &matched[int((t-whole)*matchedPhases)%matchedPhases]
	var mark, space complex128
	for i, z := range (*[matchedTaps]complex128)(r.history[(int64(whole)-matchedTaps/2+1)&(historyLen-1):]) {
		mark += z * filter[i][0]
		space += z * filter[i][1]
	}
	return symbol{mark, space}
}

// matched holds, for each position between two samples, the filters that
// integrate each tone over exactly one bit of the interpolated signal.
var matched = func() (filters [matchedPhases][matchedTaps]symbol) {
	const steps = 16
	for phase := range filters {
		for i := range matchedTaps {
			at := float64(i-matchedTaps/2+1) - (float64(phase)+0.5)/matchedPhases
			for step := range steps {
				t := ((float64(step)+0.5)/steps - 0.5) * samplesPerBit
				if d := t - at; math.Abs(d) < 3 {
					for tone, cycles := range toneCycles {
						angle := midHz/innerRate*d - cycles*t/samplesPerBit
						filters[phase][i][tone] += scale(turn(angle), sinc(d)*sinc(d/3)/steps)
					}
				}
			}
		}
	}
	return filters
}()
