// Package doctor tries links, and turns what goes wrong into advice. It asks
// and listens, and never keys, switches or registers anything.
package doctor

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

// Problem is a kind of trouble. The service publishes the same words.
type Problem string

// The problems.
const (
	Missing      Problem = "missing"
	NoPermission Problem = "permission"
	Busy         Problem = "busy"
	Refused      Problem = "refused"
	Silent       Problem = "silent"
	WrongBaud    Problem = "baud"
	WrongDevice  Problem = "device"
	WrongLogin   Problem = "login"
	OldFirmware  Problem = "firmware"
	Other        Problem = "other"
)

// Verdict is the outcome of one try. Without a Problem the link is fine.
type Verdict struct {
	Problem        Problem
	Detail, Advice string
}

// Fine is the verdict on a link that works.
func Fine(format string, args ...any) Verdict { return Verdict{Detail: fmt.Sprintf(format, args...)} }

// Try is one thing to try.
type Try struct {
	// Setting is the path of its entry, and What names it for people.
	Setting, What string
	// Uses names the port or host. Tries that share one take turns.
	Uses string
	Run  func(ctx context.Context) Verdict
}

// All runs the tries side by side, and returns their verdicts in order.
func All(ctx context.Context, tries []Try) []Verdict {
	verdicts, queues := make([]Verdict, len(tries)), map[string][]int{}
	for i, try := range tries {
		queues[try.Uses] = append(queues[try.Uses], i)
	}
	var group sync.WaitGroup
	for _, queue := range queues {
		group.Go(func() {
			for _, i := range queue {
				if err := task.Do(func() error { verdicts[i] = tries[i].Run(ctx); return nil }); err != nil {
					verdicts[i] = Verdict{Other, err.Error(), "This is a fault in the driver. Please report it."}
				}
			}
		})
	}
	group.Wait()
	return verdicts
}

const (
	// patience outlasts each driver's own limit on a first try, so that the cause is the driver's.
	patience = 8 * time.Second
	glance   = 10 * time.Millisecond
)

// Reach runs a driver until its link is up or its first try has failed. While
// the link is up it calls inspect for the verdict.
func Reach(ctx context.Context, driver any, link func() shack.Link, inspect func() Verdict) (Verdict, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, patience, fmt.Errorf("%w for %v", shack.ErrTimeout, patience))
	ctx, fail := context.WithCancelCause(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	defer fail(nil)
	if runner, ok := driver.(shack.Runner); ok {
		running.Go(func() {
			fail(errors.Join(shack.ErrNotConnected, task.Do(func() error { return runner.Run(ctx) })))
		})
	}
	for {
		switch now := link(); {
		case now.Connected:
			return inspect(), nil
		case ctx.Err() != nil:
			return Verdict{}, context.Cause(ctx)
		case now.Err != nil:
			return Verdict{}, now.Err
		}
		_ = task.Sleep(ctx, glance) // an ended context is seen next
	}
}
