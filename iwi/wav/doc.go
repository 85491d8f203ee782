// Package wav reads and writes WAV files and changes the rate of audio. Audio
// is always mono, in signed 16-bit samples; rates are in hertz.
//
// [Decode] reads a whole file at the rate wanted, up to a limit, and [Encode]
// writes one. [Reader] and [Resampler] do the two halves of Decode on streams
// of any length, in constant memory.
//
// It reads integer PCM of 8 to 32 bits, 32-bit and 64-bit floats, A-law and
// µ-law; plain and extensible headers; RIFF, RIFX and RF64; and files that were
// written to a pipe and so do not state their length. Channels are averaged.
// Metadata is skipped. Any other encoding is named in an [ErrUnsupported].
package wav

import (
	"errors"
	"fmt"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/errs"
)

// Errors, to be tested with errors.Is. ErrUnsupported is also an
// [errors.ErrUnsupported], and the others are a [shack.ErrInvalid].
var (
	ErrInvalid     = errs.Newf(shack.ErrInvalid, "invalid WAV")
	ErrUnsupported = errs.Newf(errors.ErrUnsupported, "unsupported audio")
	ErrTooLong     = errs.Newf(shack.ErrInvalid, "audio too long")
)

const minRate, maxRate = 1000, 768000

func checkRate(rate int64) error {
	if rate < minRate || rate > maxRate {
		return fmt.Errorf("%w: sample rate %d Hz is not %d to %d", ErrUnsupported, rate, minRate, maxRate)
	}
	return nil
}
