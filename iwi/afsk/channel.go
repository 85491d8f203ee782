package afsk

const (
	levelMemory  = 24          // bits of one tone
	turnDecay    = 1 - 1.0/128 // each bit
	turnPrior    = 6           // the ideal turn counts as this many bits
	channelDelay = 32          // bits of look-ahead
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
	lastTone int
	last     complex128
}

func newChannel() channel { return channel{level: [2]float64{1, 1}, turns: idealTurns} }

func (c *channel) learn(s symbol) {
	tone := 0
	if norm(s[1])*c.level[0] > norm(s[0])*c.level[1] {
		tone = 1
	}
	z := s[tone]
	c.level[tone] += (abs(z) + 0.01 - c.level[tone]) / levelMemory

	for a := range c.sums {
		for b := range c.sums[a] {
			c.sums[a][b] = scale(c.sums[a][b], turnDecay) + tiny
		}
	}
	from := c.lastTone
	c.sums[from][tone] += z * conj(c.last)
	sum := c.sums[from][tone] + scale(idealTurns[from][tone], turnPrior)
	c.turns[from][tone] = scale(sum, 1/(abs(sum)+tiny))
	c.lastTone, c.last = tone, z
}
