// Package dmr003 drives the DMR003 FM module, as built into the HOTWAV Hyper 8
// Ultra phone, through its control port, its audio port and its power and PTT lines.
//
// [Dial] switches a module on. A [Client] from [New] starts switched off: run it,
// and call [Client.SetPower]. Receive with [Client.Audio]. To transmit, call
// [Client.SetPTT], [Client.Play] and SetPTT again. A client is also a transceiver
// for package github.com/shackkit/shack/iwi.
//
// The key is released on every failure, on loss of either port, at the TX limit,
// and when the client stops. If the module transmits on, its power is cut.
package dmr003

import (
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
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/iwi/dmr003/internal/wire"
)

// Client is a connection to one module. It is safe for concurrent use.
type Client struct {
	control, audio string
	cfg            Config
	hub            *watch.Hub[facts]
	sound          *watch.Stream[wire.Block]
	loop           *link.Loop
	session        atomic.Pointer[session] // nil unless the module is ready

	turn lock // held to set the module up, change a setting or key down
}

// New returns a client for the module on two serial ports, or on the TCP
// addresses of a serial server. On the phone they are /dev/ttyS0 and /dev/ttyS1.
// It does no I/O.
func New(control, audio string, cfg Config) *Client {
	cfg.MicGain = cmp.Or(cfg.MicGain, 10)
	cfg.KeyLead = max(0, cmp.Or(cfg.KeyLead, 200*time.Millisecond))
	cfg.KeyTail = max(0, cmp.Or(cfg.KeyTail, 200*time.Millisecond))
	cfg.RetuneWait = max(0, cmp.Or(cfg.RetuneWait, time.Second))
	cfg.TXLimit = cmp.Or(cfg.TXLimit, 120*time.Second)
	cfg.Timeout = cmp.Or(cfg.Timeout, 2*time.Second)
	cfg.Logger = logs.OrSilent(cfg.Logger)
	c := &Client{control: control, audio: audio, cfg: cfg, sound: watch.NewStream[wire.Block](), turn: newLock()}
	c.hub = watch.NewHub(facts{State: State{Frequency: 144800 * shack.KHz, Volume: wire.ChannelVolume, Status: StatusUnknown}}, isEdge)
	c.loop = link.NewLoop(c.serve, c.down, cfg.Logger)
	return c
}

// Dial switches the module on, at 144.8 MHz with the squelch open, and returns
// once it is ready. The context bounds only that wait.
func Dial(ctx context.Context, control, audio string, cfg Config) (*Client, error) {
	c := New(control, audio, cfg)
	if err := c.validate(); err != nil {
		return nil, err
	}
	c.update(func(f *facts) { f.wanted = true })
	if err := c.loop.Dial(ctx); err != nil {
		return nil, err
	}
	return c, nil
}

// Run switches the module off, then serves [Client.SetPower], and restarts a module
// that is lost while on. When ctx ends it unkeys and switches off, and returns nil
// unless a line failed to do that.
func (c *Client) Run(ctx context.Context) error {
	if err := c.validate(); err != nil {
		return err
	}
	return errors.Join(c.loop.Run(ctx), c.hub.Get().hazard)
}

// Close unkeys, switches the module off and waits.
func (c *Client) Close() error {
	c.loop.Close()
	c.hub.Close()
	c.sound.Close()
	return c.hub.Get().hazard
}

// Audio yields received sound, 8 kHz mono, in blocks of 10 ms that are valid until
// the next. There is none while the squelch is closed. It lasts through power
// cycles and lost links, and ends as a watch does.
func (c *Client) Audio(ctx context.Context) iter.Seq2[[]int16, error] {
	return func(yield func([]int16, error) bool) {
		var own wire.Block
		for block, err := range c.sound.Events(ctx) {
			if err != nil {
				yield(nil, err)
				return
			}
			if own = block; !yield(own[:], nil) {
				return
			}
		}
	}
}

func (c *Client) validate() error {
	if c.control == "" || c.audio == "" || c.control == c.audio {
		return fmt.Errorf("%w: the module needs two ports, control and audio", shack.ErrInvalid)
	}
	return c.cfg.Validate()
}

// ready returns the session, or why there is none.
func (c *Client) ready() (*session, error) {
	if s := c.session.Load(); s != nil {
		return s, nil
	}
	switch f := c.hub.Get(); {
	case !f.wanted:
		return nil, errOff
	case f.Err != nil:
		return nil, fmt.Errorf("the module is %w: %w", shack.ErrNotConnected, f.Err)
	}
	return nil, fmt.Errorf("%w: the module is starting", shack.ErrNotConnected)
}

var errOff = fmt.Errorf("%w: the module is switched off", shack.ErrNotConnected)
