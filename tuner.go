package shack

import (
	"context"
	"iter"
)

// TunerState is what a station needs to know of an antenna tuner. A change of
// Connected, Powered, Bypassed, Tuning, Band, Antenna or Fault is an edge.
type TunerState struct {
	Link
	// Powered is false if the device answers but is switched off.
	Powered bool
	// Bypassed is true if the matching network is out of line.
	Bypassed bool
	// Tuning is true from the start of a tune cycle, which may wait for a
	// carrier, until its end.
	Tuning bool
	// Band is the selected band, or [NoBand] if unknown.
	Band Band
	// Antenna is the selected antenna, from 1, or 0 if unknown.
	Antenna int
	// Fault names the present fault in words. It is empty if there is none.
	Fault string
	// Readings that the model lacks are 0, as is SWR when there is no reading.
	ForwardWatts, SWR float64
}

// Tuner is an automatic antenna tuner. It may also be a [PowerControl], an
// [AntennaControl], a [FaultClearer] or a [Commander].
type Tuner interface {
	Follower
	// TunerState returns the present state without I/O.
	TunerState() TunerState
	// WatchTuner yields the present state, then changes.
	WatchTuner(ctx context.Context) iter.Seq2[TunerState, error]
	// SetBypass takes the matching network out of line, or puts it back.
	SetBypass(ctx context.Context, on bool) error
	// StartTune begins a tune cycle and returns once the state shows Tuning.
	// The caller supplies the carrier.
	StartTune(ctx context.Context) error
	// StopTune cancels a tune cycle. Without one it does nothing.
	StopTune(ctx context.Context) error
}
