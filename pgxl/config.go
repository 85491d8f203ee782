package pgxl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/shackkit/shack"
)

// Config holds the settings of an [Amplifier] or a [Tuner]. The zero value works.
type Config struct {
	// AccessCode is what a device asks of clients outside its network.
	AccessCode string
	// Serial picks the device by discovery when no address is given; with neither,
	// the client takes the only one of its model that it hears, and stays with it.
	// A device with another serial number is refused.
	Serial string
	// Finder is the source of discovery, which the caller runs and may share.
	// With nil the client listens on the model's port while it searches.
	Finder *Finder
	// Input is the one whose band the state shows as the device's. With 0 it is A,
	// unless B transmits or alone has the band last given to Follow.
	Input Input
	// Timeout bounds each command; 0 means 2 s. No answer counts as a lost link.
	Timeout time.Duration
	// Logger gets link events, and traffic without the access code at debug level;
	// nil means silent.
	Logger *slog.Logger
	// Open replaces the TCP dialler.
	Open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
}

// Input is one of a device's two radio inputs.
type Input uint8

// The inputs. A TGXL calls them channels 1 and 2.
const (
	InputA Input = 1
	InputB Input = 2
)

// String returns "A" or "B".
func (i Input) String() string {
	switch i {
	case InputA:
		return "A"
	case InputB:
		return "B"
	}
	return fmt.Sprintf("input %d", uint8(i))
}

func (i Input) check() error {
	if i != InputA && i != InputB {
		return fmt.Errorf("%w: %v: want InputA or InputB", shack.ErrInvalid, i)
	}
	return nil
}

// Info identifies a device.
type Info struct {
	Serial string
	// Version is the firmware's.
	Version string
	// ThreeWay is true for the TGXL with three antennas.
	ThreeWay bool
}

// ErrUnauthorized means that the device wants its access code, or another one.
// It comes with [shack.ErrRejected].
var ErrUnauthorized = errors.New("unauthorized")

// Error is a device's refusal of a command. It wraps [shack.ErrRejected].
type Error struct {
	// Command is what was refused, without any access code.
	Command string
	Code    Code
}

// Error names the command and the cause.
func (e *Error) Error() string {
	cause := "code " + e.Code.String()
	switch e.Code {
	case CodeBadParameter:
		cause = "bad parameter"
	case CodeUnknownCommand:
		cause = "unknown command"
	}
	return fmt.Sprintf("%v: %q: %s", shack.ErrRejected, e.Command, cause)
}

// Unwrap returns [shack.ErrRejected].
func (e *Error) Unwrap() error { return shack.ErrRejected }
