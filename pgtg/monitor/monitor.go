// Package monitor keeps a second receiver on the station's frequency and mode, so
// that the operator can hear what goes on the air.
//
// Make a [Client] with [New], run it, and call [Client.Track] whenever the radio's
// state changes. It only ever sends frequency and mode, and asks nothing.
package monitor

import (
	"cmp"
	"context"
	"io"
	"iter"
	"log/slog"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/serialport"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// DefaultPort is the TCP port of an address that names none.
const DefaultPort = 5000

const (
	// refresh brings back a receiver that was off, or was tuned away.
	refresh = 15 * time.Second
	// spacing leaves a one-wire bus free for the answer, and thins out a spinning dial.
	spacing = 70 * time.Millisecond
)

// Protocol is the language of a receiver.
type Protocol uint8

const (
	// CAT is the FA and MD commands of Kenwood, Elecraft and many SDR programs.
	CAT Protocol = iota
	// CIV is Icom's CI-V.
	CIV
)

// Config holds the settings of a [Client]. The zero value works.
type Config struct {
	// Protocol is [CAT] unless set.
	Protocol Protocol
	// Baud is the speed of a serial port; 0 means 9600 for CAT and 19200 for CI-V.
	Baud int
	// CIVAddress is the receiver's address on a CI-V bus; 0 means 0x94.
	CIVAddress uint8
	// Logger gets link events, and traffic at debug level; nil means silent.
	Logger *slog.Logger
	// Open replaces the serial and TCP opener.
	Open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
}

// State tells of the link. As the receiver is asked nothing, Connected only means
// that the link is open. A change of it is an edge.
type State struct{ shack.Link }

// Client is a link to one receiver. It is safe for concurrent use.
type Client struct {
	addr    string
	cfg     Config
	hub     *watch.Hub[State]
	loop    *link.Loop
	wanted  *watch.Hub[tuning]
	changed task.Signal
}

type tuning struct {
	frequency shack.Frequency
	mode      shack.Mode
}

// New returns a client for a serial port, a host or host:port. It does no I/O.
func New(addr string, cfg Config) *Client {
	cfg.Logger, cfg.CIVAddress = logs.OrSilent(cfg.Logger), cmp.Or(cfg.CIVAddress, 0x94)
	if cfg.Open == nil {
		baud := 9600
		if cfg.Protocol == CIV {
			baud = 19200
		}
		cfg.Open = serialport.Opener(cmp.Or(cfg.Baud, baud), DefaultPort)
	}
	c := &Client{addr: addr, cfg: cfg, wanted: watch.NewHub(tuning{}, nil), changed: task.NewSignal()}
	c.hub = watch.NewHub(State{}, func(a, b State) bool { return a.Connected != b.Connected })
	c.loop = link.NewLoop(c.serve, func(cause error) { c.hub.Set(State{shack.Link{At: time.Now(), Err: cause}}) }, cfg.Logger)
	return c
}

// Dial makes one link and returns once it is open. The context bounds only the
// connecting.
func Dial(ctx context.Context, addr string, cfg Config) (*Client, error) {
	c := New(addr, cfg)
	if err := c.loop.Dial(ctx); err != nil {
		return nil, err
	}
	return c, nil
}

// Run keeps the link up until ctx ends, and then returns nil.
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

// Track says where the receiver should be, and never waits. The latest values are
// sent soon, on each new link, and every 15 s. With a frequency of 0 nothing is
// sent, and a mode that the protocol lacks is left out.
func (c *Client) Track(f shack.Frequency, mode shack.Mode) {
	if next := (tuning{f, mode}); next != c.wanted.Get() {
		c.wanted.Set(next)
		c.changed.Raise()
	}
}

func (c *Client) serve(ctx context.Context, up func()) error {
	stream, err := c.cfg.Open(ctx, c.addr)
	if err != nil {
		return err
	}
	conn := link.NewConn(stream, 0, c.cfg.Logger)
	discard := func() error {
		_, err := io.Copy(io.Discard, conn)
		return err
	}
	return conn.Serve(ctx, discard, func(ctx context.Context) error {
		c.hub.Set(State{shack.Link{At: time.Now(), Connected: true}})
		up()
		ticker := time.NewTicker(refresh)
		defer ticker.Stop()
		for sent := (tuning{}); ; {
			wanted := c.wanted.Get()
			for _, command := range c.commands(sent, wanted) {
				if _, err := io.WriteString(conn, command); err != nil {
					return err
				}
				if err := task.Sleep(ctx, spacing); err != nil {
					return err
				}
			}
			sent = wanted
			select {
			case <-c.changed:
			case <-ticker.C:
				sent = tuning{}
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	})
}
