// Package civframe reads and writes the frames of Icom's CI-V bus.
package civframe

import (
	"bufio"
	"io"
	"slices"

	"github.com/shackkit/shack"
)

// Addresses with a fixed meaning.
const (
	Broadcast  = 0x00
	Controller = 0xE0
)

// Commands, with their sub-command where they have one, and the two verdicts.
const (
	TellFrequency = "\x00"
	TellMode      = "\x01"
	ReadFrequency = "\x03"
	ReadMode      = "\x04"
	SetFrequency  = "\x05"
	SetMode       = "\x06"
	Split         = "\x0f"
	DataMode      = "\x1a\x06"
	PTT           = "\x1c\x00"
	TXFrequency   = "\x1c\x03"
	SelectedVFO   = "\x25\x00"
	OtherVFO      = "\x25\x01"
	OK            = "\xfb"
	NG            = "\xfa"
)

const (
	preamble, end, jam = 0xFE, 0xFD, 0xFC
	// MaxLength is the longest frame that is read.
	MaxLength = 200
	// Digits is the number of digits of a frequency that is written.
	Digits = 10
)

// Frame is one message. Its Body is the command and the data.
type Frame struct {
	To, From byte
	Body     string
}

// Encode returns the frame as it goes on the wire.
func (f Frame) Encode() string {
	return string([]byte{preamble, preamble, f.To, f.From}) + f.Body + "\xfd"
}

// Parse takes apart what [Frames] has read.
func Parse(frame string) Frame { return Frame{To: frame[0], From: frame[1], Body: frame[2:]} }

// Frames returns a function that reads the next frame, without its preamble and
// end. Frames that are jammed, broken off, too short or too long are skipped.
func Frames(r io.Reader) func() ([]byte, error) {
	in, frame := bufio.NewReader(r), make([]byte, 0, MaxLength)
	return func() ([]byte, error) {
		for inside := false; ; {
			b, err := in.ReadByte()
			switch {
			case err != nil:
				return nil, err
			case b == preamble:
				frame, inside = frame[:0], true
			case b == end && inside && len(frame) >= 3:
				return frame, nil
			case b == end, b == jam, len(frame) == MaxLength:
				inside = false
			case inside:
				frame = append(frame, b)
			}
		}
	}
}

// BCD writes a frequency of up to [Digits] digits, lowest byte first.
func BCD(f shack.Frequency) string {
	var data [Digits / 2]byte
	for i := range data {
		data[i] = byte(f/10%10<<4 | f%10)
		f /= 100
	}
	return string(data[:])
}

// ParseBCD reads a frequency of 4 to 6 bytes.
func ParseBCD(data string) (f shack.Frequency, ok bool) {
	if len(data) < 4 || len(data) > 6 {
		return 0, false
	}
	for _, b := range slices.Backward([]byte(data)) {
		if b>>4 > 9 || b&15 > 9 {
			return 0, false
		}
		f = f*100 + shack.Frequency(b>>4*10+b&15)
	}
	return f, true
}

var modes = map[byte]shack.Mode{
	0x00: shack.ModeLSB, 0x01: shack.ModeUSB, 0x02: shack.ModeAM, 0x03: shack.ModeCW, 0x04: shack.ModeRTTY, 0x05: shack.ModeFM,
	0x06: "WFM", 0x07: shack.ModeCWReverse, 0x08: shack.ModeRTTYReverse, 0x12: "PSK", 0x13: "PSK-R", 0x17: "DV",
}

// Mode returns the mode with a code and data flag, or "" if it is unknown.
func Mode(code byte, data bool) shack.Mode {
	switch mode := modes[code]; {
	case data && mode == shack.ModeUSB:
		return shack.ModeDataUSB
	case data && mode == shack.ModeLSB:
		return shack.ModeDataLSB
	default:
		return mode
	}
}

// ModeCode is the inverse of [Mode].
func ModeCode(mode shack.Mode) (code byte, data, ok bool) {
	for code := range modes {
		for _, data := range [...]bool{false, true} {
			if Mode(code, data) == mode {
				return code, data, true
			}
		}
	}
	return 0, false, false
}

// Byte returns one byte of a body.
func Byte(b byte) string { return string([]byte{b}) }

// Flag returns the byte for on or off.
func Flag(on bool) string {
	if on {
		return "\x01"
	}
	return "\x00"
}
