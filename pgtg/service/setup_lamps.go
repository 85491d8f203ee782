package service

import (
	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/service/internal/setup"
)

// lampsOf shows a new user how far the station has come.
func lampsOf(s State) []setup.Lamp {
	switch {
	case s.Err != nil:
		return []setup.Lamp{{Name: "Station", Tone: setup.Bad, Text: s.Err.Error()}}
	case s.station.radio == nil:
		return nil
	case !s.wanted:
		return []setup.Lamp{{Name: "Station", Text: "Stopped"}}
	}
	now := s.Station
	lamps := []setup.Lamp{lampOf("Radio", now.Radio.Link, "")}
	if s.station.tuner != s.station.amplifier && s.station.tuner != nil {
		lamps = append(lamps, lampOf("Tuner", now.Tuner.Link, now.Tuner.Fault))
	}
	if s.station.amplifier == nil {
		return lamps
	}
	amp := lampOf("Amplifier", now.Amplifier.Link, now.Amplifier.Fault)
	if amp.Tone == setup.Good && !now.Amplifier.Operate {
		amp.Tone, amp.Text = setup.Warn, "Connected, but off or in standby. Put it in operate, on its panel or the dashboard"
	}
	return append(lamps, amp, keyLamp(now))
}

func lampOf(name string, link shack.Link, fault string) setup.Lamp {
	switch {
	case link.Connected && fault != "":
		return setup.Lamp{Name: name, Tone: setup.Bad, Text: "Fault: " + fault}
	case link.Connected:
		return setup.Lamp{Name: name, Tone: setup.Good, Text: "Connected"}
	case link.Err != nil:
		return setup.Lamp{Name: name, Tone: setup.Bad, Text: link.Err.Error()}
	}
	return setup.Lamp{Name: name, Text: "Connecting"}
}

func keyLamp(s bridge.State) setup.Lamp {
	switch {
	case s.Keyed || s.Amplifier.Connected && s.Amplifier.Keyed:
		return setup.Lamp{Name: "Key", Tone: setup.Good, Text: "The amplifier is keyed"}
	case s.Transmission.Number == 0:
		return setup.Lamp{Name: "Key", Text: "No transmission yet"}
	case s.Transmission.Reason != bridge.InLine:
		return setup.Lamp{Name: "Key", Tone: setup.Warn, Text: "Out of line: " + s.Transmission.Why()}
	}
	return setup.Lamp{Name: "Key", Tone: setup.Good, Text: "In line for the latest transmission"}
}
