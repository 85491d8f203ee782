package afsk

import (
	"bytes"

	"github.com/shackkit/shack/iwi/ax25"
)

// verdictDelay is how long the decoders have to report the same closing flag, in samples.
const verdictDelay = 4 * samplesPerBit

// judge makes at most one frame of the spans that the decoders end together.
type judge struct {
	noRepair bool
	buf      [maxBits / 8]byte

	frame    []byte // the best so far, if any
	repaired bool
	at       int64 // the sample at which the latest frame was found
}

// submit offers a span. A frame that is right as received displaces a repaired one.
func (j *judge) submit(s span, now int64) {
	switch {
	case j.frame != nil && !j.repaired:
		return
	case j.frame == nil && now-j.at < minBits*samplesPerBit:
		return // frames cannot overlap, so this is a late view of the last one
	}
	if frame := unframe(j.buf[:], s.tones); frame != nil {
		if _, err := ax25.Decode(frame); err == nil {
			j.frame, j.repaired, j.at = bytes.Clone(frame), false, now
			return
		}
	}
	if j.frame == nil && !j.noRepair {
		if frame := repair(j.buf[:], s); frame != nil {
			j.frame, j.repaired, j.at = bytes.Clone(frame), true, now
		}
	}
}

// verdict returns the frame once every decoder has had its say, and else nil.
func (j *judge) verdict(now int64) []byte {
	frame := j.frame
	if frame == nil || now < j.at+verdictDelay {
		return nil
	}
	j.frame = nil
	return frame
}
