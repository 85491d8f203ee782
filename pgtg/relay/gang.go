// Package relay maps a station's key and state to outputs.
//
// [Gang] joins outputs into one key for the engine, so that the safety rules
// hold for each. [NewAmplifier] stands for an amplifier that has nothing but a
// key line. [Follow] makes any other output show a [Signal].
package relay

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// Gang returns one switch for several. They go on in the given order, each
// confirmed before the next, and off together, so that one that fails or is slow
// holds no other on. It is connected, or on, while all of them are.
func Gang(switches ...shack.Switch) shack.RemoteSwitch { return gang(slices.Clone(switches)) }

type gang []shack.Switch

func (g gang) Set(ctx context.Context, on bool) error {
	if on {
		for _, s := range g {
			if err := s.Set(ctx, true); err != nil {
				return err
			}
		}
		return nil
	}
	var crew task.Crew
	errs := make([]error, len(g))
	for i, s := range g {
		crew.Go(ctx, func(ctx context.Context) error {
			errs[i] = s.Set(ctx, false)
			return nil
		}, func() {})
	}
	panicked := crew.Wait()
	return errors.Join(append(errs, panicked)...)
}

// SwitchState takes a switch that reports nothing to be connected and on, as the engine does.
func (g gang) SwitchState() shack.SwitchState {
	all := shack.SwitchState{Link: shack.Link{Connected: true}, On: true}
	for remote := range g.remotes() {
		s := remote.SwitchState()
		all.Connected, all.On, all.Err = all.Connected && s.Connected, all.On && s.On, cmp.Or(all.Err, s.Err)
		if s.At.After(all.At) {
			all.At = s.At
		}
	}
	return all
}

func (g gang) WatchSwitch(ctx context.Context) iter.Seq2[shack.SwitchState, error] {
	return func(yield func(shack.SwitchState, error) bool) {
		ctx, end := context.WithCancelCause(ctx)
		var crew task.Crew
		defer func() {
			end(nil)
			_ = crew.Wait() // the watch has told why it ended
		}()
		hub := watch.NewHub(g.SwitchState(), watch.SwitchEdge)
		for remote := range g.remotes() {
			crew.Go(ctx, func(ctx context.Context) error {
				end(watch.Each(ctx, remote.WatchSwitch, func(one shack.SwitchState) {
					hub.Update(func(all *shack.SwitchState) {
						if *all = g.SwitchState(); !one.Connected { // a loss that is over by now shows too
							*all = one
						}
					})
				}))
				return nil
			}, func() { end(task.ErrPanic) })
		}
		for s, err := range hub.Watch(ctx) {
			if err != nil {
				err = cmp.Or(context.Cause(ctx), err)
			}
			if !yield(s, err) {
				return
			}
		}
	}
}

func (g gang) remotes() iter.Seq[shack.RemoteSwitch] {
	return func(yield func(shack.RemoteSwitch) bool) {
		for _, s := range g {
			if remote, ok := s.(shack.RemoteSwitch); ok && !yield(remote) {
				return
			}
		}
	}
}
