package bridge

import (
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// State is the whole station at one moment. Readings and frequencies are
// levels; every other change is an edge.
type State struct {
	// Radio, Amplifier and Tuner are zero for a part that the station lacks.
	Radio     shack.RadioState
	Amplifier shack.AmplifierState
	Tuner     shack.TunerState
	// Keyed is true while the engine holds the amplifier's key, confirmed.
	Keyed bool
	// Tuning is true during [Engine.Tune].
	Tuning bool
	// Transmission is the present transmission, or else the latest.
	Transmission Transmission
	// BlockedUntil is when the block after the TX limit ends. It is zero
	// outside a block.
	BlockedUntil time.Time
}

// Transmission tells how one key-down was handled.
type Transmission struct {
	// Number counts key-downs from 1.
	Number uint64
	// Start is when the key-down was learned.
	Start time.Time
	// Latency is the time from Start to the amplifier's confirmed key.
	Latency time.Duration
	// Reason says why the amplifier is not in line. It is [InLine] if it is.
	Reason Reason
	// Err holds the details of Reason, if there are any.
	Err error
	// Inhibited is true if the radio was refused "ready", or its RF was cut.
	Inhibited bool
}

// Why returns the reason with its details, in words for the operator.
func (t Transmission) Why() string {
	if t.Err != nil {
		return t.Reason.String() + ": " + t.Err.Error()
	}
	return t.Reason.String()
}

func (t Transmission) sameOutcome(other Transmission) bool {
	return t.Number == other.Number && t.Reason == other.Reason && t.Inhibited == other.Inhibited
}

func stateEdge(a, b State) bool {
	return watch.RadioEdge(a.Radio, b.Radio) || watch.AmplifierEdge(a.Amplifier, b.Amplifier) ||
		watch.TunerEdge(a.Tuner, b.Tuner) || a.Keyed != b.Keyed || a.Tuning != b.Tuning ||
		!a.Transmission.sameOutcome(b.Transmission) || !a.BlockedUntil.Equal(b.BlockedUntil)
}
