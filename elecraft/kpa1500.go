package elecraft

import (
	"context"
	"iter"

	"github.com/shackkit/shack"
)

// KPA1500 is a client for a KPA1500 amplifier and its built-in tuner. It is a
// [shack.Amplifier] and a [shack.Tuner], and is safe for concurrent use.
type KPA1500 struct {
	core *core[KPA1500State]
	key  *key
	wake *waker
}

// NewKPA1500 returns a client for host, host:port or a serial port. It does no I/O.
func NewKPA1500(addr string, cfg Config) *KPA1500 {
	a := &KPA1500{core: newCore(&kpa1500Model, addr, cfg), wake: newWaker(addr, cfg)}
	a.key = newKey(a.core)
	a.core.keyer = a.key
	a.core.observe = func(name string, v value) {
		a.key.heard(name, v)
		if name == "^MA" {
			a.wake.learn(string(v.text))
		}
	}
	return a
}

// DialKPA1500 makes one link and returns once the state is filled. The context
// bounds only the connecting.
func DialKPA1500(ctx context.Context, addr string, cfg Config) (*KPA1500, error) {
	a := NewKPA1500(addr, cfg)
	if err := a.core.dial(ctx); err != nil {
		return nil, err
	}
	return a, nil
}

// Run keeps the link up until ctx ends, then releases the key and returns nil.
func (a *KPA1500) Run(ctx context.Context) error { return a.core.loop.Run(ctx) }

// Close releases the key, ends the link and waits.
func (a *KPA1500) Close() error { return a.core.close() }

// State returns the present state.
func (a *KPA1500) State() KPA1500State { return a.core.hub.Get() }

// Watch yields the present state, then changes.
func (a *KPA1500) Watch(ctx context.Context) iter.Seq2[KPA1500State, error] {
	return a.core.hub.Watch(ctx)
}

// AmplifierState returns the present state as that of any amplifier.
func (a *KPA1500) AmplifierState() shack.AmplifierState { return a.State().amplifier() }

// WatchAmplifier yields the present amplifier state, then changes.
func (a *KPA1500) WatchAmplifier(ctx context.Context) iter.Seq2[shack.AmplifierState, error] {
	return views(a.Watch(ctx), KPA1500State.amplifier, amplifierLink)
}

// TunerState returns the present state as that of any tuner.
func (a *KPA1500) TunerState() shack.TunerState { return a.State().tuner() }

// WatchTuner yields the present tuner state, then changes.
func (a *KPA1500) WatchTuner(ctx context.Context) iter.Seq2[shack.TunerState, error] {
	return views(a.Watch(ctx), KPA1500State.tuner, tunerLink)
}

// Key returns the software key. It keys for 15 seconds at a time and renews
// that, so the amplifier unkeys by itself if this program dies. A key request
// that fails is followed by an unkey, and an unkey is sent even if its context
// has ended. With firmware older than 03.07 the switch is not Connected.
func (a *KPA1500) Key() shack.RemoteSwitch { return a.key }
