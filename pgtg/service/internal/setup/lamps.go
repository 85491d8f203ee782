package setup

import (
	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg/bridge"
)

// Progress is the station at one moment.
type Progress struct {
	Station bridge.State
	// Err is why it has failed, and Stopped is true if it is not meant to run.
	Err     error
	Stopped bool
	// Radio, Amplifier and Tuner say which parts it has. A tuner inside the amplifier does not count.
	Radio, Amplifier, Tuner bool
}

// Lamps show a new user how far the station has come.
func (s Progress) Lamps() []Lamp {
	switch {
	case s.Err != nil:
		return []Lamp{{Name: "Station", Tone: Bad, Text: s.Err.Error()}}
	case !s.Radio:
		return nil
	case s.Stopped:
		return []Lamp{{Name: "Station", Text: "Stopped"}}
	}
	now := s.Station
	lamps := []Lamp{lampOf("Radio", now.Radio.Link, "")}
	if s.Tuner {
		lamps = append(lamps, lampOf("Tuner", now.Tuner.Link, now.Tuner.Fault))
	}
	if !s.Amplifier {
		return lamps
	}
	amp := lampOf("Amplifier", now.Amplifier.Link, now.Amplifier.Fault)
	if amp.Tone == Good && !now.Amplifier.Operate {
		amp.Tone, amp.Text = Warn, "Connected, but off or in standby. Put it in operate, on its panel or the dashboard"
	}
	return append(lamps, amp, keyLamp(now))
}

func lampOf(name string, link shack.Link, fault string) Lamp {
	switch {
	case link.Connected && fault != "":
		return Lamp{Name: name, Tone: Bad, Text: "Fault: " + fault}
	case link.Connected:
		return Lamp{Name: name, Tone: Good, Text: "Connected"}
	case link.Err != nil:
		return Lamp{Name: name, Tone: Bad, Text: link.Err.Error()}
	}
	return Lamp{Name: name, Text: "Connecting"}
}

func keyLamp(s bridge.State) Lamp {
	switch {
	case s.Keyed || s.Amplifier.Connected && s.Amplifier.Keyed:
		return Lamp{Name: "Key", Tone: Good, Text: "The amplifier is keyed"}
	case s.Transmission.Number == 0:
		return Lamp{Name: "Key", Text: "No transmission yet"}
	case s.Transmission.Reason != bridge.InLine:
		return Lamp{Name: "Key", Tone: Warn, Text: "Out of line: " + s.Transmission.Why()}
	}
	return Lamp{Name: "Key", Tone: Good, Text: "In line for the latest transmission"}
}
