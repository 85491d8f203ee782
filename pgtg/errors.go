package pgtg

import (
	"errors"
	"fmt"
	"strings"

	"github.com/shackkit/shack"
)

// Why a device command failed. A [Backend] returns these, and a [Client] wraps them.
var (
	// ErrNotRunning means that the bridge is not running.
	ErrNotRunning = errors.New("bridge not running")
	// ErrNotFound means that the bridge has no device with that ID.
	ErrNotFound = errors.New("device not found")
)

// ReadOnlyError refuses a device command that clients may not send.
type ReadOnlyError struct {
	// Command is the bare command, such as "FL".
	Command string
}

func (e ReadOnlyError) Error() string { return readOnlyPrefix + e.Command + readOnlySuffix }

const (
	notRunningText   = "Bridge not running"
	notConnectedText = "Device not connected or send failed"
	readOnlyPrefix   = "Command '"
	readOnlySuffix   = "' is read-only"
)

func notFoundText(deviceID string) string { return "Device '" + deviceID + "' not found" }

// errorText words err for a client.
func errorText(err error, deviceID string) string {
	if readOnly, ok := errors.AsType[ReadOnlyError](err); ok {
		return readOnly.Error()
	}
	switch {
	case errors.Is(err, ErrNotRunning):
		return notRunningText
	case errors.Is(err, ErrNotFound):
		return notFoundText(deviceID)
	case errors.Is(err, shack.ErrNotConnected):
		return notConnectedText
	}
	return err.Error()
}

// rejection undoes errorText. The result always wraps [shack.ErrRejected].
func rejection(text, deviceID string) error {
	cause := errors.New(text)
	switch text {
	case notRunningText:
		cause = ErrNotRunning
	case notFoundText(deviceID):
		cause = fmt.Errorf("%w: %q", ErrNotFound, deviceID)
	case notConnectedText:
		cause = fmt.Errorf("the device is %w", shack.ErrNotConnected)
	}
	if rest, ok := strings.CutPrefix(text, readOnlyPrefix); ok {
		if command, ok := strings.CutSuffix(rest, readOnlySuffix); ok {
			cause = ReadOnlyError{Command: command}
		}
	}
	return fmt.Errorf("%w: %w", shack.ErrRejected, cause)
}
