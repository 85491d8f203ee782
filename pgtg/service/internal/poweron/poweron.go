// Package poweron switches a device on at the start of a station: see [Once].
package poweron

import (
	"context"
	"errors"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg/bridge"
)

// pause lies between a refusal under RF and the next try.
const pause = 500 * time.Millisecond

// Supply picks a device's link, and whether it is on, from the station's state.
type Supply func(bridge.State) (link shack.Link, on bool)

// Amplifier is the [Supply] of the station's amplifier.
func Amplifier(s bridge.State) (shack.Link, bool) { return s.Amplifier.Link, s.Amplifier.Powered }

// Tuner is the [Supply] of the station's tuner.
func Tuner(s bridge.State) (shack.Link, bool) { return s.Tuner.Link, s.Tuner.Powered }

// Once switches the device on as soon as the radio is known to be receiving, and
// returns for good once the device has been seen on. A device that is silent may
// be off, so it gets one try, and one more when it first answers. Each failure
// goes to failed.
func Once(ctx context.Context, engine *bridge.Engine, device shack.PowerControl, supply Supply, failed func(error)) {
	command := shack.Command{Switches: true, Send: func(ctx context.Context) error { return device.SetPower(ctx, true) }}
	for triedSilent := false; ; {
		state, err := watch.Until(engine.Watch(ctx), func(s bridge.State) bool {
			link, on := supply(s)
			quiet := s.Radio.Connected && s.Radio.Phase == shack.Receiving
			return link.Connected && on || quiet && (link.Connected || link.Err != nil && !triedSilent)
		})
		link, on := supply(state)
		if errors.Is(err, shack.ErrLagged) {
			continue
		} else if err != nil || link.Connected && on {
			return
		}
		switch err := engine.Do(ctx, command); {
		case err == nil || ctx.Err() != nil:
			return
		case errors.Is(err, shack.ErrTransmitting):
			_ = task.Sleep(ctx, pause) // the watch sees an ended context
		default:
			if failed(err); link.Connected {
				return
			}
			triedSilent = true
		}
	}
}
