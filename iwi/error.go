package iwi

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/shackkit/shack"
)

// Error is a refusal or a failure, as the API tells it. Where its meaning is
// known, [errors.Is] matches it with an error of this package or of package
// shack, or with [errors.ErrUnsupported].
type Error struct {
	// StatusCode is that of the HTTP response.
	StatusCode int
	// Text is the response's "error".
	Text string
}

// Error returns the text.
func (e *Error) Error() string { return e.Text }

// Unwrap returns what the error means. It goes by the text too, since the
// original app answers many a wrong state with 500.
func (e *Error) Unwrap() error {
	switch {
	case e.Text == errOff.Text, e.Text == errAlreadyOff.Text, e.Text == errSwitchedOff.Text:
		return ErrPoweredOff
	case e.Text == errAlreadyOn.Text:
		return ErrPoweredOn
	case strings.HasPrefix(e.Text, ErrQueueFull.Error()):
		return ErrQueueFull
	case e.StatusCode == http.StatusConflict && strings.HasPrefix(e.Text, busyPrefix):
		return shack.ErrTransmitting
	case e.StatusCode == http.StatusBadRequest:
		return shack.ErrInvalid
	case e.StatusCode == http.StatusNotImplemented, strings.HasPrefix(e.Text, unknownPrefix):
		return errors.ErrUnsupported
	case strings.Contains(e.Text, shack.ErrNotConnected.Error()):
		return shack.ErrNotConnected
	}
	return shack.ErrRejected
}

const (
	busyPrefix    = "Radio busy: "
	unknownPrefix = "Unknown endpoint: "
)

var (
	errOff         = &Error{http.StatusConflict, "Radio not powered"}
	errAlreadyOn   = &Error{http.StatusConflict, "Radio already powered on"}
	errAlreadyOff  = &Error{http.StatusConflict, "Radio already powered off"}
	errSwitchedOff = &Error{http.StatusConflict, "Radio was powered off"}
	errKeyed       = &Error{http.StatusConflict, busyPrefix + "it is transmitting"}
	errOccupied    = &Error{http.StatusConflict, busyPrefix + "a job or another request is using it"}
	errStuck       = &Error{http.StatusConflict, busyPrefix + "its last PTT release has not been confirmed"}
	errReleased    = &Error{http.StatusConflict, "PTT was released before it keyed"}
	errFull        = &Error{http.StatusServiceUnavailable, fmt.Sprintf("%v (max %d)", ErrQueueFull, maxWaiting)}
	errStopping    = &Error{http.StatusServiceUnavailable, "The server is stopping"}
)

func badRequest(format string, args ...any) *Error {
	return &Error{http.StatusBadRequest, fmt.Sprintf(format, args...)}
}

// answerFor returns how the API tells err.
func answerFor(err error) *Error {
	answer := &Error{http.StatusInternalServerError, oneLine(err)}
	known, ok := errors.AsType[*Error](err)
	switch {
	case ok:
		return known
	case errors.Is(err, shack.ErrInvalid):
		answer.StatusCode = http.StatusBadRequest
	case errors.Is(err, shack.ErrTransmitting):
		return errKeyed
	case errors.Is(err, errors.ErrUnsupported):
		answer.StatusCode = http.StatusNotImplemented
	}
	return answer
}
