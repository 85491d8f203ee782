package tci

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/watch"
)

// DefaultPort is that of ExpertSDR3, Thetis and AetherSDR. ExpertSDR2, deskHPSDR
// and Quisk listen on 40001.
const DefaultPort = 50001

// Config holds the settings of a [Client]. The zero value works.
type Config struct {
	// Timeout bounds each command; 0 means 2 s.
	Timeout time.Duration
	// Settle is how long the transmit frequency must stay in a new band before it
	// is published, as servers other than Thetis pass through wrong ones. A
	// key-down ends the wait.
	// 0 means 200 ms, and a negative value means no wait.
	Settle time.Duration
	// Receiver is taken to be the one that will transmit, where the server does
	// not say and none has been keyed.
	Receiver int
	// Token is presented to a [Server] that asks for one.
	Token string
	// Logger gets link events, and traffic at debug level; nil means silent.
	Logger *slog.Logger
	// Open replaces the TCP dialler. It is given host:port.
	Open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
}

// Client is a connection to one TCI server. By itself it only reads: it never
// switches the radio on. Whatever it keyed it unkeys when it stops, or first
// thing on the next link if the old one broke. It is safe for concurrent use.
type Client struct {
	addr    string
	cfg     Config
	hub     *watch.Hub[State]
	loop    *link.Loop
	session atomic.Pointer[session] // nil while the link is down
	debts   debts
}

var _ interface {
	shack.Radio
	shack.Transmitter
	shack.Carrier
	shack.PowerControl
	shack.Runner
} = (*Client)(nil)

// New returns a client for host, host:port or ws://host:port. It does no I/O.
func New(addr string, cfg Config) *Client {
	cfg.Timeout = cmp.Or(cfg.Timeout, 2*time.Second)
	cfg.Settle = cmp.Or(cfg.Settle, 200*time.Millisecond)
	cfg.Logger = logs.OrSilent(cfg.Logger)
	if cfg.Open == nil {
		cfg.Open = link.TCP(DefaultPort)
	}
	c := &Client{addr: addr, cfg: cfg, hub: watch.NewHub(State{}, edge)}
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

// Run keeps the link up until ctx ends, then unkeys what it keyed and returns nil.
func (c *Client) Run(ctx context.Context) error { return c.loop.Run(ctx) }

// Close unkeys what the client keyed, ends the link and waits.
func (c *Client) Close() error {
	c.loop.Close()
	c.hub.Close()
	return nil
}

// State returns the present state.
func (c *Client) State() State { return c.hub.Get() }

// Watch yields the present state, then changes.
func (c *Client) Watch(ctx context.Context) iter.Seq2[State, error] { return c.hub.Watch(ctx) }

// RadioState returns the transmitter's state. TCI reports a key-down once RF is
// on, so there is no interlock. DriveWatts and Antenna are unknown.
func (c *Client) RadioState() shack.RadioState { return c.State().radio() }

// WatchRadio yields the transmitter's present state, then changes. Meters and
// the receivers' other settings do not count.
func (c *Client) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return func(yield func(shack.RadioState, error) bool) {
		var last shack.RadioState
		first := true
		for state, err := range c.Watch(ctx) {
			radio := state.radio()
			last.At = radio.At
			// Errors need not be comparable, so each failed dial counts as a change.
			if err == nil && !first && radio.Err == nil && radio == last {
				continue
			}
			last, first = radio, false
			if !yield(radio, err) {
				return
			}
		}
	}
}

func (c *Client) serve(ctx context.Context, up func()) error {
	target, err := hostPort(c.addr)
	if err != nil {
		return err
	}
	if !fits('r', int64(c.cfg.Receiver)) {
		return fmt.Errorf("%w: receiver %d: want 0 to %d", shack.ErrInvalid, c.cfg.Receiver, maxReceivers-1)
	}
	stream, err := c.cfg.Open(ctx, target)
	if err != nil {
		return err
	}
	conn := link.NewConn(stream, silence, logs.OrSilent(nil)) // the session traces messages instead of frames
	defer conn.Close()
	ws, err := upgrade(ctx, conn, target, c.cfg.Token)
	if err != nil {
		return err
	}
	defer func() { _ = ws.CloseNow() }() // it may be closed already
	s := newSession(c, conn, ws)
	defer s.end()
	return conn.Serve(ctx, s.read, func(ctx context.Context) error { return s.work(ctx, up) })
}

func (c *Client) down(cause error) {
	c.hub.Set(State{Link: shack.Link{At: time.Now(), Err: cause}})
}

func (c *Client) live() (*session, error) {
	if s := c.session.Load(); s != nil {
		return s, nil
	}
	return nil, shack.ErrNotConnected
}
