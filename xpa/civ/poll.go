package civ

import (
	"context"
	"errors"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/civframe"
	"github.com/shackkit/shack/internal/rig"
)

const (
	tuningInterval = 150 * time.Millisecond
	modeInterval   = 500 * time.Millisecond
	// The pauses before a query that has never worked is put again.
	refusedInterval = 5 * time.Second
	ignoredInterval = 10 * time.Second
)

// optional is a query that not every radio answers.
type optional struct {
	works   bool
	ignored int // each time holds up the reading of PTT, so it is given up after so many tries
	due     rig.Due
}

// try puts an optional query, and reports whether it was answered.
func (s *session) try(ctx context.Context, o *optional, command string, read reader) (bool, error) {
	if !o.due.Now() || o.ignored == tries || o.ignored > 0 && s.state.Transmitting {
		return false, nil
	}
	times := tries
	if o.ignored > 0 {
		times = 1
	}
	switch err := s.request(ctx, times, command, command, read); {
	case err == nil:
		o.works, o.ignored = true, 0
		return true, nil
	case errors.Is(err, shack.ErrRejected):
		if !o.works {
			o.due.In(refusedInterval)
		}
	case errors.Is(err, shack.ErrTimeout) && !o.works:
		o.ignored++
		o.due.In(ignoredInterval)
	default:
		return false, err
	}
	return false, nil
}

func (s *session) Start(ctx context.Context) error {
	if s.cfg.ListenOnly {
		return nil
	}
	if err := s.get(ctx, civframe.ReadFrequency, frequency(&s.state.Frequency)); err != nil {
		return err
	}
	if err := s.readMode(ctx); err != nil {
		return err
	}
	// Silence must show now, and not hold up the first key-down under split.
	if _, err := s.try(ctx, &s.txFrequency, civframe.TXFrequency, frequency(new(shack.Frequency))); err != nil {
		return err
	}
	return s.Poll(ctx)
}

// Poll reads PTT last. What a radio says of its VFOs during a split transmission
// is not known, so a reading counts only if the radio still receives after it.
func (s *session) Poll(ctx context.Context) (err error) {
	if s.cfg.ListenOnly {
		return nil
	}
	was, other := s.state, s.other
	switch {
	case s.tuning.Now() && !s.mode.Before(s.tuning): // or slow polls would never reach the mode
		err = s.readTuning(ctx)
	case s.mode.Now():
		err = s.readMode(ctx)
	}
	if err == nil {
		err = s.readPTT(ctx)
	}
	if err != nil || was.Transmitting || !s.state.Transmitting {
		return err
	}
	if s.state.Split {
		s.state.Frequency, s.other = was.Frequency, other
	}
	return s.readTuning(ctx) // a program may have changed band just before it keyed
}

func (s *session) readPTT(ctx context.Context) error {
	answered, err := s.try(ctx, &s.ptt, civframe.PTT, flag(&s.state.Transmitting))
	if err == nil && !answered && s.ptt.works {
		return s.get(ctx, civframe.PTT, flag(&s.state.Transmitting)) // a second refusal ends the link
	}
	s.state.ReportsPTT = s.ptt.works
	return err
}

func (s *session) readTuning(ctx context.Context) error {
	defer s.tuning.In(tuningInterval)
	if _, err := s.try(ctx, &s.split, civframe.Split, split(&s.state.Split)); err != nil {
		return err
	}
	if s.state.Split && s.state.Transmitting {
		_, err := s.try(ctx, &s.txFrequency, civframe.TXFrequency, frequency(&s.other))
		return err
	}
	s.other = 0
	err := s.get(ctx, civframe.ReadFrequency, frequency(&s.state.Frequency))
	if err != nil || !s.state.Split {
		return err
	}
	answered, err := s.try(ctx, &s.otherVFO, civframe.OtherVFO, frequency(&s.other))
	if err == nil && !answered {
		_, err = s.try(ctx, &s.txFrequency, civframe.TXFrequency, frequency(&s.other))
	}
	return err
}

func (s *session) readMode(ctx context.Context) error {
	defer s.mode.In(modeInterval)
	var plain shack.Mode
	if err := s.get(ctx, civframe.ReadMode, mode(&plain)); err != nil && !errors.Is(err, shack.ErrRejected) {
		return err
	}
	s.state.Mode = plain
	if plain != shack.ModeUSB && plain != shack.ModeLSB {
		return nil
	}
	code, _, _ := civframe.ModeCode(plain)
	_, err := s.try(ctx, &s.data, civframe.DataMode, func(data string) bool {
		if data != "" {
			s.state.Mode = civframe.Mode(code, data[0] != 0)
		}
		return data != ""
	})
	return err
}
