package bridge

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// unkeyPatience is how long a command waits for each piece of news that RF is over.
const unkeyPatience = 300 * time.Millisecond

// Do carries out a device's command under the safety rules. One that switches
// fails with [shack.ErrTransmitting] during a transmission or tune cycle, and a
// request to transmit waits for it.
func (e *Engine) Do(ctx context.Context, cmd shack.Command) error {
	kind := harmless
	if cmd.Switches {
		kind = switching
		e.awaitUnkey(ctx)
	}
	return e.gate.pass(ctx, kind, nil, e.live(), func(ctx context.Context) error {
		if cmd.Standby {
			e.restore.Store(false)
			defer e.gate.undo(isRestoring)()
		}
		return task.Do(func() error { return cmd.Send(ctx) })
	})
}

// live reports whether a driver shows RF or a key right now.
func (e *Engine) live() bool {
	amp := e.cfg.amplifierState()
	return onAir(e.cfg.radioState()) || amp.Connected && amp.Keyed
}

// awaitNews waits until settled holds, for at most unkeyPatience.
func (e *Engine) awaitNews(ctx context.Context, settled func() bool) {
	ctx, cancel := context.WithTimeout(ctx, unkeyPatience)
	defer cancel()
	_, _ = watch.Until(e.Watch(ctx), func(State) bool { return settled() }) // the gate decides either way
}

// awaitUnkey spares a command that comes just after RF a refusal.
func (e *Engine) awaitUnkey(ctx context.Context) {
	e.awaitNews(ctx, func() bool {
		return onAir(e.cfg.radioState()) || !e.live() && !e.gate.isShut()
	})
}

// awaitCarrierEnd serves a tuner that runs its own cycle. It asks for operate as it
// ends its carrier, on another link than the radio's news, and does not ask again.
func (e *Engine) awaitCarrierEnd(ctx context.Context) {
	e.awaitNews(ctx, func() bool {
		radio := e.gate.view()
		return !onAir(radio.RadioState) || !radio.carrier || e.gate.isTuning()
	})
}

// SetOperate puts the amplifier in operate or standby. Standby always passes.
// Under a tune carrier, operate waits 300 ms for its end before it is refused.
func (e *Engine) SetOperate(ctx context.Context, on bool) error {
	control, ok := e.cfg.Amplifier.(shack.OperateControl)
	if !ok {
		return lacks("an amplifier with a remote standby")
	}
	if on {
		e.awaitCarrierEnd(ctx)
	}
	return e.Do(ctx, shack.Command{Switches: on, Standby: !on, Send: func(ctx context.Context) error {
		return control.SetOperate(ctx, on)
	}})
}

// SetBypass takes the tuner out of line, or puts it back.
func (e *Engine) SetBypass(ctx context.Context, on bool) error {
	if e.cfg.Tuner == nil {
		return lacks("a tuner")
	}
	return e.Do(ctx, shack.Command{Switches: true, Send: func(ctx context.Context) error {
		return e.cfg.Tuner.SetBypass(ctx, on)
	}})
}

// SetAntenna selects an antenna, counted from 1, on the tuner or else the amplifier.
func (e *Engine) SetAntenna(ctx context.Context, antenna int) error {
	controls := devicesWith[shack.AntennaControl](e)
	if len(controls) == 0 {
		return lacks("an antenna switch")
	}
	return e.Do(ctx, shack.Command{Switches: true, Send: func(ctx context.Context) error {
		return controls[len(controls)-1].SetAntenna(ctx, antenna)
	}})
}

// SetPower switches the amplifier and the tuner on or off, in that order. Off
// always passes.
func (e *Engine) SetPower(ctx context.Context, on bool) error {
	return doEach(ctx, e, "a device with a remote power switch", shack.Command{Switches: on, Standby: !on},
		func(ctx context.Context, device shack.PowerControl) error { return device.SetPower(ctx, on) })
}

// ClearFault resets the faults of the amplifier and the tuner.
func (e *Engine) ClearFault(ctx context.Context) error {
	return doEach(ctx, e, "a device whose fault can be cleared", shack.Command{Switches: true},
		func(ctx context.Context, device shack.FaultClearer) error { return device.ClearFault(ctx) })
}

func doEach[T any](ctx context.Context, e *Engine, need string, cmd shack.Command, send func(context.Context, T) error) error {
	devices := devicesWith[T](e)
	if len(devices) == 0 {
		return lacks(need)
	}
	cmd.Send = func(ctx context.Context) (err error) {
		for _, device := range devices {
			err = errors.Join(err, send(ctx, device))
		}
		return err
	}
	return e.Do(ctx, cmd)
}

// devicesWith returns the devices that have the control T, the amplifier first.
func devicesWith[T any](e *Engine) []T {
	var devices []T
	for _, l := range e.lanes {
		if device, ok := l.device.(T); ok {
			devices = append(devices, device)
		}
	}
	return devices
}

func lacks(what string) error {
	return fmt.Errorf("%w: the station lacks %s", errors.ErrUnsupported, what)
}
