package udp

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// Devices announce themselves once a second.
const (
	// rollCall is long enough to hear them all.
	rollCall = 1200 * time.Millisecond
	// searchTimeout ends one try, so that the user is told what is wrong.
	searchTimeout = 3 * time.Second
)

// Search is one try at finding a device of type T in the states S of a finder.
type Search[S, T any] struct {
	// Run, unless it is nil, runs the finder for the length of the search.
	Run func(ctx context.Context) error
	// Watch is the finder's.
	Watch func(ctx context.Context) iter.Seq2[S, error]
	// Wanted picks the devices that would do.
	Wanted func(S) []T
	// RollCall has every device heard first, as more than one may be wanted.
	RollCall bool
}

// Do returns the wanted devices as soon as there are any, or none after 3 s.
func (s Search[S, T]) Do(ctx context.Context) (found []T, err error) {
	ctx, stop := context.WithTimeout(ctx, searchTimeout)
	defer stop()
	group := task.NewGroup(ctx)
	if s.Run != nil {
		group.Go(s.Run)
	}
	group.Go(func(ctx context.Context) error {
		defer stop()
		found, err = s.await(ctx)
		return nil
	})
	if failure := group.Wait(); failure != nil {
		return nil, failure
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, nil
	}
	return found, err
}

func (s Search[S, T]) await(ctx context.Context) (found []T, err error) {
	if s.RollCall {
		if err := task.Sleep(ctx, rollCall); err != nil {
			return nil, err
		}
	}
	_, err = watch.Until(s.Watch(ctx), func(heard S) bool {
		found = s.Wanted(heard)
		return len(found) > 0
	})
	return found, err
}

// NotFound returns the error of a search that has heard nothing of what.
func NotFound(what string) error {
	return fmt.Errorf("%w: no %s found; discovery does not cross routers, so give its address if it is on another network",
		shack.ErrTimeout, what)
}
