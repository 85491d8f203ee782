package afsk

import "math"

const (
	states        = 4  // the last two tones
	decisionDelay = 15 // bits from a symbol to its decision; one less than a power of two

	metricBase = 1 << 30 // far above any difference between survivors

	trimGain  = 0.04
	trimDecay = 0.98 // each time that turn is taken
	maxTrim   = 0.5  // radians
)

// trellis is a Viterbi detector in which each survivor carries its own phase
// reference. A tone is likely if it is strong and also continues the phase of
// the tones before it, which is worth some 3 dB over deciding each bit alone.
type trellis struct {
	memory    float64             // how much of the phase reference outlives a bit; 0 ignores phase
	trim      [states]float64     // added to the channel's turns, in radians
	carry     [states]complex128  // memory and trim as one factor
	survivors [2][states]survivor // of the last two steps
	best      uint64              // state
	rivals    [decisionDelay + 1][states]rival
	step      uint
}

type survivor struct {
	metric    float64
	reference complex128
	kept      float64 // how much of abs(reference) the next bit inherits
	tones     uint32  // the latest in bit 0
}

// A rival is the path that lost to a survivor at some bit.
type rival struct {
	margin float32 // by how much
	flips  uint32  // bit i: it differs in the tone i bits earlier
}

func newTrellis(memory float64) trellis {
	t := trellis{memory: memory}
	for state := range t.carry {
		t.carry[state] = complex(memory, 0)
	}
	return t
}

// detect takes a symbol, and returns the tone of the bit decisionDelay earlier
// and the best other way to have reached that bit.
//
// It is the modem's hot spot, and chooses by index rather than by branch, as
// its choices cannot be predicted.
func (t *trellis) detect(s *symbol, ch *channel) (uint8, rival) {
	t.step++
	previous, next := &t.survivors[^t.step&1], &t.survivors[t.step&1]
	rivals := &t.rivals[t.step&decisionDelay]
	if t.memory == 0 {
		return t.detectAlone(s, ch, &previous[0], &next[0])
	}
	// Metrics are kept near metricBase. Being positive they compare as their
	// bits do, and the lowest of those can name the state.
	var top uint64
	offset := metricBase - previous[t.best%states].metric
	for state := range uint64(states) {
		from, tone := state>>1, state&1
		rotation := ch.turns[from][tone] * t.carry[state]
		level := ch.level[tone]
		z := scale(s[tone], level) + tiny

		a, b := &previous[from], &previous[from+states/2]
		references := [2]complex128{a.reference*rotation + z, b.reference*rotation + z}
		strengths := [2]float64{abs(references[0]), abs(references[1])}
		metrics := [2]float64{a.metric - a.kept + strengths[0], b.metric - b.kept + strengths[1]}
		margin := metrics[0] - metrics[1]
		won := negative(margin)

		n := &next[state]
		n.metric = metrics[won] + (offset - level*level/2)
		n.reference, n.kept = references[won], t.memory*strengths[won]
		n.tones = previous[from+won*states/2].tones<<1 | uint32(tone)
		rivals[state] = rival{float32(margin), (a.tones ^ b.tones) << 1}
		top = max(top, math.Float64bits(n.metric)&^(states-1)|state)
	}
	t.best = top % states
	t.follow(&next[t.best], s, ch)
	decided := next[t.best].tones >> decisionDelay
	r := t.rivals[(t.step-decisionDelay)&decisionDelay][decided%states]
	r.margin = float32(math.Abs(float64(r.margin)))
	return uint8(decided & 1), r
}

// detectAlone is what detect comes to without memory: each bit stands alone.
func (t *trellis) detectAlone(s *symbol, ch *channel, previous, next *survivor) (uint8, rival) {
	mark, space := ch.level[0], ch.level[1]
	margin := mark*(abs(s[0])-mark/2) - space*(abs(s[1])-space/2)
	next.tones = previous.tones<<1 | uint32(negative(margin))
	t.rivals[t.step&decisionDelay][0] = rival{float32(math.Abs(margin)), 1}
	return uint8(next.tones >> decisionDelay & 1), t.rivals[(t.step-decisionDelay)&decisionDelay][0]
}

// follow trims the turn that the best survivor has just taken by its phase
// error. Noise and twist bias the channel's estimate; this takes the bias out.
func (t *trellis) follow(best *survivor, s *symbol, ch *channel) {
	state, tone := best.tones%states, best.tones&1
	miss := imag(s[tone]*conj(best.reference)) * t.memory / (best.kept*ch.level[tone] + tiny)
	if trim := t.trim[state]*trimDecay + trimGain*miss + tiny; trim*trim < maxTrim*maxTrim {
		t.trim[state] = trim
		t.carry[state] = scale(complex(1-trim*trim/2, trim), t.memory)
	}
}
