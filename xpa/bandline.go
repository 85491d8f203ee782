package xpa

import (
	"cmp"
	"context"
	"iter"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// restlessSettles is how many settling times the pins may keep changing before they mean no band.
const restlessSettles = 5

// BandLineConfig holds the settings of a [BandLineRadio]. The zero value works.
type BandLineConfig struct {
	// PTT is the radio's key line. Without one the radio never shows a transmission.
	PTT shack.Input
	// Settle is how long the pins must show one band before it counts; 0 means 30 ms.
	Settle time.Duration
}

// BandLineRadio is a radio that shows only its band, as a code on four lines or
// as a voltage. A code or voltage of no band means [shack.NoBand], and so do
// pins that will not come to rest. A key-down waits for a band that is changing;
// the end of a transmission never waits. It is a [shack.Radio], and safe for
// concurrent use.
type BandLineRadio struct {
	cfg     BandLineConfig
	read    func() (shack.Band, shack.Link)
	watches []pinWatch
	hub     *watch.Hub[shack.RadioState]
}

// pinWatch calls changed whenever a pin may have changed, until ctx ends.
type pinWatch func(ctx context.Context, changed func()) error

func newBandLineRadio(cfg BandLineConfig, read func() (shack.Band, shack.Link), watches ...pinWatch) *BandLineRadio {
	cfg.Settle = cmp.Or(cfg.Settle, 30*time.Millisecond)
	return &BandLineRadio{cfg: cfg, read: read, watches: watches, hub: watch.NewHub(shack.RadioState{}, watch.RadioEdge)}
}

// RadioState returns the present state.
func (r *BandLineRadio) RadioState() shack.RadioState { return r.hub.Get() }

// WatchRadio yields the present state, then changes.
func (r *BandLineRadio) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return r.hub.Watch(ctx)
}

// Run follows the pins until ctx ends, and returns nil. It fails if a pin is closed.
func (r *BandLineRadio) Run(ctx context.Context) error {
	defer func() { r.hub.Set(shack.RadioState{Link: shack.Link{At: time.Now(), Err: shack.ErrClosed}}) }()
	group, changed, keys := task.NewGroup(ctx), task.NewSignal(), make(chan shack.InputState)
	for _, watchPin := range r.watches {
		group.Go(func(ctx context.Context) error { return watchPin(ctx, changed.Raise) })
	}
	if r.cfg.PTT != nil {
		group.Go(func(ctx context.Context) error {
			return watch.Each(ctx, r.cfg.PTT.WatchInput, func(s shack.InputState) {
				select {
				case keys <- s:
				case <-ctx.Done():
				}
			})
		})
	}
	group.Go(func(ctx context.Context) error { return r.follow(ctx, changed, keys) })
	return group.Wait()
}

func (r *BandLineRadio) follow(ctx context.Context, changed task.Signal, keys <-chan shack.InputState) error {
	key := shack.InputState{Link: shack.Link{Connected: r.cfg.PTT == nil}}
	filter := bandFilter{settle: r.cfg.Settle}
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		select {
		case key = <-keys:
		case <-changed:
		case <-timer.C:
		case <-ctx.Done():
			return nil
		}
		band, link := r.read()
		if link.Connected {
			link = key.Link
		}
		link.At = time.Now()
		if !link.Connected {
			filter = bandFilter{settle: r.cfg.Settle}
			r.hub.Set(shack.RadioState{Link: link})
			continue
		}
		wait := filter.feed(band, link.At)
		if wait > 0 {
			timer.Reset(wait)
		}
		r.hub.UpdateIf(func(s *shack.RadioState) bool {
			next := shack.RadioState{Link: link, Band: filter.band}
			if key.Active && (wait == 0 || filter.gaveUp(link.At) || s.Phase == shack.Transmitting) {
				next.Phase = shack.Transmitting
			}
			if !filter.decided || !watch.RadioEdge(*s, next) {
				return false
			}
			*s = next
			return true
		})
	}
}

// bandFilter rides out the codes that pins pass through on their way to another.
type bandFilter struct {
	settle  time.Duration
	band    shack.Band // the verdict
	decided bool       // whether there has been one

	seen     shack.Band
	seenAt   time.Time // since when the pins have shown seen
	restless time.Time // since when they have not been at rest; zero if they are
}

// feed takes what the pins show, and returns how long it has yet to hold.
func (f *bandFilter) feed(band shack.Band, now time.Time) (wait time.Duration) {
	if band != f.seen || f.seenAt.IsZero() {
		f.seen, f.seenAt, f.restless = band, now, cmp.Or(f.restless, now)
	}
	wait = max(0, f.settle-now.Sub(f.seenAt))
	switch {
	case wait == 0:
		f.band, f.decided, f.restless = band, true, time.Time{}
	case f.gaveUp(now):
		f.band, f.decided = shack.NoBand, true
	}
	return wait
}

// gaveUp reports whether pins that are not at rest have been so for too long.
func (f *bandFilter) gaveUp(now time.Time) bool {
	return now.Sub(f.restless) >= restlessSettles*f.settle
}
