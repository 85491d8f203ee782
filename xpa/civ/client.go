// Package civ follows and controls an Icom or Xiegu radio over CI-V, on a serial
// port, a Bluetooth serial port or TCP.
//
// Make a [Client] with [New] or [Dial]. It is a [shack.Radio] that reports the
// transmit frequency under split, and a [shack.Transmitter]. It works with and
// without bus echo, and beside other controllers. Package
// [github.com/shackkit/shack/xpa/civ/civsim] simulates a radio.
package civ

import (
	"cmp"
	"context"
	"io"
	"iter"
	"log/slog"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/civframe"
	"github.com/shackkit/shack/internal/rig"
	"github.com/shackkit/shack/internal/serialport"
)

// Config holds the settings of a [Client]. The zero value works.
type Config struct {
	// Baud is the speed of a serial port; 0 means 19200.
	Baud int
	// Radio is the radio's address on the bus; 0 means whichever is heard first.
	Radio Address
	// Controller is our own address; 0 means E0.
	Controller Address
	// ListenOnly sends nothing. The client then knows no PTT, and no frequency until
	// the radio announces one or tells another controller.
	ListenOnly bool
	// Timeout bounds each of the three tries of a request; 0 means 400 ms.
	Timeout time.Duration
	// PollInterval is the pause between two readings of PTT; 0 means 15 ms.
	PollInterval time.Duration
	// TXLimit ends a key-down made with SetPTT; 0 means 10 minutes.
	TXLimit time.Duration
	// Logger gets link events, and traffic at debug level; nil means silent.
	Logger *slog.Logger
	// Open replaces the serial and TCP opener.
	Open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
}

// State is what the radio last reported, and zero while the link is down. A
// change of Connected, Transmitting or the transmit band is an edge.
type State struct {
	shack.Link
	// Radio is the radio's address, or 0 while none has been heard.
	Radio Address
	// Frequency is that of the VFO being listened to, or 0 if unknown.
	Frequency shack.Frequency
	// TXFrequency is the transmit frequency, or 0 if unknown.
	TXFrequency shack.Frequency
	// Split is true if the radio transmits on the other VFO.
	Split bool
	// Mode is the displayed mode.
	Mode shack.Mode
	// ReportsPTT is false for a radio whose PTT cannot be read.
	ReportsPTT bool
	// Transmitting is true while PTT is on, by whatever means.
	Transmitting bool
}

// Client is a link to one radio. It is safe for concurrent use.
type Client struct {
	rig        *rig.Client[State, *session]
	listenOnly bool
}

// New returns a client for a serial port or host:port. It does no I/O.
func New(addr string, cfg Config) *Client {
	cfg.Controller = cmp.Or(cfg.Controller, civframe.Controller)
	cfg.Timeout = cmp.Or(cfg.Timeout, 400*time.Millisecond)
	if cfg.Open == nil {
		cfg.Open = serialport.Opener(cmp.Or(cfg.Baud, 19200), 0)
	}
	var keyed Address // the radio that an unkey is owed to, if a later session hears none
	return &Client{listenOnly: cfg.ListenOnly, rig: rig.New(rig.Config[State, *session]{
		Name: "CI-V radio", Addr: addr, Open: cfg.Open, Logger: cfg.Logger, TXLimit: cfg.TXLimit,
		Interval: cmp.Or(cfg.PollInterval, 15*time.Millisecond), Frames: civframe.Frames,
		Session: func(w *rig.Wire, _ *session) *session {
			return &session{wire: w, cfg: cfg, keyed: &keyed, state: State{Radio: cfg.Radio}}
		},
		Link: func(s *State) *shack.Link { return &s.Link },
		View: func(s State) shack.RadioState { return rig.View(s.Link, s.TXFrequency, s.Mode, s.Transmitting) },
	})}
}

// Dial makes one link and returns once the state is filled, or with ListenOnly
// once the link is open. The context bounds only the connecting.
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
