package aprs

import (
	"errors"
	"fmt"

	"github.com/shackkit/shack/iwi/ax25"
)

// FromFrame returns the packet in a frame. A frame that is not of the kind
// that carries APRS is [errors.ErrUnsupported].
func FromFrame(f ax25.Frame) (Packet, error) {
	if !f.IsAPRS() {
		return Packet{}, fmt.Errorf("%w: control %02X with protocol %02X is not APRS", errors.ErrUnsupported, f.Control, f.PID)
	}
	p := Packet{Source: f.Source.String(), Destination: f.Destination.String(), Info: string(f.Info)}
	for i, digipeater := range f.Path {
		p.Path = append(p.Path, digipeater.String())
		if i+1 == f.Repeated {
			p.Path[i] += "*"
		}
	}
	return p, nil
}

// Frame returns the packet as a frame for the air, or says what does not fit AX.25.
func (p Packet) Frame() (ax25.Frame, error) {
	if err := p.checkNames(); err != nil {
		return ax25.Frame{}, err
	}
	return ax25.Parse(p.String())
}
