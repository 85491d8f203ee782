package afsk

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/errs"
	"github.com/shackkit/shack/iwi/ax25"
)

const (
	maxFlagTime = 10 * time.Second
	maxTwistDB  = 12
)

// Modulator turns frames into phase-continuous audio. The zero value works.
//
// The closing flags do not make up for audio that is still in a buffer: release
// PTT only after the last sample has played.
type Modulator struct {
	Rate    int           // samples a second; 0 means 8000
	Level   float64       // peak of the louder tone, up to 1 for full scale; 0 means 0.5
	TwistDB float64       // 2200 Hz over 1200 Hz, -12 to 12
	Lead    time.Duration // flags before the first frame (TXDELAY), up to 10 s; 0 means 300 ms
	Tail    time.Duration // flags after the last frame, up to 10 s; 0 means 30 ms
}

// Validate reports the first setting that is out of range.
func (m Modulator) Validate() error {
	switch {
	case !(m.Level >= 0 && m.Level <= 1):
		return errs.Newf(shack.ErrInvalid, "level %g is not 0 to 1", m.Level)
	case !(math.Abs(m.TwistDB) <= maxTwistDB):
		return errs.Newf(shack.ErrInvalid, "twist %g dB is not -%d to %[2]d", m.TwistDB, maxTwistDB)
	case m.Lead < 0 || m.Lead > maxFlagTime:
		return errs.Newf(shack.ErrInvalid, "lead %v is not 0 to %v", m.Lead, maxFlagTime)
	case m.Tail < 0 || m.Tail > maxFlagTime:
		return errs.Newf(shack.ErrInvalid, "tail %v is not 0 to %v", m.Tail, maxFlagTime)
	}
	_, err := checkRate(m.Rate)
	return err
}

// Modulate returns one transmission that carries the frames, each of
// [ax25.MinLen] to [ax25.MaxLen] bytes. It adds their FCS.
func (m Modulator) Modulate(frames ...[]byte) ([]int16, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	if len(frames) == 0 {
		return nil, errs.Newf(shack.ErrInvalid, "no frame to modulate")
	}
	var line lineEncoder
	line.flags(flagCount(cmp.Or(m.Lead, 300*time.Millisecond)))
	for i, frame := range frames {
		if len(frame) < ax25.MinLen || len(frame) > ax25.MaxLen {
			return nil, fmt.Errorf("%w: %d bytes, not %d to %d", ax25.ErrFrame, len(frame), ax25.MinLen, ax25.MaxLen)
		}
		if i > 0 {
			line.flags(2)
		}
		line.frame(frame)
	}
	line.flags(flagCount(cmp.Or(m.Tail, 30*time.Millisecond)))
	return m.synthesize(line.tones), nil
}

// flagCount is at least two: a receiver needs some bits on either side of the flag that counts.
func flagCount(d time.Duration) int {
	return max(2, int((d*baud/8+time.Second-1)/time.Second))
}

// synthesize changes tone at the exact bit time, also between two samples.
func (m Modulator) synthesize(tones []uint8) []int16 {
	rate := int64(cmp.Or(m.Rate, MinRate))
	peak := cmp.Or(m.Level, 0.5) * math.MaxInt16
	twist := math.Pow(10, m.TwistDB/20)
	amplitude := [2]float64{peak * min(1, 1/twist), peak * min(1, twist)}
	cycles := [2]float64{float64(markHz) / baud, float64(spaceHz) / baud} // in a bit

	audio := make([]int16, 0, int64(len(tones))*rate/baud+1)
	var phase float64 // at the start of the bit, in cycles
	var into int64    // the next sample's time in the bit, in 1/rate bits
	for _, tone := range tones {
		for ; into < rate; into += baud {
			angle := 2 * math.Pi * (phase + cycles[tone]*float64(into)/float64(rate))
			audio = append(audio, int16(math.Round(amplitude[tone]*math.Sin(angle))))
		}
		into -= rate
		_, phase = math.Modf(phase + cycles[tone])
	}
	return audio
}

// lineEncoder does the HDLC framing, bit stuffing and NRZI.
type lineEncoder struct {
	tones []uint8 // 0 is mark, 1 is space
	tone  uint8
}

func (e *lineEncoder) bit(b byte) {
	e.tone ^= b ^ 1
	e.tones = append(e.tones, e.tone)
}

func (e *lineEncoder) flags(n int) {
	for i := range 8 * n {
		e.bit(flag >> (i % 8) & 1)
	}
}

func (e *lineEncoder) frame(frame []byte) {
	fcs := ax25.FCS(frame)
	ones := 0
	for _, part := range [][]byte{frame, {byte(fcs), byte(fcs >> 8)}} {
		for i := range 8 * len(part) {
			b := part[i/8] >> (i % 8) & 1
			e.bit(b)
			if ones = (ones + 1) * int(b); ones == 5 {
				e.bit(0)
				ones = 0
			}
		}
	}
}
