package tci

import (
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/shackkit/shack"
)

// Split yields the commands in the text of one WebSocket message, each with its
// semicolon. The last may lack one.
func Split(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for command := range strings.SplitAfterSeq(text, ";") {
			if command = trim(command); command != "" && command != ";" && !yield(command) {
				return
			}
		}
	}
}

// Parse reads one command that a server sent, with or without its semicolon. It
// takes any case, white space and extra arguments, and allocates nothing unless
// it fails, with [shack.ErrInvalid]. An unknown name is no error.
func Parse(text string) (m Message, err error) {
	err = m.parse(text, false)
	return m, err
}

// ParseRequest is [Parse] for what a client sent, where a command that has only
// its indexes is a read: "drive:0;" asks for the drive of receiver 0.
func ParseRequest(text string) (m Message, err error) {
	err = m.parse(text, true)
	return m, err
}

func (m *Message) parse(text string, request bool) error {
	text = trim(text)
	if end := strings.IndexByte(text, ';'); end >= 0 {
		if end != len(text)-1 {
			return fmt.Errorf("%w: %.40q is more than one command", shack.ErrInvalid, text)
		}
		text = text[:end]
	}
	name, arguments := cut(text, ':')
	name = trim(name)
	g := lookUp(name)
	if g == nil {
		if arguments = trim(arguments); !isName(name) || !isPrintable(arguments) {
			return fmt.Errorf("%w: %.40q is not a command", shack.ErrInvalid, text)
		}
		m.Command, m.Text = Command(name), arguments
		return nil
	}
	m.Command = g.command
	count := 0
	if trim(arguments) != "" {
		count = 1 + strings.Count(arguments, ",")
	}
	if g.command == CmdTXSensors && count > len(g.form)+1 {
		*m = Message{}
		return fmt.Errorf("%w: %s has %d arguments, as with decimal commas", shack.ErrInvalid, name, count)
	}
	m.Query, m.Variant = g.recognize(count, request)
	return m.setArguments(g.formOf(m), arguments, count)
}

// recognize tells a command's form by the count of its arguments.
func (g *grammar) recognize(count int, request bool) (query, variant bool) {
	switch mayRead := request && g.kind&readable != 0; {
	case mayRead && count == len(g.form.indexes()):
		return true, false
	case g.variant == "":
		return false, false
	case g.variant == noArguments:
		return false, count == 0
	case mayRead && count == len(g.variant.indexes()) && count != len(g.form):
		return true, true
	}
	return false, count == len(g.variant)
}

func (m *Message) setArguments(f form, arguments string, count int) error {
	for i := range len(f) {
		letter, argument := f[i], arguments
		if letter != '*' {
			argument, arguments = cut(arguments, ',')
		}
		if letter != 'e' { // a space at the end of Morse text is a word gap
			argument = trim(argument)
		}
		if i >= count && (letter == 'T' || letter == 'N' || letter == 'e') {
			break
		}
		if i >= count && letter != '*' || !m.setArgument(letter, argument) {
			name := m.Command
			*m = Message{}
			return fmt.Errorf("%w: argument %d of %s is %.40q, not %s", shack.ErrInvalid, i+1, name, argument, describe(letter))
		}
	}
	return nil
}

func (m *Message) setArgument(letter byte, text string) (ok bool) {
	switch letter {
	case 'r', 'c', 'f', 'o', 'h', 'n', 'N', 'd', 'g':
		n, ok := parseInteger(text, letter != 'r' && letter != 'c')
		m.setInteger(letter, n)
		return ok && fits(letter, n)
	case 'b':
		m.On, ok = parseBool(text)
		return ok
	case 'x':
		var onB bool
		if onB, ok = parseBool(text); onB {
			m.Channel = VFOB
		}
		return ok
	case 'l', 'w', 'p', 's':
		*m.reading(letter), ok = parseDecimal(text)
		return ok
	case 'a', 'z':
		if text == "_" {
			return true
		}
	case 't', 'T', 'v', 'm', 'k':
		if strings.IndexByte(text, ':') >= 0 {
			return false
		}
	}
	*m.text(letter) = text
	return isPrintable(text)
}

func (m *Message) setInteger(letter byte, n int64) {
	switch letter {
	case 'r':
		m.Receiver = int(n)
	case 'c':
		m.Channel = Channel(n)
	case 'f', 'o':
		m.Frequency = shack.Frequency(n)
	case 'h':
		m.High = shack.Frequency(n)
	case 'd':
		m.Width = int(n)
	case 'g':
		m.Color = uint32(n)
	default:
		m.Value = int(n)
	}
}

func parseBool(text string) (on, ok bool) {
	switch len(text) { // which also keeps Unicode's folding out
	case len("true"):
		on = text == "true" || strings.EqualFold(text, "true")
		return on, on
	case len("false"):
		return false, text == "false" || strings.EqualFold(text, "false")
	}
	return false, false
}

// parseInteger reads a whole number, or rounds one with decimals if it may.
func parseInteger(text string, round bool) (n int64, ok bool) {
	for i := range len(text) {
		digit := text[i] - '0'
		if digit > 9 || i >= 15 {
			x, ok := parseDecimal(text)
			return int64(math.Round(x)), ok && round
		}
		n = 10*n + int64(digit)
	}
	return n, text != ""
}

// parseDecimal reads digits with an optional sign and point, and nothing else.
func parseDecimal(text string) (x float64, ok bool) {
	sign, rest := 1.0, text
	if rest != "" && (rest[0] == '-' || rest[0] == '+') {
		if rest[0] == '-' {
			sign = -1
		}
		rest = rest[1:]
	}
	var mantissa int64
	digits, point := 0, -1
	for i := range len(rest) {
		switch digit := rest[i] - '0'; {
		case digit <= 9:
			mantissa = 10*mantissa + int64(digit)
			digits++
		case rest[i] == '.' && point < 0:
			point = i
		default:
			return 0, false
		}
	}
	if digits > 15 { // more than the division below keeps exact
		x, err := strconv.ParseFloat(text, 64)
		return x, err == nil && math.Abs(x) < maxNumber
	}
	if x = sign * float64(mantissa); point >= 0 {
		x /= math.Pow10(digits - point)
	}
	return x, digits > 0
}

// cut is [strings.Cut] as a loop, which is quicker on a few bytes.
func cut(text string, separator byte) (before, after string) {
	for i := range len(text) {
		if text[i] == separator {
			return text[:i], text[i+1:]
		}
	}
	return text, ""
}

func trim(text string) string {
	for text != "" && text[0] <= ' ' {
		text = text[1:]
	}
	for text != "" && text[len(text)-1] <= ' ' {
		text = text[:len(text)-1]
	}
	return text
}

func isName(text string) bool {
	for i := range len(text) {
		if c := text[i]; c != '_' && c-'0' > 9 && (c|0x20)-'a' > 'z'-'a' {
			return false
		}
	}
	return text != ""
}

func isPrintable(text string) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] == 0x7f {
			return false
		}
	}
	return utf8.ValidString(text)
}
