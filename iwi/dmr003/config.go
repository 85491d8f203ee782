package dmr003

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/shackkit/shack"
)

// Config holds the settings of a [Client]. The zero value works on the phone.
type Config struct {
	// LinesDir is the folder of the files that work the module's power and PTT
	// lines; empty means /sys/devices/platform/intercom. Where that is absent,
	// the module must have power already, and without a Key it only receives.
	LinesDir string
	// Power replaces the power lines of LinesDir.
	Power shack.Switch
	// Key replaces the PTT line of LinesDir. On means transmit, so invert a pin
	// that is wired straight to the module.
	Key shack.Switch

	// LowPower selects the lower of the two transmit powers.
	LowPower bool
	// MicGain is 1 to 255; 0 means 10. Some firmware refuses more than 5.
	MicGain int
	// KeyLead and KeyTail are the silence sent before and after the sound of
	// [Client.Play]; 0 means 200 ms, and less than 0 none.
	KeyLead, KeyTail time.Duration
	// RetuneWait is the least time from a channel change to a key-down; 0 means
	// 1 s, and less than 0 none.
	RetuneWait time.Duration
	// TXLimit ends every key-down, and is also set as the module's own timer,
	// which outlives this program. It is 1 to 255 s; 0 means 120 s.
	TXLimit time.Duration

	// Timeout bounds each command, and the module's report of a key-down or an
	// unkey; 0 means 2 s.
	Timeout time.Duration
	// Logger gets link events, and control traffic at debug level; nil means silent.
	Logger *slog.Logger
	// Open replaces the serial ports and the TCP dialler, for both addresses.
	Open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
}

// Validate returns [shack.ErrInvalid] for a setting that the module cannot take.
// [Dial] and [Client.Run] call it.
func (cfg Config) Validate() error {
	switch {
	case cfg.MicGain < 0 || cfg.MicGain > 255:
		return fmt.Errorf("%w: microphone gain %d is not 1 to 255", shack.ErrInvalid, cfg.MicGain)
	case cfg.TXLimit != 0 && (cfg.TXLimit < time.Second || cfg.TXLimit > 255*time.Second):
		return fmt.Errorf("%w: TX limit %v is not 1 to 255 s", shack.ErrInvalid, cfg.TXLimit)
	case cfg.Timeout < 0:
		return fmt.Errorf("%w: timeout %v is negative", shack.ErrInvalid, cfg.Timeout)
	}
	return nil
}
