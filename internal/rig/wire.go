package rig

import (
	"context"
	"io"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
)

// Wire is an open link as a session sees it.
type Wire struct {
	conn   *link.Conn
	frames chan string
	timer  *time.Timer
}

func newWire(conn *link.Conn) *Wire {
	return &Wire{conn: conn, frames: make(chan string, 256), timer: time.NewTimer(time.Hour)}
}

// Delimited is a Config.Frames for frames that end in one of the delimiters.
func Delimited(delimiters string, limit int) func(io.Reader) func() ([]byte, error) {
	return func(r io.Reader) func() ([]byte, error) { return link.NewFrames(r, delimiters, limit).Next }
}

func (w *Wire) read(next func() ([]byte, error)) error {
	for {
		frame, err := next()
		if err != nil {
			return err
		}
		select {
		case w.frames <- string(frame):
		case <-w.conn.Done():
			return w.conn.Err()
		}
	}
}

// Send writes text in one piece.
func (w *Wire) Send(text string) error {
	_, err := w.conn.Write([]byte(text))
	return err
}

// Drain passes on the frames that have come already.
func (w *Wire) Drain(take func(frame string)) {
	for len(w.frames) > 0 {
		take(<-w.frames)
	}
}

// Await passes frames to done until that returns true. After the time limit it
// returns [shack.ErrTimeout].
func (w *Wire) Await(ctx context.Context, limit time.Duration, done func(frame string) bool) error {
	w.timer.Reset(limit)
	defer w.timer.Stop()
	for {
		var err error
		select {
		case frame := <-w.frames:
			if done(frame) {
				return nil
			}
			continue
		case <-w.timer.C:
			err = shack.ErrTimeout
		case <-w.conn.Done():
			err = w.conn.Err()
		case <-ctx.Done():
			return shack.ErrNotConnected
		}
		for range len(w.frames) {
			if done(<-w.frames) {
				return nil
			}
		}
		return err
	}
}

// Due paces a query. The zero value is due at once.
type Due struct{ at time.Time }

// Now reports whether the query is due.
func (d *Due) Now() bool { return !time.Now().Before(d.at) }

// Before reports whether the query falls due before another.
func (d *Due) Before(other Due) bool { return d.at.Before(other.at) }

// In makes the query due after a pause.
func (d *Due) In(pause time.Duration) { d.at = time.Now().Add(pause) }
