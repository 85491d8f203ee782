package tci

import (
	"time"

	"github.com/shackkit/shack"
)

// settler keeps the transmitter in its old band until a new one has lasted.
// ExpertSDR3 passes through wrong frequencies when it changes band, and each
// would move an amplifier's relays.
type settler struct {
	wait time.Duration
	due  func() // has filter called again

	shown Transmit
	band  shack.Band // the one that is settling
	since time.Time
	timer *time.Timer // nil unless one is
}

func (s *settler) filter(tx Transmit) Transmit {
	band := tx.Frequency.Band()
	switch {
	case s.wait < 0 || tx.Keyed || s.shown.Frequency == 0 || band == s.shown.Frequency.Band():
	case s.timer == nil || band != s.band:
		s.stop()
		s.band, s.since = band, time.Now()
		s.timer = time.AfterFunc(s.wait, s.due)
		fallthrough
	case time.Since(s.since) < s.wait:
		s.shown.Keyed, s.shown.Tuning = false, false
		return s.shown
	}
	s.stop()
	s.shown = tx
	return tx
}

func (s *settler) stop() {
	if s.timer != nil {
		s.timer.Stop()
		s.timer = nil
	}
}
