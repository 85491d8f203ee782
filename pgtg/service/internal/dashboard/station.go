// Package dashboard serves the station's front panel: a page, its assets, a live
// view and the commands behind its buttons.
//
// Make a [Board] with [New], add it to a mux with [Board.Mount], and call [Board.Run].
package dashboard

import (
	"context"
	"iter"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/bridge"
)

// Backend is the service behind a board.
type Backend interface {
	// Station returns the present state without I/O.
	Station() Station
	// WatchStation yields the present state, then changes.
	WatchStation(ctx context.Context) iter.Seq2[Station, error]
	Start(ctx context.Context) error
	Stop(ctx context.Context) error
}

// Engine is the part of a [bridge.Engine] that the buttons work.
type Engine interface {
	SetOperate(ctx context.Context, on bool) error
	SetBypass(ctx context.Context, on bool) error
	SetPower(ctx context.Context, on bool) error
	SetAntenna(ctx context.Context, antenna int) error
	ClearFault(ctx context.Context) error
	Tune(ctx context.Context) error
}

// Station is what a station is made of, and its state at one moment.
type Station struct {
	bridge.State
	Bridge pgtg.BridgeState
	// Err is the cause of [pgtg.Failed].
	Err error
	// Engine is nil while the bridge is stopped.
	Engine Engine
	// RadioName is empty if no radio is configured.
	RadioName string
	// AmplifierModel and TunerModel are zero for a part that the station lacks.
	AmplifierModel, TunerModel Model
	// Key is how the amplifier is keyed.
	Key Key
	// Warnings are standing advice on the wiring.
	Warnings []string
}

// Model describes an amplifier or a tuner.
type Model struct {
	Name string
	// Driver tells, by its interfaces, which controls the device has.
	Driver shack.Follower
	// Power holds the limits of its power meter. Without a Max it has no meters.
	Power pgtg.Meter
	// Antennas is the number of antennas that it selects among.
	Antennas int
}

// Key describes the amplifier's key.
type Key struct {
	// Name is for people, and empty without an amplifier.
	Name string
	// Link is nil if the key reports nothing, as a wire does not.
	Link *shack.Link
}

func has[T any](m Model) bool {
	_, ok := m.Driver.(T)
	return ok
}

// onAir also believes the amplifier, which a wire may have keyed.
func (s *Station) onAir() bool {
	return s.Radio.Phase == shack.Transmitting || s.Amplifier.Connected && s.Amplifier.Keyed
}
