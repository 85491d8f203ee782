package accept

import (
	"context"
	"io"
	"sync"

	"github.com/shackkit/shack"
)

// Outbox queues messages for one client, so that a sender never waits for it.
type Outbox struct {
	queue chan []byte
	drop  func()
	full  chan struct{}
	end   func()
	ended chan struct{}
}

// NewOutbox returns an outbox for up to limit messages. One more calls drop,
// which must not block and should close the client's connection.
func NewOutbox(limit int, drop func()) *Outbox {
	o := &Outbox{queue: make(chan []byte, limit), full: make(chan struct{}), ended: make(chan struct{})}
	o.end = sync.OnceFunc(func() { close(o.ended) })
	o.drop = sync.OnceFunc(func() {
		close(o.full)
		drop()
	})
	return o
}

// Send queues message, which the caller must not change afterwards.
func (o *Outbox) Send(message []byte) {
	select {
	case o.queue <- message:
	default:
		o.drop()
	}
}

// End makes Drain return [io.EOF] once nothing is queued, so that a client that
// has only closed its sending half still gets its answers.
func (o *Outbox) End() { o.end() }

// Drain writes each message to w in one call, until a write fails, ctx ends or
// the outbox overflows, which is [shack.ErrLagged].
func (o *Outbox) Drain(ctx context.Context, w io.Writer) error {
	for {
		select {
		case message := <-o.queue:
			if _, err := w.Write(message); err != nil {
				return err
			}
		case <-o.ended:
			if len(o.queue) == 0 {
				return io.EOF
			}
		case <-o.full:
			return shack.ErrLagged
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
