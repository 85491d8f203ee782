// Package kiss is the KISS framing that TNCs and packet programs speak over
// serial lines and TCP.
//
// [Frame.AppendBinary] encodes a frame, and a [Reader] cuts a stream into
// frames. The package opens nothing: the client for a TNC is
// [github.com/shackkit/shack/iwi/kiss/tnc].
package kiss

import (
	"fmt"

	"github.com/shackkit/shack"
)

// MaxData is the most data that a frame may hold, in bytes before escaping.
const MaxData = 4096

// The bytes that delimit and escape.
const (
	frameEnd      = 0xC0
	escape        = 0xDB
	escapedEnd    = 0xDC
	escapedEscape = 0xDD
)

// Command says what a frame's data means. It is 0 to 15.
type Command uint8

// The commands. Those from TXDelay to FullDuplex take one byte.
const (
	// Data carries an AX.25 frame without its check sequence.
	Data Command = 0
	// TXDelay is the time from key-down to data, in units of 10 ms.
	TXDelay Command = 1
	// Persistence n gives a chance of (n+1)/256 to transmit in each clear slot.
	Persistence Command = 2
	// SlotTime is the time between those chances, in units of 10 ms.
	SlotTime Command = 3
	// TXTail is the time from the end of data to unkey, in units of 10 ms.
	TXTail Command = 4
	// FullDuplex, if not 0, transmits without waiting for a clear channel.
	FullDuplex Command = 5
	// Hardware carries data whose meaning depends on the TNC.
	Hardware Command = 6
	// Return, sent to port 15, makes a TNC leave KISS mode.
	Return Command = 15
)

// Frame is one KISS frame. With only Data set it is a packet on the first port.
type Frame struct {
	// Port is the TNC's radio channel, 0 to 15.
	Port int
	// Command says what Data means.
	Command Command
	// Data is the content, unescaped.
	Data []byte
}

// AppendBinary appends the frame to b, escaped and between delimiters. A field
// out of range is [shack.ErrInvalid].
func (f Frame) AppendBinary(b []byte) ([]byte, error) {
	switch {
	case f.Port < 0 || f.Port > 15:
		return b, fmt.Errorf("%w: KISS port %d is not 0 to 15", shack.ErrInvalid, f.Port)
	case f.Command > 15:
		return b, fmt.Errorf("%w: KISS command %d is not 0 to 15", shack.ErrInvalid, f.Command)
	case len(f.Data) > MaxData:
		return b, fmt.Errorf("%w: a KISS frame of %d bytes is over the limit of %d", shack.ErrInvalid, len(f.Data), MaxData)
	}
	b = appendEscaped(append(b, frameEnd), byte(f.Port<<4)|byte(f.Command))
	for _, c := range f.Data {
		b = appendEscaped(b, c)
	}
	return append(b, frameEnd), nil
}

// MarshalBinary returns what [Frame.AppendBinary] appends.
func (f Frame) MarshalBinary() ([]byte, error) {
	return f.AppendBinary(make([]byte, 0, len(f.Data)+8))
}

func appendEscaped(b []byte, c byte) []byte {
	switch c {
	case frameEnd:
		return append(b, escape, escapedEnd)
	case escape:
		return append(b, escape, escapedEscape)
	}
	return append(b, c)
}
