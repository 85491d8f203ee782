package xpa

import (
	"cmp"
	"strconv"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/readings"
)

// State is what a controller shows on its APIs. Every change is an edge.
type State struct {
	// Link is that of a [Client] to its controller. In a controller's own state it
	// is that of the mode's radio and PTT input, and up if the mode has none.
	shack.Link
	// Mode is the active mode.
	Mode Mode
	// Hybrid is true if PTT comes from the input in every mode.
	Hybrid bool
	// Transmitting is true from a key-down that was accepted until its end, the
	// loss of the band, or the TX limit.
	Transmitting bool
	// Band is the transmit band.
	Band Band
	// Frequency is the transmit frequency last learned, or 0. It stays when only
	// a band is learned.
	Frequency shack.Frequency
	// RigMode is the modulation in the source's own words, or "none".
	RigMode string
	// TXSeconds counts the present transmission up from 0.
	TXSeconds int
	// BlockSeconds counts the block after the TX limit down to 0.
	BlockSeconds int
	// MQTT is true if the link to the broker is wanted.
	MQTT bool
	// SerialOnly is true while only the console is served. A client never sees it.
	SerialOnly bool
}

func stateChanged(a, b State) bool {
	a.Link, b.Link = shack.Link{Connected: a.Connected}, shack.Link{Connected: b.Connected}
	return a != b
}

func (s State) readings() []readings.Reading {
	return readings.Of(readings.State{
		Mode: string(s.Mode), Hybrid: s.Hybrid, Frequency: s.Frequency, Band: s.Band.String(), RigMode: s.RigMode,
		Transmitting: s.Transmitting, TXSeconds: s.TXSeconds, BlockSeconds: s.BlockSeconds,
	})
}

// Station is what the engine has to tell a controller, through [Controller.Report].
type Station struct {
	// Keyed is true while the amplifier's key is held.
	Keyed bool
	// Why says why the amplifier is out of line for the present or latest
	// transmission. It is empty if it is in line.
	Why string
	// BlockedUntil is when the block after the TX limit ends, or zero.
	BlockedUntil time.Time
}

const noRigMode = "none"

func hertz(f shack.Frequency) string { return strconv.FormatInt(int64(f), 10) }

func either(is bool, yes, no string) string {
	if is {
		return yes
	}
	return no
}

func txWord(transmitting bool) string { return either(transmitting, "tx", "rx") }
func enabledWord(on bool) string      { return either(on, "enabled", "disabled") }
func clockText() string               { return time.Now().UTC().Format(time.TimeOnly) }

func startingState(cfg ControllerConfig) State {
	mode := cmp.Or(cfg.Mode, ModeNone)
	return State{Mode: mode, Hybrid: cfg.Hybrid, RigMode: noRigMode, MQTT: cfg.MQTT || mode == ModeMQTT}
}
