package pgxl

import (
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/shackkit/shack"
)

// MaxLine is the longest line or datagram that is read, in bytes. The longest
// known is about 300.
const MaxLine = 4096

// Kind is the letter that starts a line.
type Kind byte

// The kinds of line.
const (
	KindGreeting Kind = 'V' // V3.9.8 AUTH
	KindCommand  Kind = 'C' // C12|status
	KindReply    Kind = 'R' // R12|0|state=IDLE
	KindStatus   Kind = 'S' // S0|state=IDLE, and a tuner's answer to status
	KindAlert    Kind = 'M' // M|LOW RF POWER; an empty one clears the last
)

// Code is the result in a reply.
type Code uint32

// The results that a PGXL is known to give.
const (
	CodeOK             Code = 0
	CodeBadParameter   Code = 0x50000013
	CodeUnknownCommand Code = 0x50000015
)

// String returns the code in hexadecimal, as it is sent.
func (c Code) String() string { return fmt.Sprintf("%X", uint32(c)) }

// Line is one line of the TCP protocol, in either direction.
type Line struct {
	Kind Kind
	// Seq pairs an answer with its command. It is 0 in a status that nobody asked for.
	Seq uint32
	// Code is a reply's result.
	Code Code
	// Body is the rest: bare words and key=value fields, or an alert's text.
	// A greeting's first word is the firmware version, and AUTH follows if the
	// device wants its access code.
	Body string
}

// ParseLine reads one line, with or without its ending. A reply that lacks the
// code, as in the vendor's examples, has [CodeOK]. Errors wrap [shack.ErrInvalid].
func ParseLine(text string) (Line, error) {
	text = strings.TrimRight(text, "\r\n")
	switch {
	case len(text) > MaxLine:
		return Line{}, invalid("line", text, "too long")
	case strings.ContainsAny(text, "\r\n"):
		return Line{}, invalid("line", text, "more than one line")
	case len(text) < 2 || strings.IndexAny(text, "VCRSM") != 0:
		return Line{}, invalid("line", text, "want V, C, R, S or M and more")
	}
	line := Line{Kind: Kind(text[0])}
	if line.Kind == KindGreeting {
		if text[1] < '0' || text[1] > '9' {
			return Line{}, invalid("line", text, "want a version after V")
		}
		line.Body = text[1:]
		return line, nil
	}
	number, body, found := strings.Cut(text[1:], "|")
	if !found {
		return Line{}, invalid("line", text, "no | before the body")
	}
	line.Body = body
	switch {
	case number == "" && (line.Kind == KindAlert || line.Kind == KindStatus):
		return line, nil
	case line.Kind == KindAlert:
		return Line{}, invalid("line", text, "want | after M")
	}
	seq, err := strconv.ParseUint(number, 10, 32)
	if err != nil {
		return Line{}, invalid("line", text, "want a decimal sequence number of 32 bits")
	}
	line.Seq = uint32(seq)
	if line.Kind == KindReply {
		return cutCode(line, text)
	}
	return line, nil
}

// cutCode moves a reply's code, if it has one, out of the body.
func cutCode(line Line, text string) (Line, error) {
	digits, body, _ := strings.Cut(line.Body, "|")
	digits = strings.TrimSpace(digits)
	if digits == "" || strings.Trim(digits, "0123456789abcdefABCDEF") != "" {
		return line, nil
	}
	code, err := strconv.ParseUint(digits, 16, 32)
	if err != nil {
		return Line{}, invalid("line", text, "the code is over 32 bits")
	}
	line.Code, line.Body = Code(code), body
	return line, nil
}

func invalid(what, text, cause string) error {
	return fmt.Errorf("%w: Genius %s %.40q: %s", shack.ErrInvalid, what, text, cause)
}

var oneLine = strings.NewReplacer("\r", " ", "\n", " ")

// String returns the line without its ending, which must be a single LF. Line
// breaks in the body become spaces, so that text cannot add a command.
func (l Line) String() string {
	body := oneLine.Replace(l.Body)
	switch l.Kind {
	case KindGreeting:
		return "V" + body
	case KindAlert:
		return "M|" + body
	case KindReply:
		return fmt.Sprintf("R%d|%v|%s", l.Seq, l.Code, body)
	default:
		return fmt.Sprintf("%c%d|%s", l.Kind, l.Seq, body)
	}
}

// Words returns the words of the body that are not fields.
func (l Line) Words() []string {
	var words []string
	for word := range strings.FieldsSeq(l.Body) {
		if !strings.Contains(word, "=") {
			words = append(words, word)
		}
	}
	return words
}

// Fields yields the key and value of each field in order. A value may be empty.
func (l Line) Fields() iter.Seq2[string, string] {
	return func(yield func(key, value string) bool) {
		for word := range strings.FieldsSeq(l.Body) {
			if key, value, found := strings.Cut(word, "="); found && !yield(key, value) {
				return
			}
		}
	}
}

// Field returns the value of the first field with the given key.
func (l Line) Field(key string) (value string, found bool) {
	for k, v := range l.Fields() {
		if k == key {
			return v, true
		}
	}
	return "", false
}
