package rigctl

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/rig"
)

// passbandWait is how long a server gets to show that its "m" has a second line.
const passbandWait = 200 * time.Millisecond

// session is one connection.
type session struct {
	wire    *rig.Wire
	timeout time.Duration
	silent  map[string]int // by command, the connections on which it met with silence

	vfoMode  bool
	passband passband
	broken   error // once set, replies can no longer be matched to commands

	state                    State // without XIT
	splitWorks               bool
	xit                      xit
	tuningNext               bool // something else had the last turn
	ptt, split, tuning, mode rig.Due
}

// passband tells whether the reply to "m" has a second line.
type passband int

const (
	passbandUnknown passband = iota
	passbandSent
	passbandMissing
)

func (s *session) State() State {
	state := s.state
	if state.TXFrequency != 0 {
		state.TXFrequency = max(state.TXFrequency+s.xit.offset, 0)
	}
	return state
}

// Take drops a line that nobody asked for, unless it shows that replies lag.
func (s *session) Take(line string) {
	if s.passband == passbandMissing && strings.TrimSpace(line) != "" {
		s.passband = passbandSent
	}
}

// Start learns what the server can do. After silence a late reply could not be
// told from the next, so the rest is asked on a new connection.
func (s *session) Start(ctx context.Context) error {
	steps := []struct {
		name string
		read func(context.Context) error
	}{{`\chk_vfo`, s.readVFOMode}, {"f", s.readFrequency}, {"t", s.readPTT}, {"s", s.readTuning}, {"m", s.readMode}}
	for _, step := range steps {
		err := step.read(ctx)
		if errors.Is(err, shack.ErrTimeout) && step.name != "f" && !s.ignores(step.name) {
			s.silent[step.name]++
			return rig.ErrReopen
		}
		if err != nil {
			return err
		}
	}
	return s.probeXIT(ctx)
}

// vital reports whether an amplifier depends on the command: PTT and split.
func vital(name string) bool { return name == "t" || name == "s" }

// ignores takes one silence for a hiccup if the command is vital.
func (s *session) ignores(name string) bool {
	return s.silent[name] > 1 || s.silent[name] == 1 && !vital(name)
}

func (s *session) readVFOMode(ctx context.Context) error {
	lines, err := s.exchange(ctx, `\chk_vfo`, 1)
	if err == nil {
		s.vfoMode = parseVFOMode(lines[0])
	} else if !refused(err) {
		return err
	}
	return nil
}

// exchange sends one command and returns so many lines, or none for a setting.
func (s *session) exchange(ctx context.Context, name string, count int, args ...string) ([]string, error) {
	if s.broken != nil {
		return nil, s.broken
	}
	if s.ignores(name) {
		return nil, &Error{Code: -4}
	}
	s.wire.Drain(s.Take)
	err := s.wire.Send(s.line(name, args...))
	var lines []string
	if err == nil {
		lines, err = s.reply(ctx, name, count)
	}
	if err != nil && !refused(err) {
		s.broken = fmt.Errorf("%s: %w", name, err)
		return nil, s.broken
	}
	return lines, err
}

func (s *session) line(name string, args ...string) string {
	if s.vfoMode && name != "v" {
		name += " currVFO"
	}
	return strings.Join(append([]string{name}, args...), " ") + "\n"
}

func (s *session) reply(ctx context.Context, name string, count int) ([]string, error) {
	first, err := s.next(ctx, s.timeout)
	if err != nil {
		return nil, err
	}
	code, report := parseReport(first)
	switch {
	case report && (code != 0 || count > 0):
		return nil, &Error{Code: code}
	case report:
		return nil, nil
	case count == 0:
		return nil, unexpected(first, "RPRT")
	case count == 1, name == "m" && s.passband == passbandMissing:
		return []string{first}, nil
	case name == "m" && s.passband == passbandUnknown:
		second, err := s.next(ctx, passbandWait)
		if errors.Is(err, shack.ErrTimeout) {
			s.passband = passbandMissing
			return []string{first}, nil
		}
		s.passband = passbandSent
		return []string{first, second}, err
	}
	second, err := s.next(ctx, s.timeout)
	return []string{first, second}, err
}

func (s *session) next(ctx context.Context, limit time.Duration) (line string, err error) {
	err = s.wire.Await(ctx, limit, func(frame string) bool {
		line = strings.TrimSpace(frame)
		return line != ""
	})
	return line, err
}

func (s *session) SetPTT(ctx context.Context, on bool) error {
	value := "0"
	if on {
		value = "1"
	} else if s.broken != nil {
		_ = s.wire.Send(s.line("T", value)) // it may still get through, but cannot be confirmed
	}
	if _, err := s.exchange(ctx, "T", 0, value); err != nil {
		return err
	}
	s.ptt = rig.Due{}
	return nil
}
