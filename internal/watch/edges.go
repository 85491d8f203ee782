package watch

import "github.com/shackkit/shack"

// RadioEdge reports whether every watcher must see this change.
func RadioEdge(a, b shack.RadioState) bool {
	return a.Connected != b.Connected || a.Phase != b.Phase || a.Band != b.Band ||
		a.Antenna != b.Antenna || a.Tuning != b.Tuning
}

// AmplifierEdge reports whether every watcher must see this change.
func AmplifierEdge(a, b shack.AmplifierState) bool {
	return a.Connected != b.Connected || a.Powered != b.Powered || a.Operate != b.Operate ||
		a.Keyed != b.Keyed || a.Band != b.Band || a.Fault != b.Fault
}

// TunerEdge reports whether every watcher must see this change.
func TunerEdge(a, b shack.TunerState) bool {
	return a.Connected != b.Connected || a.Powered != b.Powered || a.Bypassed != b.Bypassed ||
		a.Tuning != b.Tuning || a.Band != b.Band || a.Antenna != b.Antenna || a.Fault != b.Fault
}

// SwitchEdge reports whether every watcher must see this change.
func SwitchEdge(a, b shack.SwitchState) bool {
	return a.Connected != b.Connected || a.On != b.On
}
