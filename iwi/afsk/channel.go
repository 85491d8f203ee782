package afsk

import "math"

const (
	levelMemory  = 24 // bits of one tone
	minLevel     = 0.01
	updateBits   = 8
	turnDecay    = 1 - updateBits/128.0 // every updateBits: 128 bits of memory
	turnPrior    = 6                    // the ideal turn counts as this many bits
	channelDelay = 32                   // bits of look-ahead
)

// A symbol is one bit's correlation with each tone, in phase at the bit's centre.
type symbol [2]complex128

// toneCycles is how far each tone turns in a bit.
var toneCycles = [2]float64{float64(markHz) / baud, float64(spaceHz) / baud}

// idealTurns[a][b] is how far the phase of a perfect signal turns from the
// centre of a bit of tone a to that of the next, of tone b.
var idealTurns = func() (turns [2][2]complex128) {
	for a := range 2 {
		for b := range 2 {
			turns[a][b] = turn((toneCycles[a] + toneCycles[b]) / 2)
		}
	}
	return turns
}()

// channel learns how this transmitter's signal looks here: each tone's level,
// and the four turns of phase from bit to bit. The turns take in tones that are
// off frequency, the radios' phase response and any bias of the clock. It learns
// from plain bit-by-bit decisions, so a detector's mistakes cannot mislead it.
type channel struct {
	level [2]float64
	turns [2][2]complex128 // unit phasors

	sums     [2][2]complex128
	bits     uint
	lastTone uint64
	last     complex128
}

func newChannel() channel { return channel{level: [2]float64{1, 1}, turns: idealTurns} }

func (c *channel) learn(s *symbol) {
	powers := [2]float64{norm(s[0]), norm(s[1])}
	from, tone := c.lastTone&1, negative(powers[0]*c.level[1]-powers[1]*c.level[0])
	z := s[tone]
	c.level[tone] += (math.Sqrt(powers[tone]) + minLevel - c.level[tone]) * (1.0 / levelMemory)

	c.sums[from][tone] += z * conj(c.last)
	c.lastTone, c.last = tone, z
	if c.bits++; c.bits%updateBits == 0 {
		c.updateTurns()
	}
}

func (c *channel) updateTurns() {
	for a := range c.sums {
		for b := range c.sums[a] {
			sum := c.sums[a][b] + scale(idealTurns[a][b], turnPrior)
			c.turns[a][b] = scale(sum, 1/(abs(sum)+tiny))
			c.sums[a][b] = scale(c.sums[a][b], turnDecay) + tiny
		}
	}
}
