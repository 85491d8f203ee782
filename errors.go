package shack

import "errors"

// Errors that every package wraps. Test for them with [errors.Is]. What a
// device cannot do at all is [errors.ErrUnsupported].
var (
	// ErrNotConnected means that the link is down, or was lost before the answer.
	ErrNotConnected = errors.New("not connected")
	// ErrTimeout means that the device did not answer in time.
	ErrTimeout = errors.New("no answer")
	// ErrRejected means that the device refused a command or did not carry it out.
	ErrRejected = errors.New("rejected")
	// ErrInvalid means that an argument was wrong and nothing was sent.
	ErrInvalid = errors.New("invalid value")
	// ErrTransmitting means that a command was refused because it would switch under RF.
	ErrTransmitting = errors.New("refused while transmitting")
	// ErrLagged ends a watch whose reader fell too far behind.
	ErrLagged = errors.New("watcher fell behind")
	// ErrClosed means that the client was closed.
	ErrClosed = errors.New("closed")
)
