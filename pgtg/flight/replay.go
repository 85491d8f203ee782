// Package flight reads the flight recordings that the service saves after a
// fault and serves at /recording. [Replay] prints one's timeline and judges it
// by the safety rules of package bridge. It opens the recordings of every
// earlier release.
package flight

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"

	"github.com/shackkit/shack/pgtg/internal/recording"
)

// ErrRuleBroken means that a recording shows a broken safety rule.
var ErrRuleBroken = errors.New("a safety rule was broken")

// Replay reads a recording from r and writes its timeline to w, with any broken
// safety rule. The text is for people, and may change between releases.
//
// It returns [ErrRuleBroken] if a rule was, and [shack.ErrInvalid] for a file
// that is foreign, too new, too large, cut or damaged. What precedes the damage
// is still written.
func Replay(w io.Writer, r io.Reader) error {
	rec, readErr := recording.Read(r)
	if readErr != nil && len(rec.Events) == 0 {
		return readErr
	}
	out := bufio.NewWriter(w)
	say := func(format string, args ...any) { fmt.Fprintln(out, printable(fmt.Sprintf(format, args...))) }
	say("Recorded by %s and saved %s", rec.Program, rec.Saved.UTC().Format("2006-01-02 15:04:05 UTC"))
	say("Cause: %s", rec.Cause)
	say("")
	say("%12s", "seconds")

	breaches := judge(rec.Events)
	seconds := func(i int) float64 { return (rec.Events[i].At() - rec.Events[0].At()).Seconds() }
	old, untold := recording.Blank(), breaches
	for i, e := range rec.Events {
		for _, part := range parts {
			if text := part.describe(e); text != part.describe(old) {
				say("%12.3f  %-9s  %s", seconds(i), part.name, text)
			}
		}
		for ; len(untold) > 0 && untold[0].event == i; untold = untold[1:] {
			say("%12.3f  %-9s  %s", seconds(i), "BROKEN", untold[0].rule)
		}
		old = e
	}
	if n := len(rec.Events); n > 0 && readErr == nil {
		say("%12.3f  %s", seconds(n-1), "saved")
	}
	say("")
	for _, b := range breaches {
		say("Broken at %.3f s for %v: %s.", seconds(b.event), b.lasted.Round(time.Millisecond), b.rule)
	}
	if len(breaches) > 0 {
		return cmp.Or(out.Flush(), readErr, ErrRuleBroken)
	}
	say("These events show no broken safety rule.")
	return cmp.Or(out.Flush(), readErr)
}

// printable keeps a file's text from working the terminal or forging a line.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text)
}
