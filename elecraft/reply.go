package elecraft

import (
	"bytes"
	"strings"
)

// maxFrame is the longest reply that is read, far above the longest known.
const maxFrame = 1024

// value is what follows the name in a reply.
type value struct {
	n, second int
	text      []byte // valid until the next frame is read
}

func (v value) on() bool { return v.n != 0 }

// copyTo allocates only if the text has changed.
func (v value) copyTo(field *string) {
	if *field != string(v.text) {
		*field = string(v.text)
	}
}

// form reads a value, and refuses what is cut short or out of range.
type form func(text []byte) (value, bool)

// rule describes one reply of a device whose state is S.
type rule[S any] struct {
	name    string
	form    form
	apply   func(state *S, v value) // nil if the state does not hold it
	answers string                  // the GET that it answers, if that is not name
}

// decode finds the reply in a frame. A name matches only if its form takes all
// the rest, so VSWRB is never read as VSWR, nor FLT as F.
func decode[S any](rules []rule[S], frame []byte) (*rule[S], value) {
	frame = bytes.TrimSpace(frame)
	if r, v := match(rules, frame[max(0, bytes.LastIndexByte(frame, '^')):]); r != nil {
		return r, v
	}
	// Without a caret, nothing marks where noise ends.
	for i := range frame {
		if r, v := match(rules, frame[i:]); r != nil && isNoise(rules, frame[:i]) {
			return r, v
		}
	}
	return nil, value{}
}

func match[S any](rules []rule[S], frame []byte) (*rule[S], value) {
	for i := range rules {
		r := &rules[i]
		if len(frame) < len(r.name) || string(frame[:len(r.name)]) != r.name {
			continue
		}
		text := bytes.TrimSpace(frame[len(r.name):])
		if v, ok := r.form(text); ok {
			v.text = text
			return r, v
		}
	}
	return nil, value{}
}

// isNoise reports whether what precedes a reply is junk or a broken-off frame,
// as opposed to the start of an unknown key that merely ends like a known one.
func isNoise[S any](rules []rule[S], before []byte) bool {
	junk := bytes.TrimRight(before, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 .^")
	word := string(bytes.TrimLeft(before[len(junk):], "0123456789 ."))
	for _, r := range rules {
		plain := r.name != "" && r.name[0] != '^'
		if plain && (strings.HasPrefix(r.name, word) || strings.HasPrefix(word, r.name)) {
			return true
		}
	}
	return false
}

// digits reads a number of any width, up to limit.
func digits(text []byte, base, limit int) (int, bool) {
	n := 0
	for _, c := range text {
		digit := strings.IndexByte("0123456789ABCDEF"[:base], c)
		if n = n*base + digit; digit < 0 || n > limit {
			return 0, false
		}
	}
	return n, len(text) > 0
}

func number(low, high int) form {
	return func(text []byte) (value, bool) {
		n, ok := digits(text, 10, high)
		return value{n: n}, ok && n >= low
	}
}

var (
	flag       = number(0, 1)
	bandNumber = number(0, 10)
	reading    = number(0, 99999)
)

func bare(text []byte) (value, bool) { return value{}, len(text) == 0 }

func freeText([]byte) (value, bool) { return value{}, true }

func hexByte(text []byte) (value, bool) {
	n, ok := digits(text, 16, 0xFF)
	return value{n: n}, ok
}

// letter reads one of the given letters as its index.
func letter(letters string) form {
	return func(text []byte) (value, bool) {
		if len(text) != 1 {
			return value{}, false
		}
		n := strings.IndexByte(letters, text[0])
		return value{n: n}, n >= 0
	}
}

// pair reads two numbers with spaces between them.
func pair(text []byte) (value, bool) {
	left, right, _ := bytes.Cut(text, []byte(" "))
	a, okA := reading(left)
	b, okB := reading(bytes.TrimSpace(right))
	return value{n: a.n, second: b.n}, okA && okB
}

// hundredths reads "1.11" as 111 and "1.5" as 150.
func hundredths(text []byte) (value, bool) {
	left, right, _ := bytes.Cut(text, []byte("."))
	whole, okWhole := digits(left, 10, 999)
	part, okPart := digits(right[:min(2, len(right))], 10, 99)
	if len(right) == 1 {
		part *= 10
	}
	return value{n: whole*100 + part}, okWhole && okPart && len(bytes.Trim(right, "0123456789")) == 0
}

// lamps reads the status byte that ends the 14 hex digits of ^LQ.
func lamps(text []byte) (value, bool) {
	if len(text) != 14 || len(bytes.Trim(text, "0123456789ABCDEF")) != 0 {
		return value{}, false
	}
	return hexByte(text[12:])
}

func macAddress(text []byte) (value, bool) {
	return value{}, len(text) == 17 && bytes.Count(text, []byte(":")) == 5
}
