package tci

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/shackkit/shack"
)

// Channel is one of a receiver's two VFOs.
type Channel uint8

// The channels.
const (
	VFOA Channel = iota
	VFOB
)

const (
	// maxReceivers is twice as many as any known server has.
	maxReceivers = 16
	// maxFrameBytes is the most that Thetis can read in one frame.
	maxFrameBytes = 1<<15 - 1
	// maxNumber bounds every number, so that a float64 holds it and sums cannot overflow.
	maxNumber = 1e15
)

// Message is one text command. Its [Command] says which fields count; the others are zero.
type Message struct {
	Command Command
	// Query marks a client's read, which has only a Receiver and a Channel.
	Query bool
	// Variant selects the command's second form, if it has one.
	Variant bool
	// On is the command's boolean.
	On bool
	// Channel and Receiver are the indexes. Receivers count from 0 to 15.
	Channel  Channel
	Receiver int
	// Frequency is a frequency, an offset, or the low end of a range up to High.
	Frequency, High shack.Frequency
	// Value is a count, in the command's own unit. Width is the noise blanker's.
	Value, Width int
	// Level is in dB for a setting, and in dBm for a meter.
	Level float64
	// Watts, PeakWatts and SWR are the transmitter's readings.
	Watts, PeakWatts, SWR float64
	// Color is a spot's, as ARGB.
	Color uint32
	// Text is a name or free text, or all the arguments of a command that is not
	// [Command.Known]. It is read as it was sent: see [Message.PlainText].
	Text string
	// Mode is the server's own name for a modulation, and Version the protocol's.
	Mode, Version string
	// Call is a call sign. Prefix and Suffix are the text sent before and after it.
	Call, Prefix, Suffix string
}

var (
	escapeCW     = strings.NewReplacer(":", "^", ",", "~", ";", "*")
	unescapeCW   = strings.NewReplacer("^", ":", "~", ",", "*", ";")
	escapePath   = strings.NewReplacer(":", "|")
	unescapePath = strings.NewReplacer("|", ":")
)

// PlainText returns Text with the escapes of Morse text, spots and paths undone.
func (m Message) PlainText() string {
	switch m.Command {
	case CmdCWText, CmdSpot:
		return unescapeCW.Replace(m.Text)
	case CmdRecorderSave:
		return unescapePath.Replace(m.Text)
	}
	return m.Text
}

// String returns the message as it is sent, or why it cannot be.
func (m Message) String() string {
	text, err := m.AppendText(nil)
	if err != nil {
		return err.Error()
	}
	return string(text)
}

// AppendText appends the message with its semicolon. Free text is escaped. Other
// text that holds a reserved character, and so could add an argument or a
// command, is [shack.ErrInvalid].
func (m Message) AppendText(b []byte) ([]byte, error) {
	name, f := string(m.Command), form("")
	switch g := lookUp(name); {
	case g != nil && m.Query && g.kind&readable == 0:
		return b, fmt.Errorf("%w: %s cannot be read", shack.ErrInvalid, name)
	case g != nil:
		name, f = string(g.command), g.formOf(&m)
	case !isName(name):
		return b, fmt.Errorf("%w: %.40q is not the name of a command", shack.ErrInvalid, name)
	case m.Text != "":
		f = "*"
	}
	out, separator := b, byte(':')
	out = append(out, name...)
	for i := range len(f) {
		if f[i] == 'T' && m.Text == "" || f[i] == 'N' && m.Value == 0 {
			break
		}
		var ok bool
		if out, ok = m.appendArgument(append(out, separator), f[i]); !ok {
			return b, fmt.Errorf("%w: argument %d of %s must be %s", shack.ErrInvalid, i+1, name, describe(f[i]))
		}
		separator = ','
	}
	if len(out)-len(b) >= maxFrameBytes {
		return b, fmt.Errorf("%w: %s is longer than %d bytes", shack.ErrInvalid, name, maxFrameBytes)
	}
	return append(out, ';'), nil
}

func (m *Message) appendArgument(b []byte, letter byte) (_ []byte, ok bool) {
	switch letter {
	case 'b':
		return strconv.AppendBool(b, m.On), true
	case 'x':
		return strconv.AppendBool(b, m.Channel == VFOB), true
	case 'l', 'w', 'p', 's':
		x := *m.reading(letter)
		return strconv.AppendFloat(b, x, 'f', -1, 64), math.Abs(x) < maxNumber
	case 'e':
		return appendText(b, escapeCW.Replace(m.Text), "")
	case 'y':
		return appendText(b, escapePath.Replace(m.Text), ",;")
	case '*':
		return appendText(b, m.Text, ";")
	case 'a', 'z':
		if *m.text(letter) == "" {
			return append(b, '_'), true
		}
		return appendText(b, escapeCW.Replace(*m.text(letter)), "")
	case 't', 'T', 'v', 'm', 'k':
		return appendText(b, *m.text(letter), ":,;")
	}
	n := m.integer(letter)
	return strconv.AppendInt(b, n, 10), fits(letter, n)
}

func appendText(b []byte, text, reserved string) (_ []byte, ok bool) {
	return append(b, text...), !strings.ContainsAny(text, reserved) && isPrintable(text)
}

func (m *Message) reading(letter byte) *float64 {
	switch letter {
	case 'w':
		return &m.Watts
	case 'p':
		return &m.PeakWatts
	case 's':
		return &m.SWR
	}
	return &m.Level
}

func (m *Message) text(letter byte) *string {
	switch letter {
	case 'v':
		return &m.Version
	case 'm':
		return &m.Mode
	case 'k':
		return &m.Call
	case 'a':
		return &m.Prefix
	case 'z':
		return &m.Suffix
	}
	return &m.Text
}

func (m *Message) integer(letter byte) int64 {
	switch letter {
	case 'r':
		return int64(m.Receiver)
	case 'c':
		return int64(m.Channel)
	case 'f', 'o':
		return int64(m.Frequency)
	case 'h':
		return int64(m.High)
	case 'd':
		return int64(m.Width)
	case 'g':
		return int64(m.Color)
	}
	return int64(m.Value)
}

func fits(letter byte, n int64) bool {
	switch letter {
	case 'r':
		return 0 <= n && n < maxReceivers
	case 'c':
		return n == 0 || n == 1
	case 'f':
		return 0 <= n && n < maxNumber
	case 'o', 'h':
		return -maxNumber < n && n < maxNumber
	case 'g':
		return math.MinInt32 <= n && n <= math.MaxUint32 // some clients write it signed
	}
	return math.MinInt32 <= n && n <= math.MaxInt32
}

func describe(letter byte) string {
	switch letter {
	case 'r':
		return "a receiver from 0 to 15"
	case 'c':
		return "channel 0 or 1"
	case 'b', 'x':
		return "true or false"
	case 'f':
		return "a frequency in hertz"
	case 'o', 'h', 'n', 'N', 'd', 'g', 'l', 'w', 'p', 's':
		return "a number"
	}
	return "printable text without reserved characters"
}

// topic is what a message is about: a later one with the same topic replaces it.
type topic struct {
	command  Command
	receiver int
	channel  Channel
}

func (m *Message) topic() topic {
	switch m.Command {
	case CmdStop:
		return topic{command: CmdStart}
	case CmdTXFrequency, CmdTXFrequencyEx:
		return topic{command: m.Command}
	}
	return topic{m.Command, m.Receiver, m.Channel}
}

func (m *Message) is(k kind) bool {
	g := lookUp(string(m.Command))
	return g != nil && g.kind&k != 0
}
