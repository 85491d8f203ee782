package smartsdr

import (
	"net/netip"
	"slices"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// State is what the radio has reported. While the link is down only Info is
// kept. Beyond the edges of [shack.RadioState], a change of
// Interlocked, Interlock.State, Amplifiers or Message is an edge. Do not change
// the lists.
type State struct {
	// RadioState describes the slice that is on the air, or would be.
	shack.RadioState
	// Handle is the radio's name for this connection.
	Handle Handle
	Info   Info
	// Slices are those in use, of all stations, in order of Index.
	Slices    []Slice
	Transmit  Transmit
	Interlock Interlock
	// Amplifiers are the registered amplifiers and tuners, ours included.
	Amplifiers []Amplifier
	// Message is the radio's latest.
	Message Message
}

// Info identifies a radio. What the radio does not tell is empty.
type Info struct {
	Model, Serial, Nickname, Callsign string
	// Version is that of the firmware.
	Version string
}

// Slice is one receiver, which may also be a station's transmitter.
type Slice struct {
	Index int
	// Letter is its name on the owner's screen.
	Letter string
	// Owner is the station that it belongs to, or 0 if the radio does not say.
	Owner Handle
	// Frequency is without XIT and TXOffset.
	Frequency shack.Frequency
	Mode      shack.Mode
	TXAntenna string
	// TX marks the slice on which its owner would transmit. It is not PTT.
	TX bool
	// Active marks the slice that has the focus on its owner's screen.
	Active bool
	// XITOffset counts only while XIT is true.
	XIT       bool
	XITOffset shack.Frequency
	// TXOffset is the signed shift of the transmitter, as for a repeater.
	TXOffset shack.Frequency
}

// Transmit holds the transmitter's settings.
type Transmit struct {
	// Frequency is as last reported. Prefer [State].Frequency.
	Frequency shack.Frequency
	Antenna   string
	// The power settings are in percent of the radio's full power.
	DrivePercent, TuneDrivePercent int
	// Tune is true from just before a tune carrier until just after it.
	Tune bool
}

// Interlock is the state of the radio's transmitter.
type Interlock struct {
	State InterlockState
	// Reason names one thing that holds the transmitter, such as "OUT_OF_BAND".
	// A reason such as "AMP:TG" is part of normal operation.
	Reason string
	// Source is what keyed the radio, such as "MIC", "SW" or "TUNE".
	Source string
	// Blocked is true if the radio does not allow transmission.
	Blocked bool
	// Station is the client that transmits, or 0.
	Station Handle
}

// Amplifier is an amplifier or tuner as the radio lists it.
type Amplifier struct {
	Handle        Handle
	Model, Serial string
	IP            netip.Addr
	Port          int
	// Antennas is as in [Registration].
	Antennas string
	// State is an amplifier's, such as "STANDBY", "IDLE" or "TRANSMIT_A".
	State string
	// Operate, Bypass and Tuning are a tuner's.
	Operate, Bypass, Tuning bool
}

// Message is a notice from the radio, or from another of its clients.
type Message struct {
	Code Code
	Text string
}

func isEdge(a, b State) bool {
	return watch.RadioEdge(a.RadioState, b.RadioState) || a.Interlocked != b.Interlocked ||
		a.Interlock.State != b.Interlock.State || a.Message != b.Message ||
		!slices.Equal(a.Amplifiers, b.Amplifiers)
}
