package smartsdr

import (
	"fmt"

	"github.com/shackkit/shack"
)

// Code is the result of a command, or the number of a message.
type Code uint32

// The codes that concern an amplifier or tuner. A radio has many more.
const (
	CodeOK                  Code = 0
	CodeClientConnected     Code = 0x10000001
	CodeUnknownProgram      Code = 0x10000002
	CodeInterlockBlocks     Code = 0x31000003
	CodeUnknownCommand      Code = 0x50000015
	CodeMalformed           Code = 0x50000016
	CodeBadField            Code = 0x5000002D
	CodeNotReadyToTransmit  Code = 0x50000042
	CodeNoTransmitter       Code = 0x50000043
	CodeInvalidInterlock    Code = 0x5000008D
	CodeInvalidSubscription Code = 0x500000A3
	CodeInvalidSeverity     Code = 0x500000A4
	CodeInvalidMeterType    Code = 0x500000A5
	CodeInvalidMeterUnits   Code = 0x500000A6
	CodeNoSuchAmplifier     Code = 0x500000A7
	CodeBadArgument         Code = 0x50001000
	CodeTooManyClients      Code = 0xF3000001
)

var codeMeanings = map[Code]string{
	CodeOK:                  "success",
	CodeClientConnected:     "client connected",
	CodeUnknownProgram:      "unknown client program",
	CodeInterlockBlocks:     "an interlock prevents transmission",
	CodeUnknownCommand:      "unknown command",
	CodeMalformed:           "malformed command",
	0x5000002C:              "wrong number of parameters",
	CodeBadField:            "bad field",
	CodeNotReadyToTransmit:  "not ready to transmit",
	CodeNoTransmitter:       "no transmit slice",
	CodeInvalidInterlock:    "invalid interlock",
	CodeInvalidSubscription: "invalid subscription",
	CodeInvalidSeverity:     "invalid severity",
	CodeInvalidMeterType:    "invalid meter type",
	CodeInvalidMeterUnits:   "invalid meter units",
	CodeNoSuchAmplifier:     "no such amplifier",
	0x500000A9:              "UDP port in use",
	CodeBadArgument:         "bad argument",
	CodeTooManyClients:      "too many clients",
}

// Failed reports whether a reply with this code is a refusal. The codes
// 1xxxxxxx only inform.
func (c Code) Failed() bool { return c != CodeOK && c>>28 != 1 }

// Severity grades a message. A fatal one counts as [shack.SeverityError].
func (c Code) Severity() shack.Severity { return min(shack.Severity(c>>24&3), shack.SeverityError) }

// String returns the eight hexadecimal digits, and their meaning if it is known.
func (c Code) String() string {
	digits := string(appendHex(nil, uint32(c), 8))
	if meaning, known := codeMeanings[c]; known {
		return digits + " (" + meaning + ")"
	}
	return digits
}

// Error is a radio's refusal of a command. It wraps [shack.ErrRejected].
type Error struct {
	// Command is what was refused.
	Command string
	// Code is the radio's result.
	Code Code
	// Text is the radio's own explanation, often empty.
	Text string
}

// Error names the command and the cause.
func (e *Error) Error() string {
	text := fmt.Sprintf("the radio rejected %q with %v", e.Command, e.Code)
	if e.Text != "" {
		text += ": " + e.Text
	}
	return text
}

// Unwrap returns [shack.ErrRejected].
func (e *Error) Unwrap() error { return shack.ErrRejected }
