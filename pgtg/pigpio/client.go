// Package pigpio drives the PgTgPiGpio relay service, which switches the pins
// of a Raspberry Pi over TCP.
//
// Make a [Client] with [New] or [Dial], and use [Client.Output] as the key of an
// amplifier. An output is only ever switched on for 15 seconds at a time and
// then renewed, so it drops by itself if this program dies.
package pigpio

import (
	"cmp"
	"context"
	"io"
	"iter"
	"log/slog"
	"maps"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/watch"
)

// DefaultPort is the service's TCP port.
const DefaultPort = 5555

// Config holds the settings of a [Client]. The zero value works.
type Config struct {
	// Timeout bounds each command; 0 means 2 s. One that runs out ends the link.
	Timeout time.Duration
	// Logger gets link events, and traffic at debug level; nil means silent.
	Logger *slog.Logger
	// Open replaces the TCP dialler.
	Open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
}

// State is what the service last reported. Every change is an edge.
type State struct {
	shack.Link
	// Outputs tells for each output's name whether it is on. Do not change it.
	Outputs map[string]bool
}

// Client is a connection to one relay service, which serves a single client.
// It is safe for concurrent use.
type Client struct {
	addr    string
	cfg     Config
	hub     *watch.Hub[State]
	loop    *link.Loop
	session atomic.Pointer[session] // nil while the link is down

	turn    chan struct{}     // held for each command, and guards claimed
	claimed map[string]*claim // outputs that we may have left on
}

// New returns a client for host or host:port. It does no I/O.
func New(addr string, cfg Config) *Client {
	cfg.Timeout = cmp.Or(cfg.Timeout, 2*time.Second)
	cfg.Logger = logs.OrSilent(cfg.Logger)
	if cfg.Open == nil {
		cfg.Open = link.TCP(DefaultPort)
	}
	c := &Client{addr: addr, cfg: cfg, turn: make(chan struct{}, 1), claimed: map[string]*claim{}}
	c.hub = watch.NewHub(State{}, func(a, b State) bool {
		return a.Connected != b.Connected || !maps.Equal(a.Outputs, b.Outputs)
	})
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

// Run keeps the link up until ctx ends, then switches off what it switched on
// and returns nil.
func (c *Client) Run(ctx context.Context) error { return c.loop.Run(ctx) }

// Close switches off what the client switched on, ends the link and waits.
func (c *Client) Close() error {
	c.loop.Close()
	c.hub.Close()
	return nil
}

// State returns the present state.
func (c *Client) State() State { return c.hub.Get() }

// Watch yields the present state, then changes.
func (c *Client) Watch(ctx context.Context) iter.Seq2[State, error] { return c.hub.Watch(ctx) }

func (c *Client) down(cause error) {
	c.hub.Set(State{Link: shack.Link{At: time.Now(), Err: cause}})
}
