package smartsdr

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/shackkit/shack"
)

const (
	// DefaultPort is the radio's TCP port.
	DefaultPort = 4992
	// MaxLine is the length in bytes past which a line is skipped.
	MaxLine = 64 << 10
)

// Kind is the letter that starts a line.
type Kind byte

// The kinds of line. A radio greets with a version and then a handle.
const (
	KindVersion Kind = 'V' // V<Text>
	KindHandle  Kind = 'H' // H<Handle>
	KindCommand Kind = 'C' // C[D]<Seq>|<Text>
	KindReply   Kind = 'R' // R<Seq>|<Code>|<Text>[|<Detail>]
	KindStatus  Kind = 'S' // S<Handle>|<Text>
	KindMessage Kind = 'M' // M<Code>|<Text>
)

// Line is one line in either direction. Its [Kind] tells which fields count.
type Line struct {
	Kind Kind
	// Debug is true if a command asks for Detail in its reply.
	Debug bool
	// Seq pairs a reply with its command.
	Seq uint32
	// Handle is the client's own in a greeting. In a status line it is the
	// client that caused the change, or 0.
	Handle Handle
	// Code is the result of a command, or the number of a message.
	Code Code
	// Text is the version, command, reply body, status or message.
	Text string
	// Detail is the debug text of a reply.
	Detail string
}

// ParseLine reads one line, with or without its line end and trailing spaces.
// It allocates nothing unless it fails.
func ParseLine(text string) (Line, error) {
	line, ok := parseLine(text)
	if !ok {
		return Line{}, fmt.Errorf("%w: not a SmartSDR line: %.60q", shack.ErrInvalid, text)
	}
	return line, nil
}

func parseLine(text string) (line Line, ok bool) {
	text = strings.TrimRight(text, " \r\n")
	if text == "" || strings.IndexByte(text, '\n') >= 0 || strings.IndexByte(text, '\r') >= 0 {
		return line, false
	}
	head, rest, hasBar := strings.Cut(text[1:], "|")
	line.Kind, line.Text = Kind(text[0]), rest
	var n uint32
	switch line.Kind {
	case KindVersion:
		line.Text = head
		return line, !hasBar && head != "" && head[0] >= '0' && head[0] <= '9'
	case KindHandle, KindStatus:
		n, ok = parseNumber(head, 16)
		line.Handle = Handle(n)
	case KindMessage:
		n, ok = parseNumber(head, 16)
		line.Code = Code(n)
	case KindCommand:
		head, line.Debug = strings.CutPrefix(head, "D")
		line.Seq, ok = parseNumber(head, 10)
	case KindReply:
		code, body, _ := strings.Cut(rest, "|")
		line.Text, line.Detail, _ = strings.Cut(body, "|")
		if n, ok = parseNumber(code, 16); ok {
			line.Code = Code(n)
			line.Seq, ok = parseNumber(head, 10)
		}
	}
	return line, ok && hasBar == (line.Kind != KindHandle)
}

func parseNumber(text string, base int) (uint32, bool) {
	n, err := strconv.ParseUint(text, base, 32)
	return uint32(n), err == nil
}

// Append adds the line and its LF to b, padded as a radio pads it. A line end
// inside Text or Detail becomes a space, so the result is always one line.
func (l Line) Append(b []byte) []byte {
	start := len(b)
	b = append(b, byte(l.Kind))
	switch l.Kind {
	case KindHandle:
		return append(appendHex(b, uint32(l.Handle), 8), '\n')
	case KindStatus:
		b = append(appendHex(b, uint32(l.Handle), 1), '|')
	case KindMessage:
		b = append(appendHex(b, uint32(l.Code), 8), '|')
	case KindCommand:
		if l.Debug {
			b = append(b, 'D')
		}
		b = append(strconv.AppendUint(b, uint64(l.Seq), 10), '|')
	case KindReply:
		b = append(strconv.AppendUint(b, uint64(l.Seq), 10), '|')
		b = append(appendHex(b, uint32(l.Code), 1), '|')
	}
	b = append(b, l.Text...)
	if l.Kind == KindReply && l.Detail != "" {
		b = append(append(b, '|'), l.Detail...)
	}
	for i := start; i < len(b); i++ {
		if b[i] == '\r' || b[i] == '\n' {
			b[i] = ' '
		}
	}
	return append(b, '\n')
}

// String returns the line without its line end.
func (l Line) String() string {
	b := l.Append(nil)
	return string(b[:len(b)-1])
}

func appendHex(b []byte, n uint32, width int) []byte {
	for digit := 7; digit >= 0; digit-- {
		if rest := n >> (4 * digit); rest != 0 || digit < width {
			b = append(b, "0123456789ABCDEF"[rest&0xF])
		}
	}
	return b
}

// Handle names one client's connection, and the amplifier that it registered.
// The radio pads it in some places only, so compare handles and not their text.
type Handle uint32

// ParseHandle reads a hexadecimal handle, with or without "0x".
func ParseHandle(text string) (Handle, error) {
	n, ok := parseNumber(strings.TrimPrefix(strings.TrimPrefix(text, "0x"), "0X"), 16)
	if !ok {
		return 0, fmt.Errorf("%w: handle %q: want up to 8 hexadecimal digits", shack.ErrInvalid, text)
	}
	return Handle(n), nil
}

// String formats h as in a field: "0x10C05077".
func (h Handle) String() string { return string(appendHex([]byte("0x"), uint32(h), 8)) }
