// Package serialport opens serial ports without keying what hangs on them.
// A port is opened once per process: its data stream and each of its modem lines
// share that open, so that one's reconnecting never pulses the others.
package serialport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"syscall"

	"go.bug.st/serial"

	"github.com/shackkit/shack/internal/link"
)

// Opener returns an opener for serial ports at baud, and for TCP addresses as
// [link.TCP] reads them.
func Opener(baud, defaultPort int) link.Opener {
	tcp := link.TCP(defaultPort)
	return func(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
		if link.IsSerial(addr) {
			return Open(addr, baud)
		}
		return tcp(ctx, addr)
	}
}

// openDevice opens a port as 8N1 with RTS and DTR low. Unix raises both lines on
// every open, so they pulse for a few milliseconds there.
func openDevice(name string, baud int) (device, error) {
	mode := &serial.Mode{BaudRate: baud}
	if runtime.GOOS == "windows" { // elsewhere this would refuse a pseudo-terminal
		mode.InitialStatusBits = &serial.ModemOutputBits{}
	}
	port, err := openPrivate(name, mode)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(lowerLines(port), port.SetReadTimeout(readSlice)); err != nil {
		_ = port.Close() // the first error says more
		return nil, err
	}
	return port, nil
}

// modemLines is the part of a port that can key a transmitter.
type modemLines interface {
	SetRTS(on bool) error
	SetDTR(on bool) error
}

func lowerLines(port modemLines) error {
	for _, err := range []error{port.SetRTS(false), port.SetDTR(false)} {
		if err != nil && !errors.Is(err, syscall.ENOTTY) { // a pseudo-terminal has no lines
			return fmt.Errorf("lowering RTS and DTR: %w", err)
		}
	}
	return nil
}
