package rigctl

import (
	"context"
	"time"

	"github.com/shackkit/shack"
)

const (
	tuningInterval = 100 * time.Millisecond
	modeInterval   = 250 * time.Millisecond
	// refusedInterval is the pause before a query that never worked is put again.
	refusedInterval = 2 * time.Second
)

// Poll reads PTT, and one other thing if that is due. A key-down is reported only
// with a frequency that was read after it, as programs change band and key at once.
func (s *session) Poll(ctx context.Context) error {
	if s.broken != nil {
		return s.broken
	}
	before := s.state.Transmitting
	if s.ptt.Now() {
		if err := s.readPTT(ctx); err != nil {
			return err
		}
	}
	switch {
	case before && !s.state.Transmitting:
		return nil
	case !before && s.state.Transmitting:
		return s.readTuning(ctx)
	}
	return s.readDue(ctx)
}

// readDue gives the tuning at least every other turn, and the rest to whichever
// has waited longer, so that none starves when polls are far apart.
func (s *session) readDue(ctx context.Context) error {
	other, read := s.mode, s.readMode
	if s.xit.offered && s.xit.due.Before(other) {
		other, read = s.xit.due, s.readXIT
	}
	switch {
	case s.tuning.Now() && (s.tuningNext || !other.Now()):
		s.tuningNext = false
		return s.readTuning(ctx)
	case other.Now():
		s.tuningNext = true
		return read(ctx)
	}
	s.tuningNext = false
	return nil
}

func (s *session) readPTT(ctx context.Context) error {
	lines, err := s.exchange(ctx, "t", 1)
	if refused(err) && !s.state.ReportsPTT {
		s.ptt.In(refusedInterval)
		return nil
	}
	if err != nil {
		return err
	}
	s.state.ReportsPTT = true
	s.state.Transmitting, err = parseFlag(lines[0])
	return err
}

func (s *session) readFrequency(ctx context.Context) error {
	lines, err := s.exchange(ctx, "f", 1)
	if err == nil {
		s.state.Frequency, err = parseHertz(lines[0])
	}
	return err
}

func (s *session) readTuning(ctx context.Context) error {
	defer s.tuning.In(tuningInterval)
	if err := s.readFrequency(ctx); err != nil {
		return err
	}
	if err := s.readSplit(ctx); err != nil {
		return err
	}
	if !s.state.Split {
		s.state.TXFrequency = s.state.Frequency
		return nil
	}
	s.state.TXFrequency = 0
	lines, err := s.exchange(ctx, "i", 1)
	if err == nil {
		s.state.TXFrequency, err = parseHertz(lines[0])
	} else if refused(err) {
		return nil
	}
	return err
}

// readSplit keeps the last answer when it gets none, which at first is "off".
func (s *session) readSplit(ctx context.Context) error {
	if !s.split.Now() {
		return nil
	}
	lines, err := s.exchange(ctx, "s", 2)
	if refused(err) {
		if !s.splitWorks {
			s.split.In(refusedInterval)
		}
		return nil
	}
	if err == nil {
		s.splitWorks = true
		s.state.Split, err = parseFlag(lines[0])
	}
	return err
}

func (s *session) readMode(ctx context.Context) error {
	lines, err := s.exchange(ctx, "m", 2)
	switch {
	case refused(err):
		s.state.Mode, s.state.ModeName = "", ""
		s.mode.In(refusedInterval)
	case err != nil:
		return err
	case !isWord(lines[0]) || lines[0] == "None":
		s.state.Mode, s.state.ModeName = "", ""
		s.mode.In(modeInterval)
	default:
		s.state.Mode, s.state.ModeName = shack.ParseMode(lines[0]), lines[0]
		s.mode.In(modeInterval)
	}
	return nil
}
