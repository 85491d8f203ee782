package xpa

import (
	"context"
	"errors"
	"iter"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// eachOrLost calls see for every state. A watch that ends, or misses edges, is
// as good as a lost link.
func eachOrLost[T any](ctx context.Context, start func(context.Context) iter.Seq2[T, error], see func(T), lost func(shack.Link)) error {
	for {
		_, err := watch.Until(start(ctx), func(state T) bool {
			see(state)
			return false
		})
		lost(shack.Link{At: time.Now(), Err: err})
		if !errors.Is(err, shack.ErrLagged) {
			<-ctx.Done() // the other modes still work
			return nil
		}
	}
}

func (c *Controller) followRadio(ctx context.Context, mode Mode, radio shack.Radio) error {
	see := func(state shack.RadioState) { c.update(func() { c.sources[mode] = state }) }
	return eachOrLost(ctx, radio.WatchRadio, see, func(link shack.Link) { see(shack.RadioState{Link: link}) })
}

// followPTT acts on the settled level, so a bounce can delay an edge but never
// lose it. A change of the link counts at once.
func (c *Controller) followPTT(ctx context.Context) error {
	var latest shack.InputState // guarded by c.mu, as is since
	var since time.Time
	settled := time.AfterFunc(time.Hour, func() {
		c.update(func() {
			if time.Since(since) >= c.cfg.Debounce {
				c.ptt = latest
			}
		})
	})
	defer settled.Stop()
	see := func(state shack.InputState) {
		c.update(func() {
			switch {
			case c.cfg.Debounce <= 0 || !state.Connected || !latest.Connected:
				c.ptt = state
			case state.Active != latest.Active:
				since = time.Now()
				settled.Reset(c.cfg.Debounce)
			}
			latest = state
		})
	}
	return eachOrLost(ctx, c.cfg.PTT.WatchInput, see, func(link shack.Link) { see(shack.InputState{Link: link}) })
}

// keepTime moves the two counts on, each at its own whole seconds.
func (c *Controller) keepTime(ctx context.Context) error {
	for {
		var next <-chan time.Time
		c.mu.Lock()
		c.settle()
		switch s := &c.now; {
		case s.Transmitting:
			next = time.After(time.Until(c.keyedAt.Add(time.Duration(s.TXSeconds+1) * time.Second)))
		case s.BlockSeconds > 0:
			next = time.After(time.Until(s.station.BlockedUntil.Add(time.Duration(1-s.BlockSeconds) * time.Second)))
		}
		c.mu.Unlock()
		select {
		case <-next:
		case <-c.tick:
		case <-ctx.Done():
			return nil
		}
	}
}
