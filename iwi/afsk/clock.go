package afsk

import (
	"math"
	"math/cmplx"
)

const (
	clockRates  = 9      // bit rates tried
	clockStep   = 0.0075 // from one to the next
	clockFavour = 1.3    // the nominal rate's advantage in power
	clockChoice = 0.03   // how fast the choice of rate follows, each estimate
	clockGain   = 0.15   // how much of its error the bit time gives up, each bit

	clockBatch = 4                   // bits between estimates
	clockDecay = 1 - clockBatch/32.0 // of each resonator's two poles: 32 bits of memory
	clockDelay = 40                  // bits of look-ahead
)

// clock finds the bit times. Changes of tone come on a grid, which shows as a
// spectral line at the bit rate; a bank of resonators finds that line and its
// phase. There is no loop that must lock, and the estimate is for a moment
// clockDelay bits ago, so it draws on what came after as well as before.
type clock struct {
	contrast [samplesPerBit]float64 // mark less space, for the latest samples
	line     complex128             // this batch's edges, at the nominal bit rate
	edges    float64                // and their sum
	bank     [clockRates]resonator
	activity [2]float64 // edges, smoothed as the resonators smooth line

	period  float64 // of a bit, in samples
	centre  float64 // the time of some bit's centre near the delayed moment, in samples
	clarity float64 // the share of the edges that is on the grid
}

type resonator struct {
	pole          complex128
	first, second complex128
	power         float64
}

func rateError(i int) float64 { return float64(i-clockRates/2) * clockStep }

func newClock() clock {
	c := clock{period: samplesPerBit}
	for i := range c.bank {
		c.bank[i].pole = scale(turn(rateError(i)*clockBatch), clockDecay)
	}
	return c
}

// quarterTurns is the nominal bit rate's conjugate phasor at each sample of a bit.
var quarterTurns = [samplesPerBit]complex128{1, -1i, -1, 1i}

// sample takes the tones' contrast over the bit that ends with sample n.
func (c *clock) sample(n int64, contrast float64) {
	at := n & (samplesPerBit - 1)
	edge := contrast - c.contrast[at]
	c.contrast[at] = contrast
	edge *= edge
	c.edges += edge
	c.line += scale(quarterTurns[at], edge)
	if n%(clockBatch*samplesPerBit) == 0 {
		c.estimate(n)
	}
}

func (c *clock) estimate(n int64) {
	best, most := 0, 0.0
	for i := range c.bank {
		r := &c.bank[i]
		r.first = r.first*r.pole + c.line + tiny
		r.second = r.second*r.pole + r.first
		r.power += clockChoice * (norm(r.second) - r.power)
		score := r.power
		if i == clockRates/2 {
			score *= clockFavour
		}
		if score > most {
			best, most = i, score
		}
	}
	c.activity[0] = c.activity[0]*clockDecay + c.edges + 1 // so that faint ripple is not clear
	c.activity[1] = c.activity[1]*clockDecay + c.activity[0]
	c.line, c.edges = 0, 0
	line := c.bank[best].second
	c.clarity = abs(line) / c.activity[1]

	// The line's phase holds for the middle of the batch. Edges peak when the
	// contrast's two windows lie either side of a change of tone.
	c.period = samplesPerBit / (1 + rateError(best))
	middle := (clockBatch*samplesPerBit - 1) / 2.0
	cycles := cmplx.Phase(line)/(2*math.Pi) - middle/samplesPerBit
	peak := float64(n) - middle - cycles*c.period
	change := peak - (2*samplesPerBit-1)/2.0
	c.centre = change + (0.5-clockDelay)*c.period
}

// next returns the centre of the bit after the one at time t.
func (c *clock) next(t float64) float64 {
	t += c.period
	off := (c.centre - t) / c.period
	return t + clockGain*(off-math.Floor(off+0.5))*c.period
}
