package afsk

import "math"

const (
	gainBits  = 24   // the gain control's window
	clipLevel = 1.6  // times the recent RMS level
	minPower  = 0.01 // less than one step of the input
)

// gainControl brings the signal's power to 1. Its window is a box, so a loud
// noise is wholly forgotten early in the flags that follow it.
type gainControl struct {
	energies [gainBits]float64 // of the latest bit times
	sum      float64           // of energies
	energy   float64           // of this bit time so far
	samples  uint              // into the window
	gain     float64
}

// level scales z, and clips it if it is a click.
func (g *gainControl) level(z complex128) complex128 {
	power := norm(z)
	g.energy += power
	if g.samples++; g.samples%samplesPerBit == 0 {
		g.update()
	}
	if power*g.gain*g.gain > clipLevel*clipLevel {
		return scale(z, clipLevel/math.Sqrt(power))
	}
	return scale(z, g.gain)
}

func (g *gainControl) update() {
	oldest := &g.energies[g.samples/samplesPerBit-1]
	g.sum += g.energy - *oldest
	*oldest, g.energy = g.energy, 0
	if g.samples == gainBits*samplesPerBit {
		g.samples, g.sum = 0, 0 // summed afresh, so that rounding errors do not gather
		for _, e := range &g.energies {
			g.sum += e
		}
	}
	g.gain = 1 / math.Sqrt(g.sum/(gainBits*samplesPerBit)+minPower)
}
