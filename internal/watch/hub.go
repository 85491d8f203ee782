// Package watch hands a state to watchers without ever waiting for one.
package watch

import (
	"context"
	"iter"
	"slices"
	"sync"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

// queueLimit is how many edges a watcher may leave unread.
const queueLimit = 256

// Hub holds a state and its watchers. Slices and maps in the state are shared
// with the copies handed out, so replace them instead of changing them.
type Hub[T any] struct {
	edge func(before, after T) bool

	mu       sync.Mutex
	state    T
	watchers []*watcher[T]
	closed   bool
}

type watcher[T any] struct {
	wake     task.Signal
	queue    []T
	lastEdge bool // the last state in queue must not be replaced
	err      error
}

// NewHub returns a hub that holds initial. The function edge tells the changes
// that every watcher must see; nil means that the latest state always wins.
func NewHub[T any](initial T, edge func(before, after T) bool) *Hub[T] {
	return &Hub[T]{state: initial, edge: edge}
}

// Get returns the present state.
func (h *Hub[T]) Get() T {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.state
}

// Set replaces the state.
func (h *Hub[T]) Set(state T) { h.Update(func(s *T) { *s = state }) }

// Update changes the state under the hub's lock, so change must be quick. In
// the steady state it allocates nothing.
func (h *Hub[T]) Update(change func(state *T)) {
	h.UpdateIf(func(s *T) bool {
		change(s)
		return true
	})
}

// UpdateIf is Update that tells the watchers only if change returns true.
func (h *Hub[T]) UpdateIf(change func(state *T) bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	before := h.state
	if !change(&h.state) {
		return
	}
	edge := h.edge != nil && h.edge(before, h.state)
	for _, w := range h.watchers {
		w.push(h.state, edge)
	}
}

func (w *watcher[T]) push(state T, edge bool) {
	switch n := len(w.queue); {
	case w.err != nil:
		return
	case n > 0 && !w.lastEdge:
		w.queue[n-1] = state
	case n == queueLimit:
		w.err = shack.ErrLagged
	default:
		w.queue = append(w.queue, state)
	}
	w.lastEdge = edge
	w.wake.Raise()
}

// Close ends every watch, present and future, with [shack.ErrClosed], after
// what it has queued.
func (h *Hub[T]) Close() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.closed = true
	for _, w := range h.watchers {
		if w.err == nil {
			w.err = shack.ErrClosed
		}
		w.wake.Raise()
	}
}

// Watch yields the present state, then changes, and last of all an error.
func (h *Hub[T]) Watch(ctx context.Context) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		w := h.join()
		defer h.leave(w)
		var batch []T
		var err error
		for err == nil {
			select {
			case <-w.wake:
				batch, err = h.take(w, batch)
			case <-ctx.Done():
				batch, err = nil, ctx.Err()
			}
			for _, state := range batch {
				if !yield(state, nil) {
					return
				}
			}
		}
		var zero T
		yield(zero, err)
	}
}

func (h *Hub[T]) join() *watcher[T] {
	h.mu.Lock()
	defer h.mu.Unlock()
	w := &watcher[T]{wake: task.NewSignal()}
	w.push(h.state, true)
	if h.closed {
		w.err = shack.ErrClosed
	}
	h.watchers = append(h.watchers, w)
	return w
}

func (h *Hub[T]) leave(w *watcher[T]) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.watchers = slices.DeleteFunc(h.watchers, func(other *watcher[T]) bool { return other == w })
}

// take swaps the watcher's queue for the spent one.
func (h *Hub[T]) take(w *watcher[T], spent []T) ([]T, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	batch := w.queue
	w.queue = spent[:0]
	return batch, w.err
}
