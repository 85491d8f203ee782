package service

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg"
)

// backend is the service as the WebSocket API sees it.
type backend struct{ *Service }

func (b backend) Snapshot() pgtg.Snapshot { return snapshotOf(b.State()) }

func (b backend) Watch(ctx context.Context) iter.Seq2[pgtg.Snapshot, error] {
	return watch.Map(b.hub.Watch(ctx), snapshotOf)
}

func snapshotOf(s State) pgtg.Snapshot {
	snapshot := pgtg.Snapshot{Bridge: s.Bridge, Meters: s.station.meters}
	if s.live() {
		snapshot.Readings, snapshot.Transmitting = readingsOf(s.Station), transmitting(s.Station)
		if s.Station.Radio.Connected {
			snapshot.Frequency = s.Station.Radio.Frequency
		}
		for _, d := range s.station.devices {
			if d.driver != nil {
				snapshot.Devices = append(snapshot.Devices, d.report())
			}
		}
	}
	return snapshot
}

func (b backend) Restart(context.Context) error { return b.request(pgtg.Restarting) }

func (b backend) Toast(ctx context.Context, text string) error {
	state := b.State()
	if state.Bridge != pgtg.Running {
		return pgtg.ErrNotRunning
	}
	notifier, ok := state.station.radio.(shack.Notifier)
	if !ok {
		return fmt.Errorf("%w: this radio shows no messages", errors.ErrUnsupported)
	}
	return notifier.Notify(ctx, shack.SeverityInfo, text)
}

// DeviceCommand also works while the radio is away, so that an amplifier can
// still be switched off.
func (b backend) DeviceCommand(ctx context.Context, deviceID, text string) error {
	state := b.State()
	if !state.live() {
		return pgtg.ErrNotRunning
	}
	devices := state.station.devices
	i := slices.IndexFunc(devices, func(d *device) bool { return d.driver != nil && strings.EqualFold(d.id, deviceID) })
	if i < 0 {
		return pgtg.ErrNotFound
	}
	return state.station.command(ctx, devices[i], text)
}

// operateCommands are the words that every amplifier takes, beside its own.
var operateCommands = map[string]bool{"operate=0": false, "operate=1": true}

// command gives a client's raw command to a device, through the engine.
func (st *station) command(ctx context.Context, d *device, text string) error {
	if on, ok := operateCommands[text]; ok && d == st.amplifier {
		return st.engine.SetOperate(ctx, on)
	}
	commander, ok := d.driver.(shack.Commander)
	if !ok {
		return fmt.Errorf("%w: the %s takes no raw commands", errors.ErrUnsupported, d.name)
	}
	command, err := commander.ParseCommand(text)
	if err != nil {
		return err
	}
	// Switching a tuner off leaves the amplifier's own standby as it is.
	command.Standby = command.Standby && d == st.amplifier
	return st.engine.Do(ctx, command)
}
