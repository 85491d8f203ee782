package watch

import (
	"context"
	"errors"
	"iter"

	"github.com/shackkit/shack"
)

// Map turns a watch of a driver's own state into a watch of a view of it.
// The zero state that comes with an error is not shown to view.
func Map[T, V any](states iter.Seq2[T, error], view func(T) V) iter.Seq2[V, error] {
	return func(yield func(V, error) bool) {
		for state, err := range states {
			var viewed V
			if err == nil {
				viewed = view(state)
			}
			if !yield(viewed, err) {
				return
			}
		}
	}
}

// Until returns the first state for which done is true, or the watch's error.
func Until[T any](states iter.Seq2[T, error], done func(T) bool) (T, error) {
	var last T
	for state, err := range states {
		if err != nil || done(state) {
			return state, err
		}
		last = state
	}
	return last, shack.ErrClosed
}

// Each calls f for every state, until the watch ends. It is for displays and
// the like, which can miss edges: a watch that lagged is started again.
func Each[T any](ctx context.Context, start func(context.Context) iter.Seq2[T, error], f func(T)) error {
	for {
		_, err := Until(start(ctx), func(state T) bool {
			f(state)
			return false
		})
		if !errors.Is(err, shack.ErrLagged) {
			return err
		}
	}
}
