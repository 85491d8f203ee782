package shack

import "context"

// OperateControl is an amplifier that can be put in standby.
type OperateControl interface {
	// SetOperate returns once the device's state shows the change.
	SetOperate(ctx context.Context, on bool) error
}

// PowerControl is a device that can be switched on and off.
type PowerControl interface {
	// SetPower returns once the device has started or stopped, which can take
	// seconds. Switching on may work while the link is down.
	SetPower(ctx context.Context, on bool) error
}

// AntennaControl is a device that selects among antennas.
type AntennaControl interface {
	// SetAntenna selects an antenna, counted from 1.
	SetAntenna(ctx context.Context, antenna int) error
}

// FaultClearer is a device whose fault can be reset remotely.
type FaultClearer interface {
	// ClearFault resets the fault. An amplifier stays in standby.
	ClearFault(ctx context.Context) error
}

// Command is a checked command for a device, with what the safety rules need
// to know of it.
type Command struct {
	// Switches is true if the command can move a relay in the RF path, and so
	// must not run under RF. Standby and power-off do not count.
	Switches bool
	// Standby is true if the command puts an amplifier in standby or switches it off.
	Standby bool
	// Send carries the command out and returns once the device has confirmed it.
	Send func(ctx context.Context) error
}

// Commander is a device that takes commands in its own language from clients.
type Commander interface {
	// ParseCommand checks text, which may hold several commands, and sends
	// nothing. It fails unless all are writable. No such command keys anything.
	ParseCommand(text string) (Command, error)
}
