package shack

import (
	"context"
	"iter"
)

// Switch is an output that is on or off: a pin, a relay, or an amplifier's
// software key. Where the hardware has a dead-man timer, the driver uses and
// refreshes it.
type Switch interface {
	// Set returns once the output is confirmed. After an error the output is
	// unknown, so a caller that asked for on must ask for off.
	Set(ctx context.Context, on bool) error
}

// SwitchState is the state of a [RemoteSwitch]. Every change is an edge.
type SwitchState struct {
	Link
	// On is true while the device confirms that the output is on.
	On bool
}

// RemoteSwitch is a [Switch] behind a link that can fail. A new link never
// turns it on again, and turns off an output that the old one may have left on.
type RemoteSwitch interface {
	Switch
	// SwitchState returns the present state without I/O.
	SwitchState() SwitchState
	// WatchSwitch yields the present state, then changes.
	WatchSwitch(ctx context.Context) iter.Seq2[SwitchState, error]
}
