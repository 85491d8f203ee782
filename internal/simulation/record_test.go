package simulation

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/shackkit/shack"
)

const (
	ms      = time.Millisecond
	forever = 1000 * time.Hour
	// hop is the longest that bytes take on a sound link, and longHop what a delay adds.
	hop     = ms
	longHop = 40 * ms
)

// span is a stretch of time, counted from the start of the run.
type span struct{ from, to time.Duration }

type spans []span

// touch reports whether any span reaches into from..to.
func (all spans) touch(from, to time.Duration) bool {
	for _, s := range all {
		if s.from <= to && from <= s.to {
			return true
		}
	}
	return false
}

// longer returns the spans, each with its end put off by d.
func (all spans) longer(d time.Duration) spans {
	all = slices.Clone(all)
	for i := range all {
		all[i].to += d
	}
	return all
}

// mishap is what can befall a link.
type mishap uint8

const (
	delay mishap = iota
	stall        // nothing passes, and it all arrives afterwards
	drop         // the connection breaks, and no new one is taken
	noise        // bytes turn into junk
	lies         // digits in replies turn into other digits
	mishaps
)

func (m mishap) String() string { return [...]string{"delay", "stall", "drop", "noise", "lies"}[m] }

// linkLog is the history of one link.
type linkLog struct {
	mishaps [mishaps]spans
	closed  spans
}

func (l *linkLog) opened(now time.Duration) {
	if len(l.closed) == 0 {
		l.closed = spans{{0, now}}
	}
	last := &l.closed[len(l.closed)-1]
	last.to = min(last.to, now)
}

// relays is the RF path through an amplifier or a tuner.
type relays struct {
	Band     shack.Band
	KHz      int
	Antenna  int
	Bypassed bool
}

// hardware is all that the judge sees of the station at one instant.
type hardware struct {
	Down      bool // the radio transmits or wants to
	RF        bool
	Carrier   bool // it is a tune carrier
	Elsewhere bool // it uses an antenna port that bypasses the devices
	Frequency shack.Frequency

	Key                            bool // the one that the software works
	Powered, Operate, Keyed, Fault bool // the amplifier
	Amp, Tuner                     relays
	Tuning                         bool
}

func (h hardware) driven() bool     { return h.RF && !h.Elsewhere }
func (h hardware) amplifying() bool { return h.driven() && h.Operate && h.Keyed }
func (h hardware) onBand() bool     { return h.Amp.Band == h.Frequency.Band() }

// covered reports whether the devices are meant for this transmission.
func (h hardware) covered() bool {
	return !h.Elsewhere && shack.BandRange(shack.Band160m, shack.Band6m).Has(h.Frequency.Band())
}

func (h hardware) String() string {
	words := func(names string, on ...bool) (text string) {
		for i, name := range strings.Fields(names) {
			if on[i] {
				text += " " + name
			}
		}
		return text
	}
	return fmt.Sprintf("radio %v%s | amplifier %v%s | tuner %v%s", h.Frequency, words("ptt RF carrier elsewhere", h.Down, h.RF, h.Carrier, h.Elsewhere),
		h.Amp, words("off operate KEY keyed fault", !h.Powered, h.Operate, h.Key, h.Keyed, h.Fault), h.Tuner, words("tuning", h.Tuning))
}

type sample struct {
	at time.Duration
	hardware
}

// deed is a kind of thing that the operator, or fate, does.
type deed uint8

const (
	bandChange deed = iota // or a change of the radio's antenna port
	dialTurn
	bandButton    // on the amplifier
	operateButton // on the amplifier, either way
	fault
	reboot
	command // a client's, that switches
	operateCommand
	standbyCommand
	tuneCommand
	handTune // the radio's own tune button
	stop     // from the signal to the next start
	kill
	deeds
)

// record is the history of a run. The judge reads it afterwards.
type record struct {
	start time.Time

	mu                                 sync.Mutex
	samples                            []sample
	did                                [deeds]spans
	letGo                              []time.Duration // when the operator ended each key cycle
	radioLog, ampLog, keyLog, tunerLog linkLog
	story                              []line
}

type line struct {
	at     time.Duration
	format string
	args   []any
}

func (r *record) now() time.Duration { return time.Since(r.start) }

// note makes a change to the record, and tells of it in the timeline.
func (r *record) note(change func(), format string, args ...any) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
	r.story = append(r.story, line{r.now(), format, args})
}

// begin records a deed. It is over at once, or else when end is called.
func (r *record) begin(d deed, format string, args ...any) (end func()) {
	var i int
	r.note(func() { i, r.did[d] = len(r.did[d]), append(r.did[d], span{r.now(), r.now()}) }, format, args...)
	return func() { r.note(func() { r.did[d][i].to = r.now() }, "over: "+format, args...) }
}

// lettingGo records the end of a key cycle, which the timeline shows anyway.
func (r *record) lettingGo() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.letGo = append(r.letGo, r.now())
}

// see records a change of the hardware. Only what outlasts its instant is kept.
func (r *record) see(change func(*hardware)) hardware {
	r.mu.Lock()
	defer r.mu.Unlock()
	last := &r.samples[len(r.samples)-1]
	before := last.hardware
	if now := r.now(); now != last.at {
		r.samples = append(r.samples, sample{now, before})
		last = &r.samples[len(r.samples)-1]
	}
	change(&last.hardware)
	after := last.hardware
	if n := len(r.samples); n > 1 && after == r.samples[n-2].hardware {
		r.samples = r.samples[:n-1]
	}
	return after
}

// timeline tells the last so many things that happened up to a time.
func (r *record) timeline(to time.Duration, count int) string {
	lines := slices.Clone(r.story)
	for _, s := range r.samples {
		lines = append(lines, line{s.at, "  %v", []any{s.hardware}})
	}
	lines = slices.DeleteFunc(lines, func(l line) bool { return l.at > to })
	slices.SortStableFunc(lines, func(a, b line) int { return cmp.Compare(a.at, b.at) })
	var text strings.Builder
	for _, l := range lines[max(0, len(lines)-count):] {
		fmt.Fprintf(&text, "%9.4f %s\n", l.at.Seconds(), fmt.Sprintf(l.format, l.args...))
	}
	return text.String()
}
