// Package rigctl follows and controls a radio through Hamlib's rigctld, or
// through an SDR program that speaks part of its protocol.
//
// Make a [Client] with [New] or [Dial]. It is a [shack.Radio] that reports the
// transmit frequency under split and XIT, and a [shack.Transmitter]. Package
// [github.com/shackkit/shack/xpa/rigctl/rigctlsim] simulates a server.
package rigctl

import (
	"cmp"
	"context"
	"io"
	"iter"
	"log/slog"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/rig"
)

// DefaultPort is rigctld's TCP port.
const DefaultPort = 4532

// Config holds the settings of a [Client]. The zero value works.
type Config struct {
	// Timeout bounds each reply; 0 means 2 s. One that runs out ends the link.
	Timeout time.Duration
	// PollInterval is the pause between two readings of PTT; 0 means 5 ms.
	PollInterval time.Duration
	// TXLimit ends a key-down made with SetPTT; 0 means 10 minutes.
	TXLimit time.Duration
	// Logger gets link events, and traffic at debug level; nil means silent.
	Logger *slog.Logger
	// Open replaces the TCP dialler.
	Open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
}

// State is what the server last reported, and zero while the link is down. A
// change of Connected, Transmitting or the transmit band is an edge.
type State struct {
	shack.Link
	// Frequency is that of the VFO being listened to, or 0 if unknown.
	Frequency shack.Frequency
	// TXFrequency is the transmit frequency, or 0 if unknown. Split is applied, and
	// XIT if the server tells both its offset and whether it is on.
	TXFrequency shack.Frequency
	// Split is true if the radio transmits on another VFO.
	Split bool
	// Mode is that of the VFO being listened to.
	Mode shack.Mode
	// ModeName is the mode as the server spells it, such as "PKTUSB" or "DigiU".
	ModeName string
	// ReportsPTT is false for a receiver, or a rig whose PTT cannot be read.
	ReportsPTT bool
	// Transmitting is true while PTT is on, by whatever means.
	Transmitting bool
}

// Client is a connection to one server. It is safe for concurrent use.
type Client struct{ rig *rig.Client[State, *session] }

// New returns a client for host or host:port. It does no I/O.
func New(addr string, cfg Config) *Client {
	if cfg.Open == nil {
		cfg.Open = link.TCP(DefaultPort)
	}
	return &Client{rig.New(rig.Config[State, *session]{
		Name: "rigctld", Addr: addr, Open: cfg.Open, Logger: cfg.Logger, TXLimit: cfg.TXLimit,
		Interval: cmp.Or(cfg.PollInterval, 5*time.Millisecond), Frames: rig.Delimited("\n", maxLine),
		Session: func(w *rig.Wire, previous *session) *session {
			s := &session{wire: w, timeout: cmp.Or(cfg.Timeout, 2*time.Second), silent: map[string]int{}}
			if previous != nil {
				s.silent = previous.silent
			}
			return s
		},
		Link: func(s *State) *shack.Link { return &s.Link },
		View: func(s State) shack.RadioState { return rig.View(s.Link, s.TXFrequency, s.Mode, s.Transmitting) },
	})}
}

// Dial makes one link and returns once the state is filled. The context bounds
// only the connecting.
func Dial(ctx context.Context, addr string, cfg Config) (*Client, error) {
	c := New(addr, cfg)
	if err := c.rig.Dial(ctx); err != nil {
		return nil, err
	}
	return c, nil
}

// Run keeps the link up until ctx ends. It then returns nil, having released a key-down of ours.
func (c *Client) Run(ctx context.Context) error { return c.rig.Run(ctx) }

// Close ends the link and waits, having released a key-down of ours.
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
