package tnc

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"math"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi/kiss"
)

// DefaultPort is the TCP port of Dire Wolf and most other software TNCs.
const DefaultPort = 8001

// Config holds the settings of a [Client]. The zero value works.
type Config struct {
	// Baud is the speed of a serial port; 0 means 9600.
	Baud int
	// Channel is the TNC's radio port, 0 to 15. The others are ignored.
	Channel int
	// TXDelay, from key-down to data, TXTail, from data to unkey, and SlotTime,
	// between tries for the channel, are rounded up to 10 ms and at most 2.55 s.
	// They are sent on each new link; 0 leaves the TNC's own setting.
	TXDelay, TXTail, SlotTime time.Duration
	// Persistence is the chance, up to 1, of transmitting in each clear slot;
	// 0 leaves the TNC's own setting.
	Persistence float64
	// Logger gets link events, and traffic at debug level; nil means silent.
	Logger *slog.Logger
	// Open replaces the TCP dialler and the serial port.
	Open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
}

// Validate returns [shack.ErrInvalid] for a setting that KISS cannot carry.
// [Dial] and [Client.Run] call it.
func (cfg Config) Validate() error {
	_, err := cfg.setUp()
	return err
}

// setUp returns the commands that start each link.
func (cfg Config) setUp() ([]byte, error) {
	const step = 10 * time.Millisecond
	switch {
	case cfg.Baud < 0:
		return nil, fmt.Errorf("%w: baud %d is negative", shack.ErrInvalid, cfg.Baud)
	case cfg.Channel < 0 || cfg.Channel > 15:
		return nil, fmt.Errorf("%w: channel %d is not 0 to 15", shack.ErrInvalid, cfg.Channel)
	case math.IsNaN(cfg.Persistence) || cfg.Persistence < 0 || cfg.Persistence > 1:
		return nil, fmt.Errorf("%w: persistence %v is not 0 to 1", shack.ErrInvalid, cfg.Persistence)
	}
	var commands []byte
	add := func(command kiss.Command, value byte) {
		commands, _ = kiss.Frame{Port: cfg.Channel, Command: command, Data: []byte{value}}.AppendBinary(commands) // checked above
	}
	for _, timer := range []struct {
		name    string
		command kiss.Command
		value   time.Duration
	}{{"TX delay", kiss.TXDelay, cfg.TXDelay}, {"slot time", kiss.SlotTime, cfg.SlotTime}, {"TX tail", kiss.TXTail, cfg.TXTail}} {
		if timer.value < 0 || timer.value > math.MaxUint8*step {
			return nil, fmt.Errorf("%w: %s %v is not 0 to 2.55s", shack.ErrInvalid, timer.name, timer.value)
		}
		if timer.value > 0 {
			add(timer.command, byte((timer.value+step-1)/step))
		}
	}
	if cfg.Persistence > 0 {
		add(kiss.Persistence, byte(math.Ceil(cfg.Persistence*256)-1))
	}
	return commands, nil
}
