package dashboard

import (
	"strings"
	"time"

	"github.com/shackkit/shack"
)

type link struct {
	Role  string    `json:"role"`
	Name  string    `json:"name"`
	State linkState `json:"state"`
	// Detail says what the part is doing, while its link is up.
	Detail string `json:"detail,omitempty"`
	// Error is the last one. It stays after the link has come back.
	Error           string `json:"error,omitempty"`
	ErrorAgeSeconds int    `json:"errorAgeSeconds,omitempty"`
}

type linkState string

const (
	linkUp         linkState = "up"
	linkDown       linkState = "down"
	linkConnecting linkState = "connecting"
	linkStopped    linkState = "stopped"
	linkUnwatched  linkState = "unwatched"
)

// lastErrors holds the last error of each link, by role.
type lastErrors map[string]lastError

type lastError struct {
	name, text string
	at         time.Time
}

// links lists the station's links, and notes their errors.
func (last lastErrors) links(s *Station, now time.Time) (links []link) {
	add := func(role, name string, state *shack.Link, detail string) {
		if name == "" {
			return
		}
		l := link{Role: role, Name: name}
		switch {
		case s.Engine == nil:
			l.State = linkStopped
		case state == nil:
			l.State, l.Detail = linkUnwatched, detail
		case state.Connected:
			l.State, l.Detail = linkUp, detail
		case state.Err == nil:
			l.State = linkConnecting
		default:
			l.State, last[role] = linkDown, lastError{name, state.Err.Error(), now}
		}
		if e := last[role]; e.name == name {
			l.Error, l.ErrorAgeSeconds = e.text, int(now.Sub(e.at).Seconds())
		}
		links = append(links, l)
	}
	add("Radio", s.RadioName, &s.Radio.Link, "")
	add("Amplifier", s.AmplifierModel.Name, &s.Amplifier.Link, amplifierDetail(s.Amplifier))
	add("Tuner", s.TunerModel.Name, &s.Tuner.Link, tunerDetail(s.Tuner))
	key := ""
	if s.Keyed {
		key = "keyed"
	}
	add("Key", s.Key.Name, s.Key.Link, key)
	return links
}

func amplifierDetail(s shack.AmplifierState) string {
	words := []string{"standby"}
	switch {
	case !s.Powered:
		return "off"
	case s.Fault != "":
		words[0] = "fault"
	case s.Operate:
		words[0] = "operate"
	}
	if s.Band != shack.NoBand {
		words = append(words, s.Band.String())
	}
	return strings.Join(words, " · ")
}

func tunerDetail(s shack.TunerState) string {
	switch {
	case !s.Powered:
		return "off"
	case s.Fault != "":
		return "fault"
	case s.Tuning:
		return "tuning"
	case s.Bypassed:
		return "bypassed"
	}
	return "in line"
}
