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
	"sync"
	"sync/atomic"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// Gang returns one switch for several. They go on in the given order, each
// confirmed before the next, and off together, so that one that fails or is slow
// holds no other on. It is on while all of them are, and connected while all are
// or while one that may be on can still be reached.
func Gang(switches ...shack.Switch) shack.RemoteSwitch {
	g := gang{hub: watch.NewHub(shack.SwitchState{}, watch.SwitchEdge)}
	for _, s := range switches {
		remote, _ := s.(shack.RemoteSwitch)
		g.members = append(g.members, &member{Switch: s, remote: remote})
	}
	return g
}

type gang struct {
	members []*member
	hub     *watch.Hub[shack.SwitchState] // for watchers, who keep it fresh
}

type member struct {
	shack.Switch
	remote  shack.RemoteSwitch // nil if it reports nothing
	mayBeOn atomic.Bool
}

func (m *member) state() shack.SwitchState {
	if m.remote != nil {
		return m.remote.SwitchState()
	}
	return shack.SwitchState{Link: shack.Link{Connected: true}, On: m.mayBeOn.Load()}
}

func (g gang) Set(ctx context.Context, on bool) error {
	defer g.publish()
	if !on {
		return g.release(ctx)
	}
	for _, m := range g.members {
		m.mayBeOn.Store(true)
		if err := m.Set(ctx, true); err != nil {
			return err
		}
	}
	return nil
}

func (g gang) release(ctx context.Context) error {
	var group sync.WaitGroup
	errs := make([]error, len(g.members))
	for i, m := range g.members {
		group.Go(func() {
			if errs[i] = task.Do(func() error { return m.Set(ctx, false) }); errs[i] == nil {
				m.mayBeOn.Store(false)
			}
		})
	}
	group.Wait()
	return errors.Join(errs...)
}

func (g gang) SwitchState() shack.SwitchState {
	all := shack.SwitchState{Link: shack.Link{Connected: true}, On: true}
	releasable := false
	for _, m := range g.members {
		s := m.state()
		all.Connected, all.On, all.Err = all.Connected && s.Connected, all.On && s.On, cmp.Or(all.Err, s.Err)
		releasable = releasable || s.Connected && m.mayBeOn.Load()
		if s.At.After(all.At) {
			all.At = s.At
		}
	}
	if releasable { // the engine does not try to release a key whose link is down
		all.Connected, all.Err = true, nil
	}
	return all
}

func (g gang) publish() { g.hub.Update(func(s *shack.SwitchState) { *s = g.SwitchState() }) }

func (g gang) WatchSwitch(ctx context.Context) iter.Seq2[shack.SwitchState, error] {
	return func(yield func(shack.SwitchState, error) bool) {
		ctx, end := context.WithCancelCause(ctx)
		var group sync.WaitGroup
		defer group.Wait()
		defer end(nil)
		for _, m := range g.members {
			if m.remote != nil {
				group.Go(func() {
					end(task.Do(func() error {
						return watch.Each(ctx, m.remote.WatchSwitch, func(shack.SwitchState) { g.publish() })
					}))
				})
			}
		}
		g.publish()
		for s, err := range g.hub.Watch(ctx) {
			if err != nil {
				err = cmp.Or(context.Cause(ctx), err)
			}
			if !yield(s, err) {
				return
			}
		}
	}
}
