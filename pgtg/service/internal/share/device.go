package share

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
)

var errNotShared = errors.New("it is unknown, or could key, tune, erase or load firmware")

type driver interface {
	shack.Commander
	Query(ctx context.Context, get string) (string, error)
}

// Device is a driver with the settings that clients may send it.
type Device struct {
	driver
	connected func() bool
	// more are the settings beyond those of ParseCommand, by their whole text.
	more       map[string]shack.Command
	bootLoader bool // a lone P switches it on
}

// KPA1500 returns amp as a device to share.
func KPA1500(amp *elecraft.KPA1500) Device {
	d := Device{driver: amp, connected: func() bool { return amp.State().Connected }, more: map[string]shack.Command{
		"^FE": {Switches: true, Send: amp.StopTune},
	}}
	d.addNumbers("^FC", 5, false, amp.SetFanMinimum)
	d.addNumbers("^AE", 2, true, amp.SetOnlyAntenna)
	d.addPair("^AMI", "^AMB", true, amp.SetBypass)
	return d
}

// KPA500 returns amp as a device to share.
func KPA500(amp *elecraft.KPA500) Device {
	d := Device{driver: amp, connected: func() bool { return amp.State().Connected }, more: map[string]shack.Command{}, bootLoader: true}
	d.addNumbers("^FC", 6, false, amp.SetFanMinimum)
	d.addPair("^SP0", "^SP1", false, amp.SetSpeaker)
	return d
}

// KAT500 returns tuner as a device to share.
func KAT500(tuner *elecraft.KAT500) Device {
	d := Device{driver: tuner, connected: func() bool { return tuner.State().Connected }, more: map[string]shack.Command{
		"CT": {Switches: true, Send: tuner.StopTune},
	}}
	d.addPair("AMPI0", "AMPI1", true, tuner.SetKeyInterrupt)
	d.addPair("SL0", "SL1", false, tuner.SetSleep)
	return d
}

func (d Device) addNumbers(name string, last int, switches bool, set func(context.Context, int) error) {
	for n := range last + 1 {
		d.more[fmt.Sprint(name, n)] = shack.Command{Switches: switches, Send: func(ctx context.Context) error { return set(ctx, n) }}
	}
}

func (d Device) addPair(off, on string, switches bool, set func(context.Context, bool) error) {
	for _, text := range []string{off, on} {
		d.more[text] = shack.Command{Switches: switches, Send: func(ctx context.Context) error { return set(ctx, text == on) }}
	}
}

// setting looks up text, which is in upper case and has no semicolon.
func (d Device) setting(text string) (shack.Command, bool) {
	if command, listed := d.more[text]; listed {
		return command, true
	}
	command, err := d.ParseCommand(text)
	// ParseCommand also takes bare names, which are reads.
	hasValue := command.Switches || strings.ContainsAny(text, "0123456789") || text == "^FLC"
	return command, err == nil && hasValue
}
