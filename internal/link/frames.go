package link

import (
	"bytes"
	"io"
	"time"
)

// idlePause keeps a stream that reports "nothing yet" from spinning the CPU.
const idlePause = time.Millisecond

// Frames cuts a byte stream into frames that end in a delimiter.
type Frames struct {
	r          io.Reader
	delimiters string
	limit      int
	buf        []byte
	start, end int
	skipping   bool // inside a frame that is over the limit
	err        error
}

// NewFrames reads frames from r that end in any of the ASCII delimiters. A
// frame longer than limit bytes, delimiter included, is skipped whole.
func NewFrames(r io.Reader, delimiters string, limit int) *Frames {
	return &Frames{r: r, delimiters: delimiters, limit: limit, buf: make([]byte, min(limit, 4096))}
}

// Next returns the next frame without its delimiter. It may be empty, and is
// valid until the next call. An unfinished frame is never returned.
func (f *Frames) Next() ([]byte, error) {
	for scanned := 0; ; {
		if i := bytes.IndexAny(f.buf[f.start+scanned:f.end], f.delimiters); i >= 0 {
			frame := f.buf[f.start : f.start+scanned+i]
			f.start += len(frame) + 1
			if !f.skipping {
				return frame, nil
			}
			f.skipping, scanned = false, 0
			continue
		}
		if f.err != nil {
			return nil, f.err
		}
		f.makeRoom()
		scanned = f.end
		var n int
		n, f.err = f.r.Read(f.buf[f.end:])
		f.end += n
		if n == 0 && f.err == nil {
			time.Sleep(idlePause)
		}
	}
}

// Waiting returns the whole frames that have been read beyond the last one
// returned, with their delimiters. It is valid until the next call of Next.
func (f *Frames) Waiting() []byte {
	rest := f.buf[f.start:f.end]
	return rest[:bytes.LastIndexAny(rest, f.delimiters)+1]
}

// makeRoom moves the unfinished frame to the front, and grows or empties a full buffer.
func (f *Frames) makeRoom() {
	f.start, f.end = 0, copy(f.buf, f.buf[f.start:f.end])
	switch {
	case f.end < len(f.buf):
	case f.end < f.limit:
		f.buf = append(f.buf, make([]byte, min(f.end, f.limit-f.end))...)
	default:
		f.end, f.skipping = 0, true
	}
}
