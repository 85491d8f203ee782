package elecraft

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"slices"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/rig"
	"github.com/shackkit/shack/internal/serialport"
)

// K4Port is the K4's TCP port for CAT.
const K4Port = 9200

// TransceiverConfig holds the settings of a [Transceiver]. The zero value works.
type TransceiverConfig struct {
	// Baud is the speed of a serial port; 0 means 38400.
	Baud int
	// Timeout bounds each of the two tries of a query; 0 means 750 ms.
	Timeout time.Duration
	// PollInterval is the pause between two readings of PTT; 0 means 10 ms.
	PollInterval time.Duration
	// TXLimit ends a key-down made with SetPTT; 0 means 10 minutes.
	TXLimit time.Duration
	// Logger gets link events, and traffic at debug level; nil means silent.
	Logger *slog.Logger
	// Open replaces the serial and TCP opener.
	Open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
}

// TransceiverState is what the radio last reported, and zero while the link is
// down. A change of Connected, Transmitting or the transmit band is an edge.
type TransceiverState struct {
	shack.Link
	// Frequency is that of VFO A, which is listened to.
	Frequency shack.Frequency
	// TXFrequency is the transmit frequency with split and XIT applied, or 0 if unknown.
	TXFrequency shack.Frequency
	// Split is true if the radio transmits on VFO B.
	Split bool
	// Mode is that of VFO A and TXMode that of the VFO that transmits. The radio's
	// DATA is [shack.ModeDataUSB], and DATA-REV is [shack.ModeDataLSB].
	Mode, TXMode shack.Mode
	// Transmitting is true while PTT is on, by whatever means.
	Transmitting bool
}

// Transceiver is a link to a K3, K3S, K4, KX2 or KX3. It is a [shack.Radio] and a
// [shack.Transmitter], and is safe for concurrent use.
type Transceiver struct {
	rig *rig.Client[TransceiverState, *catSession]
}

// NewTransceiver returns a client for a serial port, or for a host with
// [K4Port] or its own port. It does no I/O.
func NewTransceiver(addr string, cfg TransceiverConfig) *Transceiver {
	if cfg.Open == nil {
		cfg.Open = serialport.Opener(cmp.Or(cfg.Baud, 38400), K4Port)
	}
	return &Transceiver{rig.New(rig.Config[TransceiverState, *catSession]{
		Name: "Elecraft radio", Addr: addr, Open: cfg.Open, Logger: cfg.Logger, TXLimit: cfg.TXLimit,
		Interval: cmp.Or(cfg.PollInterval, 10*time.Millisecond), Frames: rig.Delimited(";", maxFrame),
		Session: func(w *rig.Wire, _ *catSession) *catSession {
			return &catSession{wire: w, timeout: cmp.Or(cfg.Timeout, 750*time.Millisecond)}
		},
		Link: func(s *TransceiverState) *shack.Link { return &s.Link },
		View: func(s TransceiverState) shack.RadioState {
			return rig.View(s.Link, s.TXFrequency, s.TXMode, s.Transmitting)
		},
	})}
}

// DialTransceiver makes one link and returns once the state is filled. The
// context bounds only the connecting.
func DialTransceiver(ctx context.Context, addr string, cfg TransceiverConfig) (*Transceiver, error) {
	c := NewTransceiver(addr, cfg)
	if err := c.rig.Dial(ctx); err != nil {
		return nil, err
	}
	return c, nil
}

// Run keeps the link up until ctx ends. It then returns nil, having released a key-down of ours.
func (c *Transceiver) Run(ctx context.Context) error { return c.rig.Run(ctx) }

// Close ends the link and waits, having released a key-down of ours.
func (c *Transceiver) Close() error { return c.rig.Close() }

// State returns the present state.
func (c *Transceiver) State() TransceiverState { return c.rig.State() }

// Watch yields the present state, then changes.
func (c *Transceiver) Watch(ctx context.Context) iter.Seq2[TransceiverState, error] {
	return c.rig.Watch(ctx)
}

// RadioState implements [shack.Radio].
func (c *Transceiver) RadioState() shack.RadioState { return c.rig.RadioState() }

// WatchRadio implements [shack.Radio].
func (c *Transceiver) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return c.rig.WatchRadio(ctx)
}

// SetPTT keys or unkeys the radio, and returns once the state shows it. A
// key-down that fails, or whose context ends first, is followed by an unkey, as is
// one that stands when the client ends or reconnects. An unkey is sent even if
// ctx has ended.
func (c *Transceiver) SetPTT(ctx context.Context, on bool) error { return c.rig.SetPTT(ctx, on, nil) }

// SetFrequency tunes VFO A, and returns once the state shows it. Under RF it fails
// with [shack.ErrTransmitting].
func (c *Transceiver) SetFrequency(ctx context.Context, f shack.Frequency) error {
	if err := rig.CheckFrequency(f, len(hertzPattern)); err != nil {
		return err
	}
	return c.rig.Set(ctx, catSetting(fmt.Sprintf("FA%011d;", f)), func(s TransceiverState) bool { return rig.Near(s.Frequency, f) })
}

// SetMode sets the mode of VFO A, as [Transceiver.SetFrequency] sets its frequency.
func (c *Transceiver) SetMode(ctx context.Context, mode shack.Mode) error {
	number := slices.Index(radioModes[:], mode)
	if number <= 0 {
		return fmt.Errorf("%w: an Elecraft radio has no mode %q", shack.ErrInvalid, mode)
	}
	return c.rig.Set(ctx, catSetting(fmt.Sprintf("MD%d;", number)), func(s TransceiverState) bool { return s.Mode == mode })
}
