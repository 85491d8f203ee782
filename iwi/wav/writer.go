package wav

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
)

// Encode writes samples as a plain WAV file: mono 16-bit PCM, with a header of 44 bytes.
func Encode(w io.Writer, samples []int16, rate int) error {
	if err := checkRate(int64(rate)); err != nil {
		return err
	}
	size := 2 * int64(len(samples))
	if size >= placeholderSize {
		return fmt.Errorf("%w: %d samples do not fit a WAV file", ErrTooLong, len(samples))
	}
	le := binary.LittleEndian
	b := le.AppendUint32([]byte("RIFF"), uint32(36+size))
	b = le.AppendUint32(append(b, "WAVEfmt "...), 16)
	b = le.AppendUint16(b, tagPCM)
	b = le.AppendUint16(b, 1) // channels
	b = le.AppendUint32(b, uint32(rate))
	b = le.AppendUint32(b, uint32(2*rate)) // bytes a second
	b = le.AppendUint16(b, 2)              // bytes a sample
	b = le.AppendUint16(b, 16)             // bits a sample
	b = le.AppendUint32(append(b, "data"...), uint32(size))
	if _, err := w.Write(b); err != nil {
		return err
	}
	for block := range slices.Chunk(samples, 16<<10) {
		b = b[:0]
		for _, s := range block {
			b = le.AppendUint16(b, uint16(s))
		}
		if _, err := w.Write(b); err != nil {
			return err
		}
	}
	return nil
}
