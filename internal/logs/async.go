package logs

import (
	"fmt"
	"io"
	"sync"
	"time"
)

const (
	maxQueuedBytes = 1 << 20
	flushTimeout   = 300 * time.Millisecond
)

// AsyncWriter passes writes on from a goroutine of its own, so that a log that
// nobody reads delays no caller. It is safe for concurrent use.
type AsyncWriter struct {
	wake chan struct{}
	done chan struct{}

	mu      sync.Mutex // never held across I/O
	queued  []byte
	dropped int // writes lost since the last one in queued
	closed  bool
}

// NewAsyncWriter returns a writer to w. Close it to flush it.
func NewAsyncWriter(w io.Writer) *AsyncWriter {
	a := &AsyncWriter{wake: make(chan struct{}, 1), done: make(chan struct{})}
	go a.drain(w)
	return a
}

// Write queues p and never blocks or fails. With 1 MiB already waiting it drops
// p whole, and a line in its place later says how many writes were dropped.
// After Close it discards p.
func (a *AsyncWriter) Write(p []byte) (int, error) {
	a.mu.Lock()
	switch {
	case a.closed:
	case a.dropped > 0 || len(a.queued)+len(p) > maxQueuedBytes:
		a.dropped++
	default:
		a.queued = append(a.queued, p...)
	}
	a.mu.Unlock()
	a.signal()
	return len(p), nil
}

// Close waits until what is queued has been written, but at most 300 ms.
func (a *AsyncWriter) Close() {
	a.mu.Lock()
	a.closed = true
	a.mu.Unlock()
	a.signal()
	select {
	case <-a.done:
	case <-time.After(flushTimeout):
	}
}

func (a *AsyncWriter) signal() {
	select {
	case a.wake <- struct{}{}:
	default:
	}
}

func (a *AsyncWriter) drain(w io.Writer) {
	defer close(a.done)
	var batch []byte
	for range a.wake {
		a.mu.Lock()
		batch, a.queued = a.queued, batch[:0]
		dropped, closed := a.dropped, a.closed
		a.dropped = 0
		a.mu.Unlock()

		if dropped > 0 {
			batch = fmt.Appendf(batch, "log output fell behind; messages dropped: %d\n", dropped)
		}
		if len(batch) > 0 {
			writeQuietly(w, batch)
		}
		if closed {
			return
		}
	}
}

// writeQuietly ignores an error, which has nowhere to be logged, and a panic,
// which would end the process with an amplifier still keyed.
func writeQuietly(w io.Writer, p []byte) {
	defer func() { _ = recover() }()
	_, _ = w.Write(p)
}
