// Package readings words an XPA controller's state for its REST API, its page and MQTT.
package readings

import (
	"strconv"

	"github.com/shackkit/shack"
)

// Reading is one value as text, under the name that it has on every API.
type Reading struct{ Name, Value string }

// State holds the fields of xpa.State that are both REST paths and MQTT topics.
type State struct {
	Mode, Band, RigMode     string
	Hybrid, Transmitting    bool
	Frequency               shack.Frequency
	TXSeconds, BlockSeconds int
}

// Of returns the values in the order in which a change is told.
func Of(s State) []Reading {
	state := "rx"
	if s.Transmitting {
		state = "tx"
	}
	return []Reading{
		{"mode", s.Mode},
		{"hybrid", strconv.FormatBool(s.Hybrid)},
		{"frequency", strconv.FormatInt(int64(s.Frequency), 10)},
		{"band", s.Band},
		{"rigmode", s.RigMode},
		{"state", state},
		{"txtime", strconv.Itoa(s.TXSeconds)},
		{"txblocktimer", strconv.Itoa(s.BlockSeconds)},
	}
}
