package afsk

import (
	"bytes"
	"math"
	"math/bits"
	"slices"
	"unicode/utf8"

	"github.com/shackkit/shack/iwi/ax25"
)

// Costs and margins here are natural logarithms of odds.
const (
	suspects   = 6   // rivals considered
	maxTrials  = 16  // for each span
	maxCost    = 4.5 // a trial needs about one chance in 90 of being right
	meanMargin = 12  // of a detector's decisions at the edge of reception
	sureMargin = 8   // a rival that lost by more is ignored
)

// suspect is a rival, and the bit at which it lost.
type suspect struct {
	rival
	at int
}

// repair tries the paths that a span's detector found nearly as likely, the
// likeliest first, and returns the frame in buf if one has the right FCS.
//
// Each trial is a chance for a wrong frame to pass, so there are at most
// maxTrials, and none whose odds of being right are too long.
func repair(buf []byte, s span) []byte {
	if len(s.rivals) < len(s.tones) {
		return nil
	}
	found, doubt := findSuspects(s)
	if doubt > maxCost {
		return nil
	}
	// Each entry is a cost above a set's bits, so that entries sort by cost.
	const unit = 256
	var sets [1 << suspects]uint32
	for set := 1; set < len(sets); set++ {
		cost := uint32(unit * found[bits.TrailingZeros(uint(set))].margin)
		sets[set] = (sets[set&(set-1)]>>suspects+cost)<<suspects | uint32(set)
	}
	slices.Sort(sets[:])
	for _, set := range sets[1 : 1+maxTrials] {
		if doubt+float64(set>>suspects)/unit > maxCost {
			break
		}
		flip(s.tones, &found, set)
		frame := unframe(buf, s.tones)
		flip(s.tones, &found, set)
		if frame != nil && plausible(frame) {
			return frame
		}
	}
	return nil
}

// findSuspects returns the closest rivals, with their margins as log odds, and
// the log odds against all other decisions being right.
func findSuspects(s span) (found [suspects]suspect, doubt float64) {
	var sum float32
	for _, r := range s.rivals[1:] {
		sum += r.margin
	}
	toOdds := meanMargin * float32(len(s.rivals)-1) / (sum + tiny)
	for i := range found {
		found[i].margin = sureMargin
	}
	for at := 1; at < len(s.rivals); at++ {
		r := s.rivals[at]
		if r.margin *= toOdds; r.margin > sureMargin {
			continue
		}
		// A rival must leave both flags as they are.
		if bits.Len32(r.flips) > at || at-bits.TrailingZeros32(r.flips) >= len(s.tones)-9 {
			continue
		}
		if doubt += math.Log1p(math.Exp(-float64(r.margin))); doubt > maxCost {
			break
		}
		i := len(found)
		for i > 0 && r.margin < found[i-1].margin {
			i--
		}
		if i < len(found) {
			copy(found[i+1:], found[i:])
			found[i] = suspect{r, at}
		}
	}
	return found, doubt
}

// flip takes, or takes back, the rivals whose bits are in set.
func flip(tones []uint8, found *[suspects]suspect, set uint32) {
	for i, s := range found {
		for flips := s.flips * (set >> i & 1); flips != 0; flips &= flips - 1 {
			tones[s.at-bits.TrailingZeros32(flips)] ^= 1
		}
	}
}

// plausible reports whether a frame is APRS with legal addresses and text.
func plausible(data []byte) bool {
	f, err := ax25.Decode(data)
	if err != nil || !f.IsAPRS() || f.Validate() != nil {
		return false
	}
	const micELen = 7 // the type, and six bytes that may be control codes
	text := f.Info
	if len(text) >= micELen && (text[0] == '`' || text[0] == '\'') {
		if slices.Min(text[:micELen]) < 0x1C || slices.Max(text[:micELen]) > 0x7F {
			return false
		}
		text = text[micELen:]
	}
	text = bytes.TrimRight(text, "\r\n")
	return utf8.Valid(text) && !bytes.ContainsFunc(text, func(r rune) bool { return r < ' ' || r == 0x7F })
}
