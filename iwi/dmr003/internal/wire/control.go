// Package wire is the framing of the DMR003 module's two ports, for the driver
// and its simulator.
package wire

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
)

// Commands of the control port.
const (
	SetChannel = 0x23
	Ready      = 0x27
	MicGain    = 0x2A
	Volume     = 0x2E
	Version    = 0x34
	Interrupt  = 0x35
	Status     = 0x36
	TXTimeout  = 0x3B
	Speaker    = 0x3C
)

// Directions of a frame.
const (
	Reply   = 0
	Request = 1
	Report  = 2
)

// Results in a reply. A request carries 1 in that place.
const (
	OK          = 0
	Refused     = 1
	BadChecksum = 2
)

// Banner is what the module prints on its control port when it boots.
const Banner = "\xBF\xAA\xBB\xFA\xB3\xF5\xCA\xBC\xBB\xAF\xCD\xEA\xB3\xC9\r\n"

const (
	head, tail   = 0x68, 0x10
	headerLength = 8
	maxPayload   = 256
	bannerMark   = 8 // bytes of the banner that identify it
)

// ErrBooted is returned by [Reader.Read] for the banner. The stream can be read on.
var ErrBooted = errors.New("the module restarted")

// Frame is one message on the control port.
type Frame struct {
	Command, Direction, Result byte
	Payload                    []byte
}

// NewRequest returns the frame that asks for command.
func NewRequest(command byte, payload ...byte) Frame {
	return Frame{Command: command, Direction: Request, Result: 1, Payload: payload}
}

// Bytes returns the frame as it is sent.
func (f Frame) Bytes() []byte {
	b := binary.BigEndian.AppendUint16([]byte{head, f.Command, f.Direction, f.Result, 0, 0}, uint16(len(f.Payload)))
	b = append(append(b, f.Payload...), tail)
	binary.BigEndian.PutUint16(b[4:], ^sum(b))
	return b
}

// sum is the ones' complement sum of RFC 1071. Over a good frame it is FFFF.
func sum(b []byte) uint16 {
	var total uint32
	for i, c := range b {
		total += uint32(c) << (8 * (1 - i%2))
	}
	for total > 0xFFFF {
		total = total>>16 + total&0xFFFF
	}
	return uint16(total)
}

// Reader finds the frames in a control stream, and skips all else a byte at a time.
type Reader struct {
	stream  *bufio.Reader
	skipped uint64 // the last bytes outside any frame
}

// NewReader returns a reader of the frames in r.
func NewReader(r io.Reader) *Reader { return &Reader{stream: bufio.NewReader(r)} }

// Read returns the next frame with a good checksum and up to 256 bytes of payload.
func (r *Reader) Read() (Frame, error) {
	for {
		b, err := r.peekFrame()
		if err != nil {
			return Frame{}, err
		}
		if b != nil {
			f := Frame{Command: b[1], Direction: b[2], Result: b[3], Payload: bytes.Clone(b[headerLength : len(b)-1])}
			_, err := r.stream.Discard(len(b))
			return f, err
		}
		c, _ := r.stream.ReadByte() // it was peeked at
		if r.skipped = r.skipped<<8 | uint64(c); r.skipped == binary.BigEndian.Uint64([]byte(Banner[:bannerMark])) {
			return Frame{}, ErrBooted
		}
	}
}

// peekFrame returns the frame that starts at the next byte, or nil if none does.
func (r *Reader) peekFrame() ([]byte, error) {
	b, err := r.stream.Peek(1)
	if err != nil || b[0] != head {
		return nil, err
	}
	if b, err = r.stream.Peek(headerLength); err != nil {
		return nil, err
	}
	length := int(binary.BigEndian.Uint16(b[6:]))
	if b[2] > Report || length > maxPayload {
		return nil, nil
	}
	if b, err = r.stream.Peek(headerLength + length + 1); err != nil || b[len(b)-1] != tail || sum(b) != 0xFFFF {
		return nil, err
	}
	return b, nil
}
