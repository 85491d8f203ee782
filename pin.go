package shack

import (
	"context"
	"iter"
)

// Input is a line that is read: a radio's PTT, or one of its band lines. Package
// xpa/pins has the real ones, and pinsim simulated ones. A line that is
// written is a [Switch].
type Input interface {
	// InputState returns the present state without I/O.
	InputState() InputState
	// WatchInput yields the present state, then changes.
	WatchInput(ctx context.Context) iter.Seq2[InputState, error]
}

// InputState is the state of an [Input]. Every change is an edge.
type InputState struct {
	Link
	// Active is true while PTT is down or a band line is 1, with the pin's
	// polarity applied. It is false while the link is down.
	Active bool
}

// VoltageInput is a voltage that can be watched.
type VoltageInput interface {
	// VoltageState returns the present state without I/O.
	VoltageState() VoltageState
	// WatchVoltage yields the present state, then changes.
	WatchVoltage(ctx context.Context) iter.Seq2[VoltageState, error]
}

// VoltageOutput is a voltage that can be set. Its state shows the figure last
// set, and each new link starts at 0.
type VoltageOutput interface {
	VoltageInput
	// SetMillivolts returns once the output is set, not once it has settled.
	SetMillivolts(ctx context.Context, millivolts int) error
}

// VoltageState is the state of a voltage. A change of Connected is an edge.
type VoltageState struct {
	Link
	// Millivolts is 0 while the link is down.
	Millivolts int
}
