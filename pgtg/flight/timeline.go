package flight

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg/internal/recording"
)

// parts are the rows of the timeline, each printed when its words change.
var parts = []struct {
	name     string
	describe func(recording.Event) string
}{
	{"station", describeSetup},
	{"bridge", func(e recording.Event) string { return list(e.Bridge.State, e.Bridge.Error) }},
	{"radio", describeRadio},
	{"decision", describeDecision},
	{"key", describeKey},
	{"amplifier", describeAmplifier},
	{"tuner", describeTuner},
}

func describeSetup(e recording.Event) string {
	s := e.Setup
	return list(given("radio %s", s.Radio), given("amplifier %s", s.Amplifier), given("%s key", s.Key), given("tuner %s", s.Tuner),
		given("tail %d ms", s.KeyTailMs), given("TX limit %d s", s.TXLimitSeconds), when(s.KeyAmpDuringTune, "tunes with the amplifier"))
}

func describeRadio(e recording.Event) string {
	r := e.Radio
	return linked(r.Link, cmp.Or(r.Phase, "receiving"), when(r.Tuning, "tune carrier"), r.Band,
		given("%v", shack.Frequency(r.Hertz)), r.Mode, r.Antenna, given("set to %g W", r.DriveWatts))
}

func describeDecision(e recording.Event) string {
	k := e.Key
	if k.Transmission == 0 {
		return "none"
	}
	return fmt.Sprintf("transmission %d: %s", k.Transmission,
		list(when(k.Inhibited, "INHIBITED"), cmp.Or(k.Why, k.Reason), given("keyed in %.2f ms", float64(k.LatencyMicros)/1000)))
}

func describeKey(e recording.Event) string {
	k := e.Key
	return list(cmp.Or(when(k.Keyed, "keyed"), "unkeyed"), when(k.Tuning, "tune cycle"), when(k.Blocked, "transmitting is blocked"))
}

func describeAmplifier(e recording.Event) string {
	a := e.Amplifier
	return linked(a.Link, given("FAULT %s", a.Fault), cmp.Or(when(!a.Powered, "off"), when(a.Operate, "operate"), "standby"), a.Band,
		when(a.Keyed, "keyed"), given("%g W", a.ForwardWatts), given("drive %g W", a.DriveWatts), given("SWR %g", a.SWR),
		given("%g °C", a.Celsius), given("%g V", a.Volts), given("%g A", a.Amps))
}

func describeTuner(e recording.Event) string {
	t := e.Tuner
	return linked(t.Link, given("FAULT %s", t.Fault), cmp.Or(when(!t.Powered, "off"), when(t.Bypassed, "bypassed"), "in line"), t.Band,
		when(t.Tuning, "tuning"), given("antenna %d", t.Antenna), given("%g W", t.ForwardWatts), given("SWR %g", t.SWR))
}

// linked lists the words while they are fresh.
func linked(link recording.Link, words ...string) string {
	if !link.Connected {
		return "not connected" + given(": %s", link.Error)
	}
	return list(words...)
}

func list(words ...string) string {
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), ", ")
}

func when(condition bool, word string) string {
	if !condition {
		return ""
	}
	return word
}

// given formats a value unless it is zero.
func given[T comparable](format string, value T) string {
	var zero T
	return when(value != zero, fmt.Sprintf(format, value))
}
