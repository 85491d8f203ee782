package smartsdr

import "github.com/shackkit/shack"

// InterlockState is the state of the radio's transmitter. The set is open.
type InterlockState string

// The interlock states.
const (
	InterlockReceive        InterlockState = "RECEIVE"         // there is no transmit slice
	InterlockReady          InterlockState = "READY"           // idle, and may transmit
	InterlockNotReady       InterlockState = "NOT_READY"       // blocked
	InterlockPTTRequested   InterlockState = "PTT_REQUESTED"   // RF is held until every interlock is ready
	InterlockTransmitting   InterlockState = "TRANSMITTING"    // RF is on
	InterlockUnkeyRequested InterlockState = "UNKEY_REQUESTED" // PTT was released
	InterlockTXFault        InterlockState = "TX_FAULT"        // an interlock cut the RF
	InterlockTimeout        InterlockState = "TIMEOUT"         // the radio's transmit timer ran out
	InterlockStuckInput     InterlockState = "STUCK_INPUT"     // a PTT input is stuck on
)

// Phase returns what the state means to a station.
func (s InterlockState) Phase() shack.Phase {
	switch s {
	case InterlockPTTRequested:
		return shack.Requesting
	case InterlockTransmitting:
		return shack.Transmitting
	default:
		return shack.Receiving
	}
}
