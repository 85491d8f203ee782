package pinsim

import (
	"context"
	"iter"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// Amplifier is a simulated amplifier that takes its band from a voltage. It is
// safe for concurrent use.
type Amplifier struct {
	// Band and Key are the inputs on its accessory socket.
	Band *Voltage
	Key  *Line

	hub *watch.Hub[AmplifierState]
}

// AmplifierState is the simulated hardware. Every change is an edge.
type AmplifierState struct {
	// Millivolts is the voltage at the band input.
	Millivolts int
	// Band is the filter that this voltage selects.
	Band shack.Band
	// Keyed is true while the key line is on.
	Keyed bool
	// HotSwitches counts the changes of band while keyed.
	HotSwitches int
}

// NewXPA125B returns a Xiegu XPA125B, which takes the nearest step of 230 mV.
func NewXPA125B() *Amplifier {
	return newAmplifier(func(millivolts int) shack.Band { return nth(hfBands, (millivolts+115)/230) })
}

// NewMiniPA50 returns an amplifier for an FT-817, such as a MiniPA50 or a
// Hardrock-50 in that mode, which takes the nearest third of a volt.
func NewMiniPA50() *Amplifier {
	return newAmplifier(func(millivolts int) shack.Band { return nth(yaesuBands, (3*millivolts+500)/1000) })
}

func newAmplifier(decode func(millivolts int) shack.Band) *Amplifier {
	a := &Amplifier{Band: NewVoltage(), Key: NewLine(), hub: watch.NewHub(AmplifierState{}, func(a, b AmplifierState) bool { return a != b })}
	a.Key.changed = func(value int) { a.hub.Update(func(s *AmplifierState) { s.Keyed = value != 0 }) }
	a.Band.changed = func(millivolts int) {
		a.hub.Update(func(s *AmplifierState) {
			band := decode(millivolts)
			if s.Keyed && band != s.Band {
				s.HotSwitches++
			}
			s.Millivolts, s.Band = millivolts, band
		})
	}
	return a
}

// State returns the present state.
func (a *Amplifier) State() AmplifierState { return a.hub.Get() }

// Watch yields the present state, then changes.
func (a *Amplifier) Watch(ctx context.Context) iter.Seq2[AmplifierState, error] {
	return a.hub.Watch(ctx)
}
