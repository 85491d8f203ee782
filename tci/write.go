package tci

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/coder/websocket"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

// turns order a session's writes. Each runs on a goroutine of its own, so that a
// server that does not read holds up no caller, and an unkey that its caller has
// given up keeps its place.
type turns struct {
	mu      sync.Mutex
	last    chan struct{} // closed when the latest write is over
	ended   bool
	running sync.WaitGroup
}

// post runs write after all that were posted before it. If it succeeds, then runs
// beside the later ones, unless it is nil.
func (t *turns) post(write, then func() error) <-chan error {
	result, over := make(chan error, 1), make(chan struct{})
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.ended {
		result <- shack.ErrNotConnected
		return result
	}
	before := t.last
	t.last = over
	t.running.Go(func() {
		if before != nil {
			<-before
		}
		err := task.Do(write)
		close(over)
		if err == nil && then != nil {
			err = task.Do(then)
		}
		result <- err
	})
	return result
}

// try is post for a write that is dropped if ctx ends before its turn. It reports
// whether the write was given up under way, and so may still arrive.
func (t *turns) try(ctx context.Context, write func() error) (underWay bool, _ error) {
	var decided atomic.Bool
	result := t.post(func() error {
		if decided.Swap(true) {
			return nil
		}
		return write()
	}, nil)
	select {
	case err := <-result:
		return false, err
	case <-ctx.Done():
		return decided.Swap(true), ctx.Err()
	}
}

// end waits for what was posted, which a closed link cuts short.
func (t *turns) end() {
	t.mu.Lock()
	t.ended = true
	t.mu.Unlock()
	t.running.Wait()
}

// write sends m, or gives up when ctx ends. What may then key is taken back.
func (s *session) write(ctx context.Context, m Message) error {
	underWay, err := s.turns.try(ctx, func() error { return s.writeInTurn(m) })
	if unkey, keys := undo(m); keys && underWay {
		return errors.Join(err, s.unkey(ctx, unkey))
	}
	return err
}

// post sends messages, whether or not anyone waits for the result.
func (s *session) post(messages ...Message) <-chan error {
	return s.turns.post(func() error { return s.writeInTurn(messages...) }, nil)
}

// writeInTurn sends each message as one frame of its own, which is all that Thetis takes.
func (s *session) writeInTurn(messages ...Message) error {
	for _, m := range messages {
		text, err := m.AppendText(nil)
		if err != nil {
			return err
		}
		if err := s.conn.Err(); err != nil {
			return err
		}
		if unkey, keys := undo(m); keys {
			if s.leaving {
				return shack.ErrNotConnected
			}
			s.client.debts.add(unkey)
		}
		s.trace("tx", string(text))
		if err := s.writeFrame(websocket.MessageText, text); err != nil {
			return err
		}
	}
	return nil
}

// writeBlock sends a binary frame. After an error the frame may still be in use.
func (s *session) writeBlock(ctx context.Context, frame []byte) error {
	_, err := s.turns.try(ctx, func() error { return s.writeFrame(websocket.MessageBinary, frame) })
	return err
}

// writeFrame takes no context, as one that ended would close the socket. The
// link bounds the write.
func (s *session) writeFrame(kind websocket.MessageType, data []byte) error {
	if err := s.ws.Write(context.Background(), kind, data); err != nil {
		s.conn.Fail(err)
		return s.conn.Err()
	}
	return nil
}
