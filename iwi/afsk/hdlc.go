package afsk

import (
	"encoding/binary"

	"github.com/shackkit/shack/iwi/ax25"
)

// The lengths of a frame on the air, in bits.
const (
	minBits = 8 * (ax25.MinLen + fcsLen)
	maxBits = 8 * (ax25.MaxLen + fcsLen) * 6 / 5
	// maxRepairBits covers a frame with a full path and 256 bytes of text.
	maxRepairBits = 3072
)

// span is what a detector decided between two flags.
type span struct {
	tones  []uint8 // from the last of the opening flag to the last of the closing one
	rivals []rival // for each of tones; shorter if the span is too long to repair
}

// lineDecoder cuts a stream of tones at its flags.
type lineDecoder struct {
	tones  [1 + maxBits + 8]uint8
	rivals [maxRepairBits]rival
	n      int    // tones since the flag
	last   uint8  // tone
	recent uint32 // bits, the latest in bit 0
	framed bool   // there was a run of flags, and no abort since
}

// push takes the next tone. A span that it returns is valid until the next push.
func (l *lineDecoder) push(tone uint8, r rival) (span, bool) {
	if uint8(l.recent) == flag {
		l.tones[0], l.n = l.last, 1
	}
	l.recent = l.recent<<1 | uint32(tone^l.last^1)
	l.last = tone
	const threeFlags, abort = flag<<16 | flag<<8 | flag, 0x7F
	l.framed = l.recent&0xFFFFFF == threeFlags || l.framed && l.recent&abort != abort
	if l.n == len(l.tones) {
		return span{}, false
	}
	l.tones[l.n] = tone
	if l.n < len(l.rivals) {
		l.rivals[l.n] = r
	}
	l.n++
	if uint8(l.recent) != flag || l.n < 1+minBits+8 {
		return span{}, false
	}
	return span{l.tones[:l.n], l.rivals[:min(l.n, len(l.rivals))]}, true
}

// unframe undoes NRZI and bit stuffing in a span's tones, using buf. It returns
// the frame if that is whole bytes with the right FCS.
func unframe(buf []byte, tones []uint8) []byte {
	buf = buf[:0]
	var current, bits, ones uint8
	for i := 1; i < len(tones)-8; i++ {
		b := tones[i] ^ tones[i-1] ^ 1
		if ones == 5 {
			if ones = 0; b == 1 {
				return nil
			}
			continue
		}
		ones = (ones + 1) * b
		current = current>>1 | b<<7
		if bits++; bits%8 == 0 {
			buf = append(buf, current)
		}
	}
	n := len(buf) - fcsLen
	if bits%8 != 0 || n < ax25.MinLen || ax25.FCS(buf[:n]) != binary.LittleEndian.Uint16(buf[n:]) {
		return nil
	}
	return buf[:n]
}
