package kiss

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// ErrDamaged means that one frame was dropped. The stream can be read on.
var ErrDamaged = errors.New("damaged KISS frame")

var (
	errTooLong   = fmt.Errorf("%w: over %d bytes", ErrDamaged, MaxData)
	errBadEscape = fmt.Errorf("%w: a broken escape", ErrDamaged)
)

// Reader cuts a byte stream into frames, however its reads split or join them.
// It skips empty frames and whatever comes before the first delimiter, such as
// a TNC's greeting. It is not safe for concurrent use.
type Reader struct {
	stream  *bufio.Reader
	content []byte // the type byte and data so far
	started bool
	escaped bool
	damage  error
}

// NewReader returns a reader of the frames in r.
func NewReader(r io.Reader) *Reader { return &Reader{stream: bufio.NewReader(r)} }

// Read returns the next frame, which the caller may keep. A frame that is too
// long or wrongly escaped is [ErrDamaged]. Any other error is the stream's: an
// unfinished frame is kept for the next call, and makes [io.EOF] into
// [io.ErrUnexpectedEOF].
func (r *Reader) Read() (Frame, error) {
	for {
		c, err := r.stream.ReadByte()
		switch {
		case errors.Is(err, io.EOF) && r.pending():
			return Frame{}, io.ErrUnexpectedEOF
		case err != nil:
			return Frame{}, err
		case c == frameEnd && r.pending():
			return r.finish()
		case c == frameEnd:
			r.started = true
		case r.started && r.damage == nil:
			r.add(c)
		}
	}
}

func (r *Reader) pending() bool { return len(r.content) > 0 || r.escaped || r.damage != nil }

func (r *Reader) add(c byte) {
	switch {
	case !r.escaped && c == escape:
		r.escaped = true
		return
	case !r.escaped:
	case c == escapedEnd:
		c = frameEnd
	case c == escapedEscape:
		c = escape
	default:
		r.damage = errBadEscape
		return
	}
	r.escaped = false
	if len(r.content) > MaxData {
		r.damage = errTooLong
		return
	}
	r.content = append(r.content, c)
}

func (r *Reader) finish() (Frame, error) {
	content, damage := r.content, r.damage
	if r.escaped {
		damage = errBadEscape
	}
	r.content, r.escaped, r.damage = content[:0], false, nil
	if damage != nil {
		return Frame{}, damage
	}
	return Frame{Port: int(content[0] >> 4), Command: Command(content[0] & 15), Data: bytes.Clone(content[1:])}, nil
}
