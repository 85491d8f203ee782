package task

import (
	"context"
	"errors"
	"sync"
)

// Crew is a set of goroutines in which one's failure does not stop the others,
// for an owner that must choose the order of stopping. The zero value works.
type Crew struct {
	group sync.WaitGroup
	mu    sync.Mutex
	err   error
}

// Go runs f in a goroutine, and calls failed if f fails or panics. Returning
// the error of the ended context is no failure.
func (c *Crew) Go(ctx context.Context, f func(ctx context.Context) error, failed func()) {
	c.group.Go(func() {
		if err := All(ctx, f); err != nil {
			c.mu.Lock()
			c.err = errors.Join(c.err, err)
			c.mu.Unlock()
			failed()
		}
	})
}

// Wait waits for all goroutines and returns their failures.
func (c *Crew) Wait() error {
	c.group.Wait()
	return c.err
}
