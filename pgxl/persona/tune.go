package persona

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/pgxl/internal/device"
)

const (
	// repeatWindow covers the several "autotune" that one click can cause.
	repeatWindow = 1500 * time.Millisecond
	// refusalWindow is how long the answer to "autotune" waits for a refusal. A
	// later failure is only a toast.
	refusalWindow = 250 * time.Millisecond
)

var errOtherCycle = errors.New("a tune cycle that was started elsewhere is running")

// cycle is the tune cycle that a client started.
type cycle struct {
	pressed time.Time          // when "autotune" last counted
	abort   context.CancelFunc // nil while none runs
}

// autotune starts a cycle or aborts the running one.
func (f *tunerFace) autotune(r *device.Request) {
	then := func() { r.Reply() }
	f.update(func() {
		if time.Since(f.cycle.pressed) < repeatWindow {
			return
		}
		f.cycle.pressed = time.Now()
		switch s := f.tuner.TunerState(); {
		case f.cycle.abort != nil:
			f.cycle.abort()
		case s.Connected && s.Tuning: // the button means "stop", so it must not start a carrier
			then = func() { f.answer(r, "tune")(errOtherCycle) }
		default:
			aborted, abort := context.WithCancel(context.Background())
			f.cycle.abort = abort
			then = func() { f.startTune(aborted, r) }
		}
	})
	then()
}

func (f *tunerFace) startTune(aborted context.Context, r *device.Request) {
	before := f.queue.last() // relays move before the carrier starts
	var answered sync.Once
	f.group.Go(func(ctx context.Context) error {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(aborted, cancel)()
		f.group.Go(func(context.Context) error {
			if task.Sleep(ctx, refusalWindow) == nil {
				answered.Do(func() { r.Reply() })
			}
			return nil
		})
		before.wait()
		var err error
		if aborted.Err() == nil && ctx.Err() == nil {
			err = f.controls.Tune(ctx)
		}
		if ctx.Err() != nil && errors.Is(err, context.Canceled) {
			err = nil // as the operator wished
		}
		f.update(func() {
			f.cycle.abort()
			f.cycle.abort = nil
		})
		f.report("tune", err)
		answered.Do(func() { reply(r, err) })
		return nil
	})
}

// radioLost aborts the cycle, whose stop button has gone with the link.
func (f *tunerFace) radioLost() {
	f.update(func() {
		if f.cycle.abort != nil {
			f.cycle.abort()
		}
	})
}
