package shack

import (
	"context"
	"iter"
)

// Phase is where a radio stands between receiving and transmitting.
type Phase uint8

const (
	// Receiving means that there is no RF and none is asked for.
	Receiving Phase = iota
	// Requesting means that PTT is down and the radio holds its RF back.
	// Only a radio with an interlock reports it.
	Requesting
	// Transmitting means that RF is on, or may be.
	Transmitting
)

// String returns the phase in lower case.
func (p Phase) String() string {
	switch p {
	case Receiving:
		return "receiving"
	case Requesting:
		return "requesting"
	default:
		return "transmitting"
	}
}

// RadioState is what a station needs to know of a radio. A change of Connected,
// Phase, Band, Antenna or Tuning is an edge.
type RadioState struct {
	Link
	// Frequency is the transmit frequency, with split and XIT applied. It is 0
	// if unknown, as for a radio that only has band lines.
	Frequency Frequency
	// Band is the transmit band. A driver that knows Frequency sets it too.
	Band Band
	// Mode is the transmit mode.
	Mode Mode
	// Antenna is the radio's name for its transmit antenna, such as "ANT1".
	// It is empty if the radio does not say.
	Antenna string
	// DriveWatts is the power that is set for this transmission, or 0 if unknown.
	DriveWatts float64
	// Phase is [Receiving] while the link is down.
	Phase Phase
	// Tuning is true if the transmission is a tune carrier.
	Tuning bool
	// Interlocked is true if the radio waits for [Interlock.SetReady].
	Interlocked bool
}

// Radio is a source of transmit frequency and PTT. It may also be an
// [Interlock], a [Transmitter], a [Carrier] or a [Notifier].
type Radio interface {
	// RadioState returns the present state without I/O.
	RadioState() RadioState
	// WatchRadio yields the present state, then changes.
	WatchRadio(ctx context.Context) iter.Seq2[RadioState, error]
}

// Interlock is a radio that can hold its RF until the station is ready.
type Interlock interface {
	// SetReady with true lets the present request transmit; the permission
	// lapses at unkey. With false it withdraws it, which cuts RF. It returns
	// once the word is sent, without waiting for the radio.
	SetReady(ctx context.Context, ready bool) error
}

// Transmitter is a radio whose PTT can be worked remotely.
type Transmitter interface {
	// SetPTT keys or unkeys the radio. A key request that fails, or whose
	// context ends, is followed by an unkey.
	SetPTT(ctx context.Context, on bool) error
}

// Carrier is a radio that can send a carrier at its tune power.
type Carrier interface {
	// SetCarrier starts or stops the carrier. A start that fails, or whose
	// context ends, is followed by a stop.
	SetCarrier(ctx context.Context, on bool) error
}

// Severity grades a message to the operator.
type Severity uint8

// The severities, mildest first.
const (
	SeverityInfo Severity = iota
	SeverityWarning
	SeverityError
)

// Notifier is a radio that can show the operator a message.
type Notifier interface {
	// Notify shows text. Characters that the protocol cannot carry are dropped.
	Notify(ctx context.Context, severity Severity, text string) error
}
