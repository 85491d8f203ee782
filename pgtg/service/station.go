package service

import (
	"context"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/service/internal/observer"
)

// station is all that RequestStart starts and RequestStop stops. It runs once.
type station struct {
	settings Settings      // with the defaults filled in
	wiring   bridge.Config // what the engine is made from
	engine   *bridge.Engine
	radio    shack.Radio // the one followed; nil if there is none
	devices  []*device
	// amplifier and tuner are among devices, and may be the same one, or nil.
	amplifier, tuner *device
	meters           []pgtg.Meter
	subject          observer.Subject

	attached []func(ctx context.Context, engine *bridge.Engine) error
	stop     context.CancelFunc
	detached chan struct{} // closed when all that is attached has stopped
}

func newStation(settings Settings) *station {
	return &station{settings: settings, detached: make(chan struct{})}
}

// run unkeys when ctx ends or any part fails. The drivers stop last.
func (st *station) run(ctx context.Context) error {
	ctx, st.stop = context.WithCancel(ctx)
	defer st.stop()
	return task.All(ctx, st.engine.Run, func(ctx context.Context) error {
		defer close(st.detached)
		group := task.NewGroup(ctx)
		for _, run := range st.attached {
			group.Go(func(ctx context.Context) error { return run(ctx, st.engine) })
		}
		return group.Wait()
	})
}

type runnerFunc func(ctx context.Context) error

func (f runnerFunc) Run(ctx context.Context) error { return f(ctx) }

// outlasting keeps a driver running until what is attached has had its last word.
func (st *station) outlasting(driver shack.Runner) shack.Runner {
	return runnerFunc(func(ctx context.Context) error {
		life, end := context.WithCancel(context.WithoutCancel(ctx))
		defer end()
		defer context.AfterFunc(ctx, func() {
			st.stop()
			<-st.detached
			end()
		})()
		return driver.Run(life)
	})
}
