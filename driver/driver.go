// Package driver is for writing the driver of a radio or device that this module
// lacks.
//
// A [Mirror] holds the state. Change it with [Mirror.Update], answer the methods
// of [shack.Radio], [shack.Amplifier], [shack.Tuner] or [shack.RemoteSwitch] with
// [Mirror.State] and [Mirror.Watch], and let [Mirror.Run] redial. What remains to
// write is the protocol.
//
// Give the result to [github.com/shackkit/shack/pgtg/bridge.New], or register it
// as a [github.com/shackkit/shack/pgtg/service.Driver].
package driver

import (
	"context"
	"iter"
	"log/slog"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/watch"
)

// Mirror holds what a device last reported, and hands it to watchers without
// waiting for any. The zero value is a device that is not connected. A Mirror is
// safe for concurrent use, and must not be copied.
type Mirror[S shack.RadioState | shack.AmplifierState | shack.TunerState | shack.SwitchState] struct {
	once sync.Once
	held *watch.Hub[S]
}

// State returns the present state.
func (m *Mirror[S]) State() S { return m.hub().Get() }

// Watch yields the present state, then every edge that the comment on S names,
// and between edges the latest readings.
func (m *Mirror[S]) Watch(ctx context.Context) iter.Seq2[S, error] { return m.hub().Watch(ctx) }

// Update changes the state and sets its At. It holds a lock meanwhile, so change
// must be quick and may not call the mirror.
func (m *Mirror[S]) Update(change func(state *S)) {
	m.hub().Update(func(s *S) {
		change(s)
		linkOf(s).At = time.Now()
	})
}

// Run calls session again and again, with a pause that grows from 100 ms to 2 s,
// and returns nil once ctx ends. A panic in session ends it with an error. A nil
// log is silent.
//
// A session opens one link, fills the state, and calls up, which sets Connected
// and may be called again. It then serves until the link fails or ctx ends, closes
// the link, and returns the cause. Run shows that as Err, with a radio receiving
// and a switch off.
func (m *Mirror[S]) Run(ctx context.Context, log *slog.Logger, session func(ctx context.Context, up func()) error) error {
	return link.NewLoop(func(ctx context.Context, up func()) error {
		return session(ctx, func() {
			m.Update(func(s *S) { *linkOf(s) = shack.Link{Connected: true} })
			up()
		})
	}, m.down, logs.OrSilent(log)).Run(ctx)
}

func (m *Mirror[S]) down(cause error) {
	m.Update(func(s *S) {
		*linkOf(s) = shack.Link{Err: cause}
		switch s := any(s).(type) {
		case *shack.RadioState:
			s.Phase, s.Tuning = shack.Receiving, false
		case *shack.SwitchState:
			s.On = false
		}
	})
}

func (m *Mirror[S]) hub() *watch.Hub[S] {
	m.once.Do(func() {
		var zero S
		for _, edge := range []any{watch.RadioEdge, watch.AmplifierEdge, watch.TunerEdge, watch.SwitchEdge} {
			if edge, ok := edge.(func(before, after S) bool); ok {
				m.held = watch.NewHub(zero, edge)
			}
		}
	})
	return m.held
}

// linkOf reaches the field that all of a Mirror's states share.
func linkOf(state any) *shack.Link {
	switch s := state.(type) {
	case *shack.RadioState:
		return &s.Link
	case *shack.AmplifierState:
		return &s.Link
	case *shack.TunerState:
		return &s.Link
	}
	return &state.(*shack.SwitchState).Link
}
