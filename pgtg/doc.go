// Package pgtg speaks the PgTgBridge WebSocket API, through which programs
// start and stop a bridge, read its meters and command its amplifier and tuner.
//
// To watch or control a bridge, make a [Client] with [New] or [Dial].
// [Client.Watch] yields the meters and devices, and [Client.SetOperate] puts the
// amplifier in standby.
//
// To offer the API, give [NewServer] a [Backend] and call [Server.Serve] on a
// listener from [Listen]. [Encode] and [Decode] convert each [Message] from and
// to JSON.
package pgtg

// DefaultPort is the TCP port of the API.
const DefaultPort = 4990

// The paths of the three endpoints.
const (
	CommandPath = "/command"
	DataPath    = "/data"
	DevicePath  = "/device"
)
