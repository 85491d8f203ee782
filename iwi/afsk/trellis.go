package afsk

import "math"

const (
	states        = 4  // the last two tones
	decisionDelay = 15 // bits from a symbol to its decision; one less than a power of two

	trimGain  = 0.04
	trimDecay = 0.995 // each bit
	maxTrim   = 0.5   // radians
)

// trellis is a Viterbi detector in which each survivor carries its own phase
// reference. A tone is likely if it is strong and also continues the phase of
// the tones before it, which is worth some 3 dB over deciding each bit alone.
type trellis struct {
	memory    float64       // how much of the phase reference outlives a bit; 0 ignores phase
	trim      [2][2]float64 // added to the channel's turns, in radians
	survivors [states]survivor
	rivals    [decisionDelay + 1][states]rival
	step      uint
}

type survivor struct {
	metric    float64
	reference complex128
	strength  float64 // abs(reference)
	tones     uint32  // the latest in bit 0
}

// A rival is the path that lost to a survivor at some bit.
type rival struct {
	margin float32 // by how much
	flips  uint32  // bit i: it differs in the tone i bits earlier
}

// detect takes a symbol, and returns the tone of the bit decisionDelay earlier
// and the best other way to have reached that bit.
func (t *trellis) detect(s *symbol, ch *channel) (uint8, rival) {
	t.step++
	rivals := &t.rivals[t.step&decisionDelay]
	previous := t.survivors
	best, top := 0, math.Inf(-1)
	for state := range states {
		from, tone := state>>1&1, state&1
		trim := t.trim[from][tone]
		t.trim[from][tone] = trim*trimDecay + tiny
		rotation := scale(ch.turns[from][tone]*complex(1-trim*trim/2, trim), t.memory)
		level := ch.level[tone]
		z := scale(s[tone], level) + tiny

		a, b := &previous[from], &previous[from+states/2]
		references := [2]complex128{a.reference*rotation + z, b.reference*rotation + z}
		strengths := [2]float64{abs(references[0]), abs(references[1])}
		metrics := [2]float64{
			a.metric + strengths[0] - t.memory*a.strength,
			b.metric + strengths[1] - t.memory*b.strength,
		}
		tones := [2]uint32{a.tones, b.tones}
		margin := metrics[0] - metrics[1]
		won := math.Float64bits(margin) >> 63 // an index, as a branch here is unpredictable

		n := &t.survivors[state]
		n.metric = metrics[won] - level*level/2
		n.reference, n.strength, n.tones = references[won], strengths[won], tones[won]<<1|uint32(tone)
		rivals[state] = rival{float32(math.Abs(margin)), (a.tones ^ b.tones) << 1}
		if n.metric > top {
			best, top = state, n.metric
		}
	}
	for state := range t.survivors {
		t.survivors[state].metric -= top
	}
	t.follow(&t.survivors[best], s, ch)
	decided := t.survivors[best].tones >> decisionDelay
	return uint8(decided & 1), t.rivals[(t.step-decisionDelay)&decisionDelay][decided%states]
}

// follow trims the turn that the best survivor has just taken by its phase
// error. Noise and twist bias the channel's estimate; this takes the bias out.
func (t *trellis) follow(best *survivor, s *symbol, ch *channel) {
	from, tone := best.tones>>1&1, best.tones&1
	miss := imag(s[tone]*conj(best.reference)) / (best.strength*ch.level[tone] + tiny)
	if trim := t.trim[from][tone] + trimGain*miss; math.Abs(trim) < maxTrim {
		t.trim[from][tone] = trim
	}
}
