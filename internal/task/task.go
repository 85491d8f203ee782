// Package task runs goroutines so that a panic becomes an error. The program
// then lives long enough to unkey.
package task

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"golang.org/x/sync/errgroup"
)

// ErrPanic is wrapped by the error that stands for a panic.
var ErrPanic = errors.New("panic")

// Do calls f and returns its error, or its panic with the stack.
func Do(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v\n%s", ErrPanic, cause, debug.Stack())
		}
	}()
	return f()
}

// Group is a set of goroutines whose context ends when the first one fails.
type Group struct {
	ctx   context.Context
	group *errgroup.Group
}

// NewGroup returns an empty group that also ends with ctx.
func NewGroup(ctx context.Context) *Group {
	group, ctx := errgroup.WithContext(ctx)
	return &Group{ctx: ctx, group: group}
}

// Go runs f in a goroutine. Returning the error of the ended context is no failure.
func (g *Group) Go(f func(ctx context.Context) error) {
	g.group.Go(func() error {
		err := Do(func() error { return f(g.ctx) })
		if ended := g.ctx.Err(); ended != nil && errors.Is(err, ended) {
			return nil
		}
		return err
	})
}

// Wait waits for all goroutines and returns the first failure.
func (g *Group) Wait() error { return g.group.Wait() }

// All runs the functions as one [Group] and waits for them.
func All(ctx context.Context, fs ...func(ctx context.Context) error) error {
	group := NewGroup(ctx)
	for _, f := range fs {
		group.Go(f)
	}
	return group.Wait()
}

// Sleep waits for d, or returns the context's error if that ends first.
func Sleep(ctx context.Context, d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Every calls f now and then once per interval, until f fails or ctx ends.
func Every(ctx context.Context, interval time.Duration, f func() error) error {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for ctx.Err() == nil {
		if err := f(); err != nil {
			return err
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

// Signal wakes one goroutine. Raises that come before it looks are merged.
type Signal chan struct{}

// NewSignal returns a signal that is not raised.
func NewSignal() Signal { return make(Signal, 1) }

// Raise never blocks.
func (s Signal) Raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}
