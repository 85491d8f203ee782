// Package tnc is a client for a KISS TNC, such as Dire Wolf over TCP or a
// hardware TNC on a serial port.
//
// Make a [Client] with [New] or [Dial], transmit with [Client.Send] and receive
// with [Client.Frames]. A client is also a transceiver for package
// github.com/shackkit/shack/iwi.
//
// A TNC has its own modem and keys the radio itself, so it carries no sound and
// cannot tune. KISS has no replies: the client knows only that a frame was handed
// over, and cannot tell a silent TNC from a quiet channel.
package tnc

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/serialport"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/iwi/kiss"
)

// State is the state of the link. A change of Connected is an edge.
type State struct {
	shack.Link
	// Sent and Received count packets, and Damaged the frames that were dropped
	// as too long or wrongly escaped, over all links.
	Sent, Received, Damaged int
}

// Client is a connection to one channel of a TNC. It is safe for concurrent use.
type Client struct {
	addr   string
	cfg    Config
	hub    *watch.Hub[State]
	frames *watch.Stream[[]byte]
	loop   *link.Loop
	conn   atomic.Pointer[link.Conn] // nil while the link is down

	turn    chan struct{} // held for each Send, and guards airFree
	airFree time.Time     // when all that was sent can have left the TNC
}

// New returns a client for host, host:port or a serial port. It does no I/O.
func New(addr string, cfg Config) *Client {
	cfg.Logger = logs.OrSilent(cfg.Logger)
	if cfg.Open == nil {
		cfg.Open = serialport.Opener(cmp.Or(cfg.Baud, 9600), DefaultPort)
	}
	c := &Client{addr: addr, cfg: cfg, frames: watch.NewStream[[]byte](), turn: make(chan struct{}, 1)}
	c.hub = watch.NewHub(State{}, func(a, b State) bool { return a.Connected != b.Connected })
	c.loop = link.NewLoop(c.serve, func(cause error) {
		c.update(func(s *State) { s.Connected, s.Err = false, cause })
	}, cfg.Logger)
	return c
}

// Dial makes one link. The context bounds only the connecting.
func Dial(ctx context.Context, addr string, cfg Config) (*Client, error) {
	c := New(addr, cfg)
	if err := c.loop.Dial(ctx); err != nil {
		return nil, err
	}
	return c, nil
}

// Run keeps the link up until ctx ends, and then returns nil.
func (c *Client) Run(ctx context.Context) error {
	if err := c.cfg.Validate(); err != nil {
		return err
	}
	return c.loop.Run(ctx)
}

// Close ends the link and waits. The TNC stays in KISS mode.
func (c *Client) Close() error {
	c.loop.Close()
	c.hub.Close()
	c.frames.Close()
	return nil
}

// State returns the present state.
func (c *Client) State() State { return c.hub.Get() }

// Watch yields the present state, then changes.
func (c *Client) Watch(ctx context.Context) iter.Seq2[State, error] { return c.hub.Watch(ctx) }

// RadioState returns the link's state: a TNC reports no frequency and no PTT.
func (c *Client) RadioState() shack.RadioState { return radioState(c.State()) }

// WatchRadio yields the present state, then changes.
func (c *Client) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return watch.Map(c.Watch(ctx), radioState)
}

func radioState(s State) shack.RadioState { return shack.RadioState{Link: s.Link} }

// Frames yields the AX.25 frames received from now on, without their FCS. The
// caller may keep them. It lasts through lost links, and ends as a watch does.
func (c *Client) Frames(ctx context.Context) iter.Seq2[[]byte, error] {
	return watch.Map(c.frames.Events(ctx), bytes.Clone)
}

func (c *Client) update(change func(*State)) {
	c.hub.Update(func(s *State) {
		change(s)
		s.At = time.Now()
	})
}

func (c *Client) serve(ctx context.Context, up func()) error {
	setUp, err := c.cfg.setUp()
	if err != nil {
		return err
	}
	stream, err := c.cfg.Open(ctx, c.addr)
	if err != nil {
		return fmt.Errorf("opening the TNC: %w", err)
	}
	conn := link.NewConn(stream, 0, c.cfg.Logger)
	return conn.Serve(ctx, func() error { return c.read(conn) }, func(ctx context.Context) error {
		if len(setUp) > 0 {
			if _, err := conn.Write(setUp); err != nil {
				return err
			}
		}
		c.conn.Store(conn)
		defer c.conn.Store(nil)
		c.update(func(s *State) { s.Connected, s.Err = true, nil })
		up()
		<-ctx.Done()
		return nil
	})
}

func (c *Client) read(conn *link.Conn) error {
	frames := kiss.NewReader(conn)
	for {
		switch f, err := frames.Read(); {
		case errors.Is(err, kiss.ErrDamaged):
			c.cfg.Logger.Debug("dropped a frame", "error", err)
			c.update(func(s *State) { s.Damaged++ })
		case err != nil:
			return err
		case f.Command == kiss.Data && f.Port == c.cfg.Channel && len(f.Data) > 0:
			c.update(func(s *State) { s.Received++ })
			c.frames.Send(f.Data)
		}
	}
}
