package relay

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg/bridge"
)

// Signal is a fact about the station that an output can show. It is false while
// the link to its device is down.
type Signal string

// The signals.
const (
	// Operate is true while the amplifier is on and in operate.
	Operate Signal = "operate"
	// Tuning is true during a tune cycle.
	Tuning Signal = "tuning"
	// Bypass is true while the tuner is on and bypassed.
	Bypass Signal = "bypass"
	// Inline is true while the tuner is on and not bypassed.
	Inline Signal = "inline"
)

const (
	retryPause = time.Second
	// stopWithin bounds the wait for the engine's last unkey, and then the last command.
	stopWithin = 500 * time.Millisecond
)

// in returns the signal's value, and whether an output may take it at once.
// Under RF only a change to standby passes, and Tuning, which comes with a carrier.
func (g Signal) in(s bridge.State) (on, passes bool) {
	quiet := s.Radio.Phase == shack.Receiving && !s.Keyed
	tuner := s.Tuner.Connected && s.Tuner.Powered
	switch g {
	case Operate:
		on = s.Amplifier.Connected && s.Amplifier.Powered && s.Amplifier.Operate
		return on, quiet || s.Amplifier.Connected && !on
	case Tuning:
		return s.Tuning || tuner && s.Tuner.Tuning, true
	}
	return tuner && s.Tuner.Bypassed == (g == Bypass), quiet
}

// Follow keeps output equal to a signal of the engine's station until ctx ends.
// It then turns it off, once the engine has unkeyed, and returns nil. During a
// transmission an output waits, except for Tuning and for a change to standby.
// A failed command is logged, if log is not nil, and tried again.
func Follow(ctx context.Context, engine *bridge.Engine, signal Signal, output shack.RemoteSwitch, log *slog.Logger) error {
	if signal != Operate && signal != Tuning && signal != Bypass && signal != Inline {
		return fmt.Errorf("%w: unknown signal %q", shack.ErrInvalid, signal)
	}
	f := follower{engine, signal, output, logs.OrSilent(log).With("signal", signal), task.NewSignal()}
	defer f.release(context.WithoutCancel(ctx))
	err := task.All(ctx, f.run, func(ctx context.Context) error {
		return watch.Each(ctx, engine.Watch, func(bridge.State) { f.wake.Raise() })
	}, func(ctx context.Context) error {
		return watch.Each(ctx, output.WatchSwitch, func(shack.SwitchState) { f.wake.Raise() })
	})
	if errors.Is(err, shack.ErrClosed) {
		return nil
	}
	return err
}

type follower struct {
	engine *bridge.Engine
	signal Signal
	output shack.RemoteSwitch
	log    *slog.Logger
	wake   task.Signal
}

func (f follower) run(ctx context.Context) error {
	for failed := false; ; {
		select {
		case <-f.wake:
		case <-ctx.Done():
			return nil
		}
		on, passes := f.signal.in(f.engine.State())
		if now := f.output.SwitchState(); !passes || !now.Connected || now.On == on && !failed {
			continue
		}
		err := f.output.Set(ctx, on)
		if err != nil && ctx.Err() == nil {
			if !failed {
				f.log.Warn("an output does not follow", "error", err)
			}
			_ = task.Sleep(ctx, retryPause) // an ended context is seen next
			f.wake.Raise()
		}
		failed = err != nil
	}
}

func (f follower) release(ctx context.Context) {
	unkeyed, cancel := context.WithTimeout(ctx, stopWithin)
	defer cancel()
	_, _ = watch.Until(f.engine.Watch(unkeyed), func(s bridge.State) bool { return !s.Keyed }) // it goes off either way
	ctx, cancel = context.WithTimeout(ctx, stopWithin)
	defer cancel()
	if err := f.output.Set(ctx, false); err != nil && !errors.Is(err, shack.ErrNotConnected) {
		f.log.Warn("an output may still be on", "error", err)
	}
}
