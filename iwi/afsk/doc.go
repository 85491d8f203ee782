// Package afsk is the 1200 baud Bell 202 modem of APRS and packet radio.
//
// A [Modulator] turns frames into audio, and a [Demodulator] finds frames in a
// stream of audio and tells whether the channel is busy. Audio is mono, in signed
// 16-bit samples at 8000 to 48000 Hz. Frames are bytes without the FCS, as
// [ax25.Frame.Encode] gives them, [ax25.Decode] takes them and KISS carries them.
//
// The demodulator detects sequences of tones rather than single bits, and adapts
// to each station's level, twist, tones and clock, so it has nothing to tune.
package afsk

import (
	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/errs"
)

// The range of sample rates, in hertz.
const (
	MinRate = 8000
	MaxRate = 48000
)

const (
	baud    = 1200
	markHz  = 1200
	spaceHz = 2200
	flag    = 0x7E
	fcsLen  = 2
)

// checkRate returns the rate in effect.
func checkRate(rate int) (int, error) {
	if rate == 0 {
		return MinRate, nil
	}
	if rate < MinRate || rate > MaxRate {
		return 0, errs.Newf(shack.ErrInvalid, "sample rate %d Hz is not %d to %d", rate, MinRate, MaxRate)
	}
	return rate, nil
}
