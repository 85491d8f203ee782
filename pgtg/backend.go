package pgtg

import (
	"context"
	"iter"

	"github.com/shackkit/shack"
)

// Backend is the bridge behind a [Server]. Its methods are called concurrently.
// A command's context outlives the client that sent it, and ends after 30 s or
// with the server.
type Backend interface {
	// Snapshot returns the present state without I/O.
	Snapshot() Snapshot
	// Watch yields the present snapshot, then changes. It must deliver every
	// change of Bridge and Transmitting; for the rest the latest may win.
	Watch(ctx context.Context) iter.Seq2[Snapshot, error]

	// Start leads through Starting to Running, and does nothing in either. Like
	// Stop and Restart, it returns as soon as the change has begun.
	Start(ctx context.Context) error
	// Stop leads through Stopping to ReadyToStart, and does nothing in either.
	Stop(ctx context.Context) error
	// Restart leads through Restarting and Starting to Running.
	Restart(ctx context.Context) error

	// Radios lists the radios that are known.
	Radios(ctx context.Context) []Radio
	// Toast shows a client's text, which is unchecked, on the radio.
	Toast(ctx context.Context, text string) error
	// DeviceCommand checks a client's raw command and sends it to a device.
	// [ErrNotRunning], [ErrNotFound], [ReadOnlyError] and
	// [shack.ErrNotConnected] reach the client as the API's texts for them, and
	// any other error as its own text.
	DeviceCommand(ctx context.Context, deviceID, command string) error
}

// Snapshot is all that a [Server] shows. The server keeps its slices and map,
// so a backend replaces them instead of changing them.
type Snapshot struct {
	// Bridge is the state of the bridge.
	Bridge BridgeState
	// Meters describes the meters.
	Meters []Meter
	// Readings holds the values of the meters by name. A meter without a finite
	// value is left out of [MeterData].
	Readings map[string]float64
	// Transmitting selects the fast meter rate.
	Transmitting bool
	// Frequency is the transmit frequency, or 0 if unknown.
	Frequency shack.Frequency
	// Devices lists the amplifiers and tuners.
	Devices []Device
}

// Radio is an entry of the radio list.
type Radio struct {
	// ID is the entry's key, and must be unique.
	ID string `json:"-"`
	// Name is what the operator calls the radio.
	Name string `json:"name"`
	// The rest is empty where unknown.
	Model   string `json:"model,omitempty"`
	Serial  string `json:"serial,omitempty"`
	Address string `json:"address,omitempty"`
}

// BridgeState is the state of a bridge, as named on the wire.
type BridgeState string

// The states of a bridge.
const (
	Initializing BridgeState = "Initializing"
	ReadyToStart BridgeState = "ReadyToStart"
	Starting     BridgeState = "Starting"
	Running      BridgeState = "Running"
	Stopping     BridgeState = "Stopping"
	Restarting   BridgeState = "Restarting"
	Failed       BridgeState = "Error"
)

// States that only PgTgBridge itself enters.
const (
	WaitingForDebugger BridgeState = "WaitingForDebugger"
	TrialExpired       BridgeState = "TrialExpired"
)

// NotDetected is the state that a [Client] shows while its link is down.
const NotDetected BridgeState = "NotDetected"

// What a [Response] holds in place of a state.
const (
	UnknownCommand BridgeState = "UnknownCommand"
	EmptyCommand   BridgeState = "EmptyCommand"
	RadioList      BridgeState = RequestRadioList
)
