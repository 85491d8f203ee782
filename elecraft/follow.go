package elecraft

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

// followTickets numbers the calls of follow.
var followTickets atomic.Int64

// follow selects band, through the frequency command format if there is one
// and f lies in the band. The session remembers the kilohertz last confirmed,
// or a negative ticket while a change is unconfirmed and the state may be old.
func (c *core[S]) follow(ctx context.Context, band shack.Band, f shack.Frequency, format string,
	where func(S) (shack.Band, shack.Frequency),
) error {
	if band == shack.NoBand {
		return nil
	}
	if !bands.Has(band) {
		return fmt.Errorf("%w: a %s does not work %v", shack.ErrInvalid, c.name, band)
	}
	s, err := c.powered()
	if err != nil {
		return err
	}
	const bandOnly = 1
	kHz := int64(bandOnly)
	if format != "" && f.Band() == band {
		kHz = int64(f.Kilohertz())
	}
	last := s.followed.Load()
	onBand, at := where(c.hub.Get())
	if last == 0 {
		last = int64(at.Kilohertz())
	}
	if onBand == band && last >= 0 && (kHz == bandOnly || kHz == last) {
		return nil
	}
	text := fmt.Sprintf("%sBN%02d;", c.prefix, BandNumber(band))
	if kHz != bandOnly {
		text = fmt.Sprintf(format, kHz)
	}
	ticket := -followTickets.Add(1)
	s.followed.Store(ticket)
	sent := time.Now()
	var again time.Duration
	if c.guarded { // RF too short for the radio to report may have cost the command
		again = replyWait
	}
	err = c.insist(ctx, s, c.cfg.Timeout, again, text, c.prefix+"BN", func(state S) bool {
		onBand, _ := where(state)
		return onBand == band
	})
	switch {
	case err != nil:
	case onBand == band:
		if err = task.Sleep(ctx, memoryTime); err == nil && c.guarded && kHz != bandOnly {
			err = c.repeatIfIgnored(ctx, s, text, func(state S) bool {
				_, at := where(state)
				return int64(at.Kilohertz()) == kHz
			})
		}
	case kHz != bandOnly: // its band button may have got there first, unseen
		err = task.Sleep(ctx, memoryTime-time.Since(sent))
	}
	if err == nil {
		s.followed.CompareAndSwap(ticket, kHz)
	}
	return err
}

// repeatIfIgnored reads a guarded tuner's frequency back, and sends text once
// more if it has not arrived. It does not insist: the tuner may have counted RF.
func (c *core[S]) repeatIfIgnored(ctx context.Context, s *session, text string, arrived func(S) bool) error {
	if err := c.get(ctx, s, "", "F"); err != nil || arrived(c.hub.Get()) {
		return unlessMissed(err)
	}
	if err := unlessMissed(c.get(ctx, s, text, "F")); err != nil {
		return err
	}
	return task.Sleep(ctx, memoryTime)
}
