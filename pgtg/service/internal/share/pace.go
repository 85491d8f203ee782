package share

import (
	"context"
	"time"

	"github.com/shackkit/shack/internal/task"
)

// After a command the link is left to the station for restFactor times as long
// as the command took, within these bounds.
const (
	restFactor = 3
	minRest    = 20 * time.Millisecond
	maxRest    = 2 * time.Second
)

// pace lets the commands of all clients through one by one, in order of arrival.
// Its one token is the time from which the next may run.
type pace chan time.Time

func newPace() pace {
	p := make(pace, 1)
	p <- time.Time{}
	return p
}

func (p pace) run(ctx context.Context, f func() error) error {
	var due time.Time
	select {
	case due = <-p:
		defer func() { p <- due }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if err := task.Sleep(ctx, max(0, time.Until(due))); err != nil {
		return err
	}
	began := time.Now()
	err := f()
	due = time.Now().Add(min(max(minRest, restFactor*time.Since(began)), maxRest))
	return err
}
