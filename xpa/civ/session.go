package civ

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/civframe"
	"github.com/shackkit/shack/internal/rig"
)

// tries is how often a request is put, as a collision can destroy it or its reply.
const tries = 3

var errListening = fmt.Errorf("%w: the client only listens", errors.ErrUnsupported)

// session is a stretch of time in which one radio answers.
type session struct {
	wire  *rig.Wire
	cfg   Config
	keyed *Address
	state State
	other shack.Frequency // the VFO that transmits under split

	tuning, mode                            rig.Due
	ptt, split, otherVFO, txFrequency, data optional
}

func (s *session) State() State {
	state := s.state
	state.TXFrequency = state.Frequency
	if state.Split {
		state.TXFrequency = s.other
	}
	return state
}

// fromRadio reports whether a frame is our radio's, or can be if none is known.
// Addresses from E0 up belong to controllers.
func (s *session) fromRadio(f civframe.Frame) bool {
	if from := Address(f.From); s.state.Radio == 0 {
		return from != s.cfg.Controller && from != civframe.Broadcast && from < civframe.Controller
	}
	return Address(f.From) == s.state.Radio
}

// Take uses what the radio announces and, when only listening, what it tells others.
func (s *session) Take(frame string) {
	f := civframe.Parse(frame)
	switch {
	case !s.fromRadio(f):
	case s.cfg.ListenOnly:
		if s.overhear(f.Body) {
			s.state.Radio = Address(f.From)
		}
	case f.To != civframe.Broadcast || s.state.Radio == 0:
	case strings.HasPrefix(f.Body, civframe.TellMode):
		s.mode = rig.Due{} // it lacks the data flag
	case s.state.Split:
		s.tuning = rig.Due{} // it does not say which VFO it means
	default:
		s.overhear(f.Body)
	}
}

// overhear leaves PTT alone: nothing says that anyone will ask for its release.
func (s *session) overhear(body string) bool {
	for _, command := range [...]string{civframe.TellFrequency, civframe.ReadFrequency, civframe.SelectedVFO} {
		if after(body, command, frequency(&s.state.Frequency)) {
			return true
		}
	}
	return after(body, civframe.TellMode, mode(&s.state.Mode)) || after(body, civframe.ReadMode, mode(&s.state.Mode)) ||
		after(body, civframe.Split, split(&s.state.Split)) || after(body, civframe.OtherVFO, frequency(&s.other))
}

// reader takes the data of a reply, and reports whether it is well formed.
type reader func(data string) bool

func after(body, command string, read reader) bool {
	data, ok := strings.CutPrefix(body, command)
	return ok && read(data)
}

// frequency reads a blank memory channel as unknown.
func frequency(to *shack.Frequency) reader {
	return func(data string) bool {
		f, ok := civframe.ParseBCD(data)
		if ok = ok || data == "\xff"; ok {
			*to = f
		}
		return ok
	}
}

func mode(to *shack.Mode) reader {
	return func(data string) bool {
		if len(data) != 1 && len(data) != 2 {
			return false
		}
		*to = civframe.Mode(data[0], false)
		return true
	}
}

// split reads a repeater shift as no split.
func split(to *bool) reader {
	return func(data string) bool {
		if len(data) == 1 {
			*to = data == "\x01"
		}
		return len(data) == 1
	}
}

func flag(to *bool) reader {
	return func(data string) bool {
		ok := data == "\x00" || data == "\x01"
		if ok {
			*to = data == "\x01"
		}
		return ok
	}
}

// request sends body until a reply that begins with answer is read.
func (s *session) request(ctx context.Context, times int, body, answer string, read reader) (err error) {
	if s.cfg.ListenOnly {
		return errListening
	}
	for range times {
		s.wire.Drain(s.Take)
		out := civframe.Frame{To: byte(s.state.Radio), From: byte(s.cfg.Controller), Body: body}
		if err := s.wire.Send(out.Encode()); err != nil {
			return err
		}
		refused := false
		err = s.wire.Await(ctx, s.cfg.Timeout, func(frame string) bool {
			f := civframe.Parse(frame)
			if Address(f.To) != s.cfg.Controller || !s.fromRadio(f) {
				s.Take(frame)
				return false
			}
			if refused = f.Body == civframe.NG; !refused && !after(f.Body, answer, read) {
				return false
			}
			s.state.Radio = Address(f.From)
			return true
		})
		if refused {
			return fmt.Errorf("%w: the radio says NG to % X", shack.ErrRejected, body)
		}
		if !errors.Is(err, shack.ErrTimeout) {
			return err
		}
	}
	return fmt.Errorf("%w: check that the radio is on, and its CI-V address and baud rate", err)
}

func (s *session) get(ctx context.Context, command string, read reader) error {
	return s.request(ctx, tries, command, command, read)
}

func (s *session) set(ctx context.Context, body string) error {
	return s.request(ctx, tries, body, civframe.OK, func(data string) bool { return data == "" })
}
