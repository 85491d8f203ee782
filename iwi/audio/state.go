package audio

import (
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// parts is the state of all that the radio is made of. A part that it lacks is connected.
type parts struct {
	at              time.Time
	running, keyed  bool
	input, key, rig shack.Link
}

func (p parts) state() shack.RadioState {
	s := shack.RadioState{Link: shack.Link{At: p.at}}
	s.Connected = p.running && p.input.Connected && p.key.Connected && p.rig.Connected
	switch {
	case p.input.Err != nil:
		s.Err = fmt.Errorf("audio input: %w", p.input.Err)
	case p.key.Err != nil:
		s.Err = fmt.Errorf("key: %w", p.key.Err)
	case p.rig.Err != nil:
		s.Err = fmt.Errorf("rig: %w", p.rig.Err)
	}
	if p.keyed && s.Connected {
		s.Phase = shack.Transmitting
	}
	return s
}

func (r *Radio) update(change func(*parts)) {
	r.parts.Update(func(p *parts) {
		change(p)
		p.at = time.Now()
	})
}

func (r *Radio) view(p parts) shack.RadioState {
	s := p.state()
	if r.cfg.Rig != nil {
		rig := r.cfg.Rig.RadioState()
		s.Frequency, s.Band, s.Mode = rig.Frequency, rig.Band, rig.Mode
	}
	return s
}

// RadioState returns the present state. It is Connected while the input, the key
// and the rig all work, and has a frequency only with a rig.
func (r *Radio) RadioState() shack.RadioState { return r.view(r.parts.Get()) }

// WatchRadio yields the present state, then changes.
func (r *Radio) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return watch.Map(r.parts.Watch(ctx), r.view)
}

func (r *Radio) followKey(ctx context.Context) error {
	key, ok := r.cfg.Key.(shack.RemoteSwitch)
	if !ok {
		return nil
	}
	wasOn := false
	return watch.Each(ctx, key.WatchSwitch, func(s shack.SwitchState) {
		if wasOn && !s.On {
			r.checkKey(func() bool { return key.SwitchState().On })
		}
		wasOn = s.On
		r.update(func(p *parts) { p.key = s.Link })
	})
}

func (r *Radio) followRig(ctx context.Context) error {
	if r.cfg.Rig == nil {
		return nil
	}
	wasOn := false
	return watch.Each(ctx, r.cfg.Rig.WatchRadio, func(s shack.RadioState) {
		on := s.Phase != shack.Receiving
		if r.cfg.KeyByRig && wasOn && !on {
			r.checkKey(func() bool { return r.cfg.Rig.RadioState().Phase != shack.Receiving })
		}
		wasOn = on
		r.update(func(p *parts) { p.rig = s.Link })
	})
}
