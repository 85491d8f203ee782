package ax25

import (
	"bytes"
	"fmt"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/errs"
)

// Limits on a frame. Lengths are in bytes, without the FCS.
const (
	MaxPath = 8   // digipeaters
	MaxInfo = 256 // the information field of a frame to be encoded
	// MinLen is two addresses and a control byte.
	MinLen = 2*addressLen + 1
	// MaxLen is the longest frame decoded; some stations send 2048 bytes of information.
	MaxLen = (2+MaxPath)*addressLen + 2 + 2048
)

// ErrFrame is wrapped by every error about a frame's length or layout. It is a [shack.ErrInvalid].
var ErrFrame = errs.Newf(shack.ErrInvalid, "invalid AX.25 frame")

const (
	controlUI = 0x03
	pollBit   = 0x10
	pidNone   = 0xF0 // no layer 3
)

// Frame is an AX.25 frame. With only addresses and Info set, it is the UI
// frame that APRS uses.
type Frame struct {
	Source, Destination Address
	Path                []Address // the digipeaters, in order
	Repeated            int       // how many of Path have repeated the frame
	Response            bool      // a response rather than a command
	// Control and PID are the frame's type and protocol. Both zero stands for
	// UI without layer 3 (03 F0), and Decode gives that pair as zero too.
	// Only I and UI frames have a PID.
	Control, PID byte
	Info         []byte // any bytes, not always UTF-8
}

// IsAPRS reports whether f is a UI frame without layer 3, the kind that carries APRS.
func (f Frame) IsAPRS() bool {
	control, pid := f.kind()
	return control&^pollBit == controlUI && pid == pidNone
}

func (f Frame) kind() (control, pid byte) {
	if f.Control == 0 && f.PID == 0 {
		return controlUI, pidNone
	}
	return f.Control, f.PID
}

func hasPID(control byte) bool { return control&1 == 0 || control&^pollBit == controlUI }

// Validate reports why the frame cannot be encoded.
func (f Frame) Validate() error {
	if err := f.Source.Validate(); err != nil {
		return fmt.Errorf("source: %w", err)
	}
	if err := f.Destination.Validate(); err != nil {
		return fmt.Errorf("destination: %w", err)
	}
	for _, a := range f.Path {
		if err := a.Validate(); err != nil {
			return fmt.Errorf("path: %w", err)
		}
	}
	switch {
	case len(f.Path) > MaxPath:
		return fmt.Errorf("%w: %d digipeaters, at most %d fit", ErrFrame, len(f.Path), MaxPath)
	case f.Repeated < 0 || f.Repeated > len(f.Path):
		return fmt.Errorf("%w: repeated by %d of %d digipeaters", ErrFrame, f.Repeated, len(f.Path))
	case len(f.Info) > MaxInfo:
		return fmt.Errorf("%w: %d bytes of information, at most %d fit", ErrFrame, len(f.Info), MaxInfo)
	case f.PID != 0 && !hasPID(f.Control):
		return fmt.Errorf("%w: control %02X takes no PID", ErrFrame, f.Control)
	}
	return nil
}

// Encode returns the frame's bytes, without the FCS.
func (f Frame) Encode() ([]byte, error) {
	if err := f.Validate(); err != nil {
		return nil, err
	}
	b := make([]byte, 0, (2+len(f.Path))*addressLen+2+len(f.Info))
	b = f.Destination.appendWire(b, !f.Response)
	b = f.Source.appendWire(b, f.Response)
	for i, a := range f.Path {
		b = a.appendWire(b, i < f.Repeated)
	}
	b[len(b)-1] |= lastBit
	control, pid := f.kind()
	b = append(b, control)
	if hasPID(control) {
		b = append(b, pid)
	}
	return append(b, f.Info...), nil
}

// Decode reads a frame without its FCS. The result shares no memory with b.
func Decode(b []byte) (Frame, error) {
	if len(b) < MinLen || len(b) > MaxLen {
		return Frame{}, fmt.Errorf("%w: %d bytes, not %d to %d", ErrFrame, len(b), MinLen, MaxLen)
	}
	var f Frame
	b, err := f.decodeAddresses(b)
	if err != nil {
		return Frame{}, err
	}
	f.Control, b = b[0], b[1:]
	if hasPID(f.Control) {
		if len(b) == 0 || f.Control == 0 && b[0] == 0 {
			return Frame{}, fmt.Errorf("%w: no PID", ErrFrame)
		}
		f.PID, b = b[0], b[1:]
	}
	if f.Control == controlUI && f.PID == pidNone {
		f.Control, f.PID = 0, 0
	}
	if len(b) > 0 {
		f.Info = bytes.Clone(b)
	}
	return f, nil
}

// decodeAddresses returns what follows the addresses, at least one byte.
func (f *Frame) decodeAddresses(b []byte) ([]byte, error) {
	var command bool
	for n := 0; n < 2+MaxPath && len(b) > addressLen; n++ {
		a, top, err := decodeAddress(b)
		if err != nil {
			return nil, err
		}
		switch n {
		case 0:
			f.Destination, command = a, top
		case 1:
			f.Source, f.Response = a, top && !command
		default:
			f.Path = append(f.Path, a)
			if top {
				f.Repeated = len(f.Path)
			}
		}
		last := b[callLen]&lastBit != 0
		b = b[addressLen:]
		if last && n == 0 {
			return nil, fmt.Errorf("%w: no source address", ErrFrame)
		}
		if last {
			return b, nil
		}
	}
	return nil, fmt.Errorf("%w: the addresses do not end", ErrFrame)
}
