package shack

import (
	"context"
	"iter"
)

// AmplifierState is what a station needs to know of an amplifier. One that
// reports nothing is always Powered and in Operate, on the band last set. A
// change of Connected, Powered, Operate, Keyed, Band or Fault is an edge.
type AmplifierState struct {
	Link
	// Powered is false if the device answers but is switched off.
	Powered bool
	// Operate is false in standby, when RF passes straight through.
	Operate bool
	// Keyed is true if the device reports that it is keyed, by whatever means.
	Keyed bool
	// Band is the selected band, or [NoBand] if unknown.
	Band Band
	// Bands are the bands that the model can work. A driver must set them: on any
	// other band the amplifier is told [NoBand] and is kept out of line.
	Bands BandSet
	// Fault names the present fault in words. It is empty if there is none.
	Fault string
	// Readings that the model lacks are 0, as is SWR when there is no reading.
	ForwardWatts, DriveWatts, SWR, Celsius, Volts, Amps float64
}

// Follower is a device that is told where the radio will transmit.
type Follower interface {
	// Follow selects band, and the setting for f if the device has one; f is 0
	// if only the band is known. It returns once the device's state shows the
	// band and its relays have settled. With [NoBand] a device deselects its
	// band if it can, and otherwise does nothing. Once ctx has ended it must begin
	// no change, as RF may have begun.
	Follow(ctx context.Context, band Band, f Frequency) error
}

// Amplifier is a power amplifier. Its key is a [Switch] of its own, or a wire
// from the radio. It may also be an [OperateControl], a [PowerControl], an
// [AntennaControl], a [FaultClearer], a [Commander] or a [Tuner].
type Amplifier interface {
	Follower
	// AmplifierState returns the present state without I/O.
	AmplifierState() AmplifierState
	// WatchAmplifier yields the present state, then changes.
	WatchAmplifier(ctx context.Context) iter.Seq2[AmplifierState, error]
}
