package smartsdr

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
)

// key is one way to put the radio on the air. It outlives a connection, so that
// a stop that is owed is sent on the next one.
type key struct {
	on, off string
	// A stop is owed while started, the count of starts that may have left, is
	// not the count that the radio has confirmed to be stopped.
	started, stopped atomic.Uint64
}

// SetPTT keys or unkeys the radio. A key-down that fails, or whose context ends
// first, is followed by an unkey, as is one that stands when the client ends or
// reconnects. An unkey is sent even if ctx has ended. Its reply is awaited until
// 100 ms past that end, and the error is then [shack.ErrTimeout].
//
// The radio may answer only once it transmits, so call [Client.SetReady] from
// another goroutine.
func (c *Client) SetPTT(ctx context.Context, on bool) error { return c.set(ctx, &c.ptt, on) }

// SetCarrier starts or stops a carrier at the radio's tune power, with the
// guarantees of [Client.SetPTT].
func (c *Client) SetCarrier(ctx context.Context, on bool) error { return c.set(ctx, &c.carrier, on) }

func (c *Client) set(ctx context.Context, k *key, on bool) error {
	s, err := c.present()
	if err != nil {
		return err
	}
	if !on {
		return s.stop(ctx, k)
	}
	start := s.start(ctx, k.on, func() error {
		if s.life.Err() != nil {
			return shack.ErrNotConnected
		}
		k.started.Add(1)
		return nil
	})
	if _, err = s.finish(ctx, start); err == nil || start.seq == 0 {
		return err
	}
	brief, cancel := context.WithTimeout(ctx, goodbyeTimeout-link.Grace)
	defer cancel()
	if s.stop(brief, k) != nil && !errors.Is(err, shack.ErrRejected) {
		return fmt.Errorf("%w; the radio has not confirmed the stop either", err)
	}
	return err
}

// stop unkeys. The reply is awaited after ctx has ended too, but then without the caller.
func (s *session) stop(ctx context.Context, k *key) error {
	stop, result := s.release(context.Background(), k), make(chan error, 1)
	go func() {
		_, err := s.finish(context.Background(), stop) // the end of the link ends it
		result <- err
	}()
	return link.Linger(ctx, result)
}

func (s *session) release(ctx context.Context, k *key) *call {
	started := k.started.Load()
	stop := s.start(ctx, k.off, nil)
	stop.done = func() { k.stopped.Store(started) }
	return stop
}

// releaseAll sends the stops that are owed.
func (s *session) releaseAll(ctx context.Context) (stops []*call) {
	for _, k := range [...]*key{&s.client.carrier, &s.client.ptt} {
		if k.started.Load() != k.stopped.Load() {
			stops = append(stops, s.release(ctx, k))
		}
	}
	return stops
}
