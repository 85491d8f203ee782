package rig

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
)

const (
	// DefaultTXLimit is the longest key-down of a client that sets no other.
	DefaultTXLimit = 10 * time.Minute
	goodbyeTimeout = 500 * time.Millisecond
	unkeyRetry     = 250 * time.Millisecond
)

// key outlives a session, so that an unkey that is owed goes out on the next.
type key struct {
	owed    bool // a key request may have left, and no unkey was taken since
	held    bool // and its caller was told that it worked
	release Due
}

// SetPTT keys or unkeys the radio, and returns once the state shows it. A key
// request that fails or is abandoned is followed by an unkey. An unkey is sent
// even if ctx has ended, and is awaited for [link.Grace] past that end. Blind, if
// not nil, tells a radio that cannot report PTT.
func (c *Client[S, P]) SetPTT(ctx context.Context, on bool, blind func(S) bool) error {
	d, fresh := c.desk.Load(), context.WithoutCancel(ctx)
	shows := func(s S) bool {
		return blind != nil && blind(s) || on == (c.cfg.View(s).Phase == shack.Transmitting)
	}
	if !on {
		result := make(chan error, 1)
		go func() {
			err := c.submit(fresh, d, false, c.unkey)
			if err == nil {
				err = c.confirm(fresh, "the radio still transmits", shows)
			}
			result <- err
		}()
		return c.named(link.Linger(ctx, result))
	}
	if err := c.submit(ctx, d, true, c.press); err != nil {
		return c.named(err)
	}
	err := c.confirm(ctx, "the radio does not transmit", shows)
	if err != nil {
		_ = c.submit(fresh, d, false, c.unkey) // it stays owed if this fails
	}
	return c.named(err)
}

func (c *Client[S, P]) press(ctx context.Context, session P) error {
	owedBefore := c.key.owed
	c.key.owed = true
	err := session.SetPTT(ctx, true)
	switch {
	case err != nil:
		// A radio that refuses both has no PTT to release.
		if errors.Is(c.unkey(ctx, session), shack.ErrRejected) && errors.Is(err, shack.ErrRejected) {
			c.key.owed = owedBefore
		}
	case !c.key.held:
		c.key.held = true
		c.key.release.In(cmp.Or(c.cfg.TXLimit, DefaultTXLimit))
	}
	return err
}

func (c *Client[S, P]) unkey(ctx context.Context, session P) error {
	err := session.SetPTT(ctx, false)
	c.key.held, c.key.owed = false, c.key.owed && err != nil
	c.key.release.In(unkeyRetry)
	return err
}

// tendKey ends an overlong key-down, and repeats an unkey that was not taken.
func (c *Client[S, P]) tendKey(ctx context.Context, session P) {
	if !c.key.owed || !c.key.release.Now() {
		return
	}
	if c.key.held {
		c.cfg.Logger.Warn("unkeying the radio: the key-down has reached its time limit")
	}
	_ = c.unkey(ctx, session) // it stays owed if this fails
}

func (c *Client[S, P]) goodbye(ctx context.Context, session P) error {
	if !c.key.owed {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), goodbyeTimeout)
	defer cancel()
	err := c.unkey(ctx, session)
	c.key.release = Due{}
	return err
}
