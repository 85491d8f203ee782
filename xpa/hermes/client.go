// Package hermes follows the transmit frequency of a Hermes-Lite 2, which it
// announces on its serial output for amplifiers.
//
// Make a [Client] with [New] or [Dial]. It is a [shack.Radio] without PTT. The
// radio cannot be asked anything, so the frequency is unknown until the operator
// tunes, and an open link counts as connected. Package
// [github.com/shackkit/shack/xpa/hermes/hermessim] simulates the radio.
package hermes

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"log/slog"
	"strconv"
	"strings"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/rig"
	"github.com/shackkit/shack/internal/serialport"
)

// maxFrame is the longest frame that is read, noise before it included.
const maxFrame = 1024

// Config holds the settings of a [Client]. The zero value works.
type Config struct {
	// Baud is the speed of a serial port; 0 means 9600.
	Baud int
	// Logger gets link events, and traffic at debug level; nil means silent.
	Logger *slog.Logger
	// Open replaces the serial and TCP opener.
	Open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
}

// State is what the radio last announced. A change of Connected or of the band
// is an edge.
type State struct {
	shack.Link
	// TXFrequency is the transmit frequency, or 0 until this link has heard one.
	TXFrequency shack.Frequency
}

// Client listens to one radio, and never writes. It is safe for concurrent use.
type Client struct{ rig *rig.Client[State, *session] }

// New returns a client for a serial port or host:port. It does no I/O.
func New(addr string, cfg Config) *Client {
	if cfg.Open == nil {
		cfg.Open = serialport.Opener(cmp.Or(cfg.Baud, 9600), 0)
	}
	return &Client{rig.New(rig.Config[State, *session]{
		Name: "Hermes-Lite 2", Addr: addr, Open: cfg.Open, Logger: cfg.Logger,
		Interval: time.Hour, Frames: rig.Delimited(";", maxFrame),
		Session: func(*rig.Wire, *session) *session { return &session{} },
		Link:    func(s *State) *shack.Link { return &s.Link },
		View:    func(s State) shack.RadioState { return rig.View(s.Link, s.TXFrequency, "", false) },
	})}
}

// Dial makes one link and returns once it is open. The context bounds only the
// connecting.
func Dial(ctx context.Context, addr string, cfg Config) (*Client, error) {
	c := New(addr, cfg)
	if err := c.rig.Dial(ctx); err != nil {
		return nil, err
	}
	return c, nil
}

// Run keeps the link up until ctx ends. It then returns nil.
func (c *Client) Run(ctx context.Context) error { return c.rig.Run(ctx) }

// Close ends the link and waits.
func (c *Client) Close() error { return c.rig.Close() }

// State returns the present state.
func (c *Client) State() State { return c.rig.State() }

// Watch yields the present state, then changes.
func (c *Client) Watch(ctx context.Context) iter.Seq2[State, error] { return c.rig.Watch(ctx) }

// RadioState implements [shack.Radio].
func (c *Client) RadioState() shack.RadioState { return c.rig.RadioState() }

// WatchRadio implements [shack.Radio].
func (c *Client) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return c.rig.WatchRadio(ctx)
}

type session struct{ state State }

func (s *session) State() State                     { return s.state }
func (*session) Start(context.Context) error        { return nil }
func (*session) Poll(context.Context) error         { return nil }
func (*session) SetPTT(context.Context, bool) error { return errors.ErrUnsupported }

// Take reads "FA" and eleven digits, behind any noise.
func (s *session) Take(frame string) {
	const size = len("FA00014074000")
	digits, ok := strings.CutPrefix(frame[max(0, len(frame)-size):], "FA")
	if hz, err := strconv.ParseUint(digits, 10, 63); ok && err == nil && len(frame) >= size {
		s.state.TXFrequency = shack.Frequency(hz)
	}
}
