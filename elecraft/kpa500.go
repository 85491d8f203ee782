package elecraft

import (
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/shackkit/shack"
)

// KPA500 is a client for a KPA500 amplifier, which is keyed only by wire. It is
// a [shack.Amplifier], and is safe for concurrent use.
type KPA500 struct{ core *core[KPA500State] }

// NewKPA500 returns a client for a serial port or host:port. It does no I/O.
func NewKPA500(addr string, cfg Config) *KPA500 { return &KPA500{newCore(&kpa500Model, addr, cfg)} }

// DialKPA500 makes one link and returns once the state is filled. The context
// bounds only the connecting.
func DialKPA500(ctx context.Context, addr string, cfg Config) (*KPA500, error) {
	a := NewKPA500(addr, cfg)
	if err := a.core.dial(ctx); err != nil {
		return nil, err
	}
	return a, nil
}

// Run keeps the link up until ctx ends, then returns nil.
func (a *KPA500) Run(ctx context.Context) error { return a.core.loop.Run(ctx) }

// Close ends the link and waits.
func (a *KPA500) Close() error { return a.core.close() }

// State returns the present state.
func (a *KPA500) State() KPA500State { return a.core.hub.Get() }

// Watch yields the present state, then changes.
func (a *KPA500) Watch(ctx context.Context) iter.Seq2[KPA500State, error] {
	return a.core.hub.Watch(ctx)
}

// AmplifierState returns the present state as that of any amplifier. A KPA500
// does not report its key line, so Keyed means that it is putting out power.
func (a *KPA500) AmplifierState() shack.AmplifierState { return a.State().amplifier() }

// WatchAmplifier yields the present amplifier state, then changes.
func (a *KPA500) WatchAmplifier(ctx context.Context) iter.Seq2[shack.AmplifierState, error] {
	return views(a.Watch(ctx), KPA500State.amplifier, amplifierLink)
}

// Follow selects band, unless it is selected already. A KPA500 takes no frequency.
func (a *KPA500) Follow(ctx context.Context, band shack.Band, _ shack.Frequency) error {
	return a.core.follow(ctx, band, 0, "", func(s KPA500State) (shack.Band, shack.Frequency) { return s.Band, 0 })
}

// SetOperate selects operate or standby.
func (a *KPA500) SetOperate(ctx context.Context, on bool) error {
	return standbyIfOff(on, a.core.setFlag(ctx, "^OS", on, func(s KPA500State) bool { return s.Operate }))
}

// ClearFault resets the fault and leaves the amplifier in standby.
func (a *KPA500) ClearFault(ctx context.Context) error {
	return a.core.set(ctx, "^FLC;", "^FL", func(s KPA500State) bool { return s.Fault == 0 })
}

// SetFanMinimum sets the lowest fan speed, from 0 to 6.
func (a *KPA500) SetFanMinimum(ctx context.Context, speed int) error {
	return a.core.setNumber(ctx, "fan speed", "^FC", speed, 0, 6, func(s KPA500State) int { return s.FanMinimum })
}

// SetSpeaker says whether a fault sounds the speaker.
func (a *KPA500) SetSpeaker(ctx context.Context, on bool) error {
	return a.core.set(ctx, pick(on, "^sp1;", "^sp0;"), "^SP", func(s KPA500State) bool { return s.Speaker == on })
}

// SetPower switches the amplifier on or off. Under Run, switching on also works
// with a unit that is silent when off, whose link shows as down.
func (a *KPA500) SetPower(ctx context.Context, on bool) error {
	if on {
		return a.core.switchOn(ctx, 4*time.Second, a.start)
	}
	s, err := a.core.linked()
	if err != nil || !a.State().Powered {
		return err
	}
	if err := a.stop(ctx, s); err != nil {
		return fmt.Errorf("%s: switching off: %w", nameKPA500, err)
	}
	return nil
}

func (a *KPA500) start(ctx context.Context, s *session) error {
	if s == nil {
		return pick(a.core.dialled, shack.ErrNotConnected, errNotYet)
	}
	if s.inTurn(ctx, func() error { return s.write(ctx, []byte("P")) }) != nil {
		return errNotYet
	}
	return nil
}

func (a *KPA500) stop(ctx context.Context, s *session) error {
	err := errUnsent
	for try := 0; try < tries && unlessMissed(err) == nil && err != nil; try++ {
		err = s.inTurn(ctx, func() error {
			if err := a.core.checkOn(ctx, s); err != nil {
				return err
			}
			if err := s.write(ctx, []byte("^ON0;")); err != nil {
				return err
			}
			s.keepQuiet()
			a.core.switchedOff(s) // it cannot be asked for a while, and must not be keyed
			return nil
		})
	}
	if err != nil {
		return standbyIfOff(false, err)
	}
	if err := unlessMissed(s.ask(ctx, "^ON")); err != nil && !isLost(err) {
		return err
	}
	if s.known().supply == supplyOn {
		return fmt.Errorf("%w: it is still on", shack.ErrRejected)
	}
	return nil
}

// ParseCommand checks text against the writable commands ^BN, ^OS, ^ON and
// ^FLC, and sends nothing.
func (a *KPA500) ParseCommand(text string) (shack.Command, error) {
	return a.core.parseCommand(text, map[string]writable{
		"ON":  onOff(true, a.SetPower),
		"OS":  onOff(true, a.SetOperate),
		"BN":  bandCommand(a),
		"FLC": clearCommand(a, false),
	})
}
