package flexsim

import (
	"slices"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/internal/core"
	"github.com/shackkit/shack/flexemu/smartsdr"
)

// State is the simulated hardware. Every change is an edge, but for meter values
// and for Frequency within its band. Do not change the lists.
type State struct {
	// RF is true while the radio radiates.
	RF bool
	// Watts is the output power, and 0 without RF.
	Watts float64
	// Frequency is the transmit frequency, with split and XIT applied. It is 0
	// if there is no transmit slice.
	Frequency shack.Frequency
	// Mode and Antenna are those of the transmit slice.
	Mode    shack.Mode
	Antenna string
	// Tuning is true while a tune carrier is asked for.
	Tuning bool
	// Interlock is the transmitter's state, as clients are told it.
	Interlock smartsdr.Interlock
	// Timeouts counts the key-downs that were dropped for want of a "ready".
	Timeouts int
	// Clients counts the connections.
	Clients int
	// Holds are the interlocks that clients have created, oldest first.
	Holds []Hold
	// Amplifiers are the registered amplifiers and tuners.
	Amplifiers []Amplifier
	// Toasts are the last 32 messages shown to the operator, oldest first.
	Toasts []smartsdr.Message
}

// Hold is an interlock that a client has created.
type Hold struct {
	Owner smartsdr.Handle
	Name  string
	// The radio waits while a hold on its antenna is Enabled and not Ready.
	Enabled, Ready bool
}

// Amplifier is a registered amplifier or tuner.
type Amplifier struct {
	smartsdr.Amplifier
	// Linked is true once the radio has dialled the device and been greeted. Only
	// then do its buttons work and its state show.
	Linked bool
	Meters []Meter
}

// Meter is one of an amplifier's meters.
type Meter struct {
	smartsdr.Meter
	ID uint16
	// Value is the latest, in the meter's unit. It is Min until one has come.
	Value float64
}

// Amplifier returns the first registered device that is not a tuner.
func (s State) Amplifier() (a Amplifier, found bool) { return s.device(false) }

// Tuner returns the first registered Tuner Genius.
func (s State) Tuner() (a Amplifier, found bool) { return s.device(true) }

func (s State) device(tuner bool) (Amplifier, bool) {
	for _, a := range s.Amplifiers {
		if (a.Model == core.TunerModel) == tuner {
			return a, true
		}
	}
	return Amplifier{}, false
}

// Meter returns the value of the meter with a name such as "FWD".
func (a Amplifier) Meter(name string) (value float64, found bool) {
	for _, m := range a.Meters {
		if m.Name == name {
			return m.Value, true
		}
	}
	return 0, false
}

func stateOf(c core.State) State {
	slice := c.Panel.TXSlice()
	s := State{
		RF:        c.Interlock.State == smartsdr.InterlockTransmitting,
		Frequency: slice.TXFrequency(), Mode: slice.Mode, Antenna: slice.Antenna, Tuning: c.Panel.Tune,
		Interlock: c.Interlock, Timeouts: c.Timeouts, Clients: c.Clients, Toasts: c.Toasts,
	}
	switch {
	case s.RF && s.Tuning:
		s.Watts = float64(c.Panel.TunePower)
	case s.RF:
		s.Watts = float64(c.Panel.Power)
	}
	for _, i := range c.Interlocks {
		s.Holds = append(s.Holds, Hold(i))
	}
	for _, d := range c.Devices {
		a := Amplifier{Amplifier: d.Amplifier, Linked: d.Linked}
		for _, m := range d.Meters {
			a.Meters = append(a.Meters, Meter(m))
		}
		s.Amplifiers = append(s.Amplifiers, a)
	}
	return s
}

func edge(a, b State) bool {
	same := func(a, b Amplifier) bool {
		return a.Amplifier == b.Amplifier && a.Linked == b.Linked && len(a.Meters) == len(b.Meters)
	}
	return a.Interlock != b.Interlock || a.Watts != b.Watts || a.Frequency.Band() != b.Frequency.Band() ||
		a.Mode != b.Mode || a.Antenna != b.Antenna || a.Tuning != b.Tuning || a.Timeouts != b.Timeouts ||
		a.Clients != b.Clients || !slices.Equal(a.Holds, b.Holds) || !slices.Equal(a.Toasts, b.Toasts) ||
		!slices.EqualFunc(a.Amplifiers, b.Amplifiers, same)
}
