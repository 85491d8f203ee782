// Package hardrock drives the HobbyPCB Hardrock-50 amplifier over its serial port.
//
// Make a [Client] with [New] or [Dial]. It is a [shack.Amplifier] that reads
// each band back, and a [shack.OperateControl]. The amplifier has no software
// key, and its port is dead while it transmits: see [Config.Transmitting].
//
// For its FT-817 voltage mode use [github.com/shackkit/shack/xpa.NewMiniPA50].
// Package hardrocksim simulates the amplifier.
package hardrock

import (
	"cmp"
	"context"
	"io"
	"iter"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/serialport"
	"github.com/shackkit/shack/internal/watch"
)

// Config holds the settings of a [Client]. The zero value works.
type Config struct {
	// Baud is the speed of the serial port; 0 means 19200.
	Baud int
	// Timeout bounds each command, and a silence beyond the poll interval; 0 means 2 s.
	Timeout time.Duration
	// Settle is the time that the relays get after a command; 0 means 50 ms, and
	// a negative value none.
	Settle time.Duration
	// Transmitting reports whether the amplifier may be keyed. While it does, the
	// amplifier is not polled and its silence is no loss of the link. If it is
	// nil, the link is down during every longer transmission.
	Transmitting func() bool
	// Logger gets link events, and traffic at debug level; nil means silent.
	Logger *slog.Logger
	// Open replaces the opener for serial ports and TCP.
	Open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
}

// Keying is the amplifier's keying mode, as its display shows it.
type Keying string

// The keying modes.
const (
	// KeyingOff is standby.
	KeyingOff Keying = "OFF"
	// KeyingPTT amplifies while the key line is grounded.
	KeyingPTT Keying = "PTT"
	// KeyingCOR amplifies whenever it senses RF.
	KeyingCOR Keying = "COR"
	// KeyingQRP uses the tuner alone.
	KeyingQRP Keying = "QRP"
)

func (k Keying) amplifies() bool { return k == KeyingPTT || k == KeyingCOR }

// State is what the amplifier last reported. A change of Connected, Band or Keying is an edge.
type State struct {
	shack.Link
	// Band is the selected band. On [shack.NoBand] it does not amplify.
	Band shack.Band
	// Keying is the keying mode.
	Keying Keying
	// Celsius is the heat sink's temperature, whichever unit the display uses.
	Celsius float64
	// Volts is the supply voltage.
	Volts float64
}

// Client is a connection to one amplifier. It is safe for concurrent use.
type Client struct {
	addr    string
	cfg     Config
	hub     *watch.Hub[State]
	loop    *link.Loop
	session atomic.Pointer[session] // nil while the link is down
	usesCOR atomic.Bool             // the mode in which it last amplified
}

// New returns a client for a serial port, or for the host:port of a serial server. It does no I/O.
func New(addr string, cfg Config) *Client {
	cfg.Timeout = cmp.Or(cfg.Timeout, 2*time.Second)
	cfg.Settle = cmp.Or(cfg.Settle, 50*time.Millisecond)
	cfg.Logger = logs.OrSilent(cfg.Logger)
	if cfg.Open == nil {
		cfg.Open = serialport.Opener(cmp.Or(cfg.Baud, 19200), 0)
	}
	c := &Client{addr: addr, cfg: cfg, hub: watch.NewHub(State{}, func(a, b State) bool {
		return a.Connected != b.Connected || a.Band != b.Band || a.Keying != b.Keying
	})}
	c.loop = link.NewLoop(c.serve, c.down, cfg.Logger)
	return c
}

// Dial makes one link and returns once the state is filled. The context bounds
// only the connecting.
func Dial(ctx context.Context, addr string, cfg Config) (*Client, error) {
	c := New(addr, cfg)
	if err := c.loop.Dial(ctx); err != nil {
		return nil, err
	}
	return c, nil
}

// Run keeps the link up until ctx ends, and returns nil.
func (c *Client) Run(ctx context.Context) error { return c.loop.Run(ctx) }

// Close ends the link and waits.
func (c *Client) Close() error {
	c.loop.Close()
	c.hub.Close()
	return nil
}

// State returns the present state.
func (c *Client) State() State { return c.hub.Get() }

// Watch yields the present state, then changes.
func (c *Client) Watch(ctx context.Context) iter.Seq2[State, error] { return c.hub.Watch(ctx) }

// AmplifierState returns the present state as a station needs it. Operate is
// true in the modes PTT and COR. The amplifier never reports that it is keyed.
func (c *Client) AmplifierState() shack.AmplifierState { return amplifierState(c.State()) }

// WatchAmplifier yields that state, then changes.
func (c *Client) WatchAmplifier(ctx context.Context) iter.Seq2[shack.AmplifierState, error] {
	return watch.Map(c.Watch(ctx), amplifierState)
}

func amplifierState(s State) shack.AmplifierState {
	return shack.AmplifierState{
		Link: s.Link, Powered: s.Connected, Operate: s.Keying.amplifies(),
		Band: s.Band, Bands: shack.BandRange(shack.Band160m, shack.Band6m), Celsius: s.Celsius, Volts: s.Volts,
	}
}

func (c *Client) down(cause error) {
	c.hub.Update(func(s *State) { s.Link = shack.Link{At: time.Now(), Err: cause} })
}
