package watch

import (
	"context"
	"iter"
)

// Stream hands out events, such as packets or blocks of sound, without ever
// waiting for a reader. Unlike a [Hub] it has no present state.
type Stream[T any] struct{ hub *Hub[T] }

// NewStream returns a stream without readers.
func NewStream[T any]() *Stream[T] {
	var none T
	return &Stream[T]{NewHub(none, func(_, _ T) bool { return true })}
}

// Send gives event to every present reader. They share what it points to.
func (s *Stream[T]) Send(event T) { s.hub.Set(event) }

// Close ends every reading as [Hub.Close] does.
func (s *Stream[T]) Close() { s.hub.Close() }

// Events yields each event from now on, and last of all an error as [Hub.Watch] does.
func (s *Stream[T]) Events(ctx context.Context) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		past := true // a watch starts with the event before it
		for event, err := range s.hub.Watch(ctx) {
			if (!past || err != nil) && !yield(event, err) {
				return
			}
			past = false
		}
	}
}
