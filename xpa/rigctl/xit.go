package rigctl

import (
	"context"
	"strconv"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/rig"
)

const (
	xitInterval = 500 * time.Millisecond
	maxOffset   = 100 * shack.KHz
	// xitProbe is the entry in session.silent of a server that was upset by the question.
	xitProbe = "XIT"
)

// xit is the transmit offset. It takes two queries, since "z" gives the knob's
// position even while XIT is off, and on many rigs that knob is RIT's too.
type xit struct {
	offered bool
	offset  shack.Frequency // 0 while it is off
	on      bool            // the switch has just been read as on, so the knob is next
	due     rig.Due
}

// probeXIT asks once for each link, as a rig may take seconds to refuse. Whatever
// goes wrong costs XIT alone. "z" comes first because a server that reads letters
// and lacks "u" would take the T of "u XIT" for the command that keys.
func (s *session) probeXIT(ctx context.Context) error {
	if !s.splitWorks || s.ignores(xitProbe) {
		return nil
	}
	var on bool
	offset, err := s.askOffset(ctx)
	if err == nil {
		on, err = s.askXIT(ctx)
	}
	switch {
	case refused(err):
		return nil
	case err != nil:
		s.silent[xitProbe]++
		return rig.ErrReopen
	case on:
		s.xit.offset = offset
	}
	s.xit.offered = true
	s.xit.due.In(xitInterval)
	return nil
}

// readXIT puts one query, and keeps what it knows if that is refused.
func (s *session) readXIT(ctx context.Context) (err error) {
	var offset shack.Frequency
	if s.xit.on {
		s.xit.on = false
		offset, err = s.askOffset(ctx)
	} else if s.xit.on, err = s.askXIT(ctx); s.xit.on {
		return nil
	}
	s.xit.due.In(xitInterval)
	if err == nil {
		s.xit.offset = offset
	} else if refused(err) {
		return nil
	}
	return err
}

func (s *session) askXIT(ctx context.Context) (bool, error) {
	lines, err := s.exchange(ctx, "u", 1, "XIT")
	if err != nil {
		return false, err
	}
	return parseFlag(lines[0])
}

func (s *session) askOffset(ctx context.Context) (shack.Frequency, error) {
	lines, err := s.exchange(ctx, "z", 1)
	if err != nil {
		return 0, err
	}
	return parseOffset(lines[0])
}

func parseOffset(line string) (shack.Frequency, error) {
	hz, err := strconv.Atoi(line)
	if offset := shack.Frequency(hz); err == nil && -maxOffset <= offset && offset <= maxOffset {
		return offset, nil
	}
	return 0, unexpected(line, "an offset")
}
