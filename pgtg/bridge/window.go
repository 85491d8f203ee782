package bridge

import (
	"context"
	"sync"
	"sync/atomic"
	"time"
)

// window is a context with a deadline for one caller at a time. Unless it ran
// out or was aborted it is used again, so the key path allocates nothing.
type window struct {
	mu     sync.Mutex
	ctx    *windowContext // nil when a new one is needed
	isOpen bool
}

type windowContext struct {
	context.Context
	cancel context.CancelCauseFunc
	timer  *time.Timer
	origin time.Time
	end    atomic.Int64 // the deadline, as a time.Duration after origin
}

func (c *windowContext) Deadline() (time.Time, bool) {
	return c.origin.Add(time.Duration(c.end.Load())), true
}

func (c *windowContext) Err() error { return context.Cause(c.Context) }

// open returns a context that ends at deadline or with parent, which must be
// the same on every call.
func (w *window) open(parent context.Context, deadline time.Time) context.Context {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.ctx == nil {
		c := &windowContext{origin: deadline}
		c.Context, c.cancel = context.WithCancelCause(parent)
		c.timer = time.AfterFunc(time.Hour, func() { c.cancel(context.DeadlineExceeded) })
		w.ctx = c
	}
	w.ctx.end.Store(int64(deadline.Sub(w.ctx.origin)))
	left := time.Until(deadline)
	w.ctx.timer.Reset(left)
	if left <= 0 {
		w.ctx.cancel(context.DeadlineExceeded)
	}
	w.isOpen = true
	return w.ctx
}

func (w *window) close() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.ctx.timer.Stop() || w.ctx.Err() != nil {
		w.ctx = nil
	}
	w.isOpen = false
}

// abort ends the context if it is in use.
func (w *window) abort() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.isOpen {
		w.ctx.cancel(context.Canceled)
	}
}
