// Package setup serves the page on which an operator describes the station.
//
// [Mount] adds the page and its API to a server, over a [Station]. The page
// sends a [Draft]: the edits that turn the settings file into what is on screen.
package setup

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
)

// Station is the service as the page sees it. Save, Test and Pair are called one at a time.
type Station interface {
	// Form returns the settings as they are saved, and what can be chosen.
	Form() (Form, error)
	// Look returns what is heard and how the station is. It listens for a while after each call.
	Look() Scene
	// Check returns the mistake in a draft, or else how to wire its key line, if at all.
	Check(draft Draft) (warning string, err error)
	// Save checks a draft, writes it and puts it into effect.
	Save(ctx context.Context, draft Draft) error
	// Test tries one link of a draft.
	Test(ctx context.Context, draft Draft, entry Entry) ([]Finding, error)
	// Pair says what pairing the saved station's Genius devices changes, and does it if confirmed.
	Pair(ctx context.Context, confirmed bool, report func(line string)) error
}

// The errors of a [Station] that have a status of their own.
var (
	ErrForbidden = errors.New("this can be set only in the settings file, not over the network")
	ErrStale     = errors.New("the settings file has changed since this page read it; reload the page")
)

// Form is what the page is drawn from.
type Form struct {
	// File is where a save goes, and Exists whether there is one yet.
	File   string `json:"file"`
	Exists bool   `json:"exists"`
	// Revision names the file's present content.
	Revision string `json:"revision"`
	// Settings are masked. Only the keys that the page offers are sent.
	Settings json.RawMessage `json:"-"`
	// Radios and Devices are the types to choose from.
	Radios  []Kind `json:"radioKinds"`
	Devices []Kind `json:"deviceKinds"`
	// Warning is as from Check.
	Warning string `json:"warning"`
	// Restart lists the saved keys that wait for the program's next start.
	Restart []string `json:"restart"`
}

// Entry names a radio or a device of the settings.
type Entry struct {
	List  string `json:"list"`
	Index int    `json:"index"`
}

// The lists that an [Entry] is in.
const (
	Radios  = "radios"
	Devices = "devices"
)

// Path returns the entry's path in the settings.
func (e Entry) Path() string { return fmt.Sprintf("%s[%d]", e.List, e.Index) }

// Finding is one result of a link's test.
type Finding struct {
	Tone   Tone   `json:"tone"`
	Text   string `json:"text"`
	Advice string `json:"advice,omitempty"`
}

// Tone is the colour of a finding or a lamp; empty is neutral.
type Tone string

// The tones are classes of the stylesheet.
const (
	Good Tone = "good"
	Warn Tone = "warn"
	Bad  Tone = "bad"
)

// Scene is what the page polls for.
type Scene struct {
	Heard []Heard `json:"heard"`
	// Listening has the UDP addresses at which announcements are heard.
	Listening []string `json:"listening"`
	// Lamps show the running station's links and its key.
	Lamps []Lamp `json:"lamps"`
}

// Heard is a radio or a device that has announced itself.
type Heard struct {
	// Type is as in the settings.
	Type     string `json:"type"`
	Model    string `json:"model"`
	Nickname string `json:"nickname"`
	Serial   string `json:"serial"`
	Address  string `json:"address"`
}

// Lamp is one line of the station's state.
type Lamp struct {
	Name string `json:"name"`
	Tone Tone   `json:"tone"`
	Text string `json:"text"`
}
