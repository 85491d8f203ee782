// Package rig is what the clients of transceivers share: one goroutine owns the
// link, takes commands ahead of polls, and releases whatever it keyed.
package rig

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// retryPause lies between two tries on a serial port that is kept open.
const retryPause = 500 * time.Millisecond

// ErrReopen from [Session.Start] asks for a new link at once.
var ErrReopen = errors.New("the link must be opened again")

// Session speaks a protocol on one link. Its methods are never called at once.
type Session[S any] interface {
	// Start identifies the radio and reads its state.
	Start(ctx context.Context) error
	// Poll does one short round. An error ends the session.
	Poll(ctx context.Context) error
	// Take gets a frame that came while nothing was asked.
	Take(frame string)
	// SetPTT sends the request and returns once the radio has taken it.
	SetPTT(ctx context.Context, on bool) error
	// State returns what is known, with a zero Link. It is published after each
	// of the other calls, so nobody sees half a round.
	State() S
}

// Config describes a client whose state is S and whose sessions are P.
type Config[S comparable, P Session[S]] struct {
	Name, Addr string
	Open       link.Opener
	Logger     *slog.Logger
	// Interval is the pause between polls.
	Interval time.Duration
	// TXLimit ends a key-down of ours; 0 means [DefaultTXLimit].
	TXLimit time.Duration
	// Frames returns a function that reads one frame after another.
	Frames func(r io.Reader) func() ([]byte, error)
	// Session starts a session. Previous is the one that gave [ErrReopen], or zero.
	Session func(w *Wire, previous P) P
	Link    func(*S) *shack.Link
	View    func(S) shack.RadioState
}

// Client keeps a link to a radio. It is safe for concurrent use.
type Client[S comparable, P Session[S]] struct {
	cfg     Config[S, P]
	hub     *watch.Hub[S]
	loop    *link.Loop
	dialled bool
	desk    atomic.Pointer[desk[P]] // nil while the link is down

	// These belong to the goroutine that serves the link.
	key       key
	published S
}

// New returns a client. It does no I/O.
func New[S comparable, P Session[S]](cfg Config[S, P]) *Client[S, P] {
	cfg.Logger = logs.OrSilent(cfg.Logger)
	c := &Client[S, P]{cfg: cfg}
	c.hub = watch.NewHub(*new(S), func(a, b S) bool { return watch.RadioEdge(cfg.View(a), cfg.View(b)) })
	c.loop = link.NewLoop(c.serve, func(cause error) { c.down(cause) }, cfg.Logger)
	return c
}

// Dial makes one link and returns once the state is filled.
func (c *Client[S, P]) Dial(ctx context.Context) error {
	c.dialled = true
	return c.named(c.loop.Dial(ctx))
}

// Run keeps the link up until ctx ends.
func (c *Client[S, P]) Run(ctx context.Context) error { return c.loop.Run(ctx) }

// Close ends the link and every watch.
func (c *Client[S, P]) Close() error {
	c.loop.Close()
	c.hub.Close()
	return nil
}

// State returns the present state.
func (c *Client[S, P]) State() S { return c.hub.Get() }

// Watch yields the present state, then changes.
func (c *Client[S, P]) Watch(ctx context.Context) iter.Seq2[S, error] { return c.hub.Watch(ctx) }

// RadioState implements [shack.Radio].
func (c *Client[S, P]) RadioState() shack.RadioState { return c.cfg.View(c.State()) }

// WatchRadio implements [shack.Radio].
func (c *Client[S, P]) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return watch.Map(c.Watch(ctx), c.cfg.View)
}

// View returns the station's view of a radio that has no interlock.
func View(l shack.Link, tx shack.Frequency, mode shack.Mode, transmitting bool) shack.RadioState {
	s := shack.RadioState{Link: l, Frequency: tx, Band: tx.Band(), Mode: mode}
	if transmitting {
		s.Phase = shack.Transmitting
	}
	return s
}

func (c *Client[S, P]) named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s at %s: %w", c.cfg.Name, c.cfg.Addr, err)
}

func (c *Client[S, P]) serve(ctx context.Context, up func()) error {
	var session P
	for {
		stream, err := c.cfg.Open(ctx, c.cfg.Addr)
		if err != nil {
			return err
		}
		w := newWire(link.NewConn(stream, 0, c.cfg.Logger))
		read := func() error { return w.read(c.cfg.Frames(w.conn)) }
		reopen := false // kept apart, as a peer that hangs up replaces the error
		err = w.conn.Serve(ctx, read, func(ctx context.Context) error {
			for {
				session = c.cfg.Session(w, session)
				err := c.attend(ctx, w, session, up)
				reopen = errors.Is(err, ErrReopen)
				// Silence must not close a serial port: opening it again would pulse RTS and DTR.
				if ctx.Err() != nil || w.conn.Err() != nil || c.dialled || reopen || !link.IsSerial(c.cfg.Addr) {
					return err
				}
				if c.down(err) {
					c.cfg.Logger.Warn("no link; keeping the port open", "error", err)
				}
				if err := task.Sleep(ctx, retryPause); err != nil {
					return err
				}
				w.Drain(func(string) {})
			}
		})
		if !reopen || errors.Is(err, task.ErrPanic) || ctx.Err() != nil {
			return err
		}
	}
}

func (c *Client[S, P]) publish(state S, always bool) {
	if state == c.published && !always {
		return
	}
	c.published = state
	c.hub.Update(func(s *S) {
		*s = state
		*c.cfg.Link(s) = shack.Link{At: time.Now(), Connected: true}
	})
}

// down publishes the loss of the link, and reports whether it is news.
func (c *Client[S, P]) down(cause error) (news bool) {
	cause = c.named(cause)
	c.hub.UpdateIf(func(s *S) bool {
		before := c.cfg.Link(s).Err
		if news = before == nil || before.Error() != cause.Error(); news {
			*s = *new(S)
			*c.cfg.Link(s) = shack.Link{At: time.Now(), Err: cause}
		}
		return news
	})
	return news
}
