package elecraft

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/rig"
)

const (
	catID          = "017" // of every Elecraft transceiver
	tuningInterval = 100 * time.Millisecond
	// busyLimit is how long a radio may answer "busy" when asked for its PTT.
	busyLimit = 2 * time.Second
)

var errRadioBusy = fmt.Errorf("%w: the radio is busy", shack.ErrRejected)

// catSession is a stretch of time in which one transceiver answers. It leaves
// auto-info as it finds it, since a logger may share the port.
type catSession struct {
	wire          *rig.Wire
	timeout       time.Duration
	state         radioState
	tuning, stale rig.Due
}

func (s *catSession) State() TransceiverState {
	r := s.state
	state := TransceiverState{Frequency: r.a, TXFrequency: r.a, Split: r.split, Mode: r.modeA, TXMode: r.modeA, Transmitting: r.transmitting}
	if r.split {
		state.TXFrequency, state.TXMode = r.b, cmp.Or(r.modeB, r.modeA)
	}
	if r.xit && state.TXFrequency != 0 {
		state.TXFrequency = max(0, state.TXFrequency+r.offset)
	}
	return state
}

func (s *catSession) Take(frame string) { s.apply(frame) }

// apply takes a frame into the state, and returns its name. PTT is left to ask,
// so that every key-down is followed by a reading of the frequency.
func (s *catSession) apply(frame string) (name string, v value) {
	r, v := decode(radioRules, []byte(frame))
	if r == nil {
		return "", v
	}
	if transmitting := s.state.transmitting; r.apply != nil {
		r.apply(&s.state, v)
		s.state.transmitting = transmitting
	}
	return r.name, v
}

// ask sends set, which may be empty, and the GET of that name. "Busy" names no
// command, so behind a SET the GET's own reply is still awaited.
func (s *catSession) ask(ctx context.Context, set, name string) (v value, err error) {
	for range 2 {
		s.wire.Drain(s.Take)
		if err := s.wire.Send(set + name + ";"); err != nil {
			return v, err
		}
		busy := false
		err = s.wire.Await(ctx, s.timeout, func(frame string) bool {
			var got string
			got, v = s.apply(frame)
			busy = busy || got == "?"
			return got == name || busy && set == ""
		})
		if busy {
			return v, errRadioBusy
		}
		if !errors.Is(err, shack.ErrTimeout) {
			return v, err
		}
	}
	return v, fmt.Errorf("%w: check that the radio is on, and the port and baud rate", err)
}

// Start asks for PTT first: the letters of "ID" are commands to the boot loader of
// a KPA500, should that be on this port.
func (s *catSession) Start(ctx context.Context) error {
	for _, name := range [...]string{"TQ", "ID", "IF"} {
		if _, err := s.ask(ctx, "", name); err != nil {
			return err
		}
		if name == "ID" && s.state.id != catID {
			return fmt.Errorf("%w: wrong device: the radio's ID is %s, not Elecraft's %s", shack.ErrInvalid, s.state.id, catID)
		}
	}
	s.stale.In(busyLimit)
	return s.Poll(ctx)
}

func (s *catSession) Poll(ctx context.Context) error {
	v, err := s.ask(ctx, "", "TQ")
	if errors.Is(err, errRadioBusy) && !s.stale.Now() {
		return nil
	}
	if err != nil {
		return err
	}
	s.stale.In(busyLimit)
	edge := v.on() != s.state.transmitting
	s.state.transmitting = v.on()
	if edge && v.on() || !edge && s.tuning.Now() {
		return s.readTuning(ctx)
	}
	return nil
}

// readTuning keeps what it knows while the radio is busy, but not a VFO B that
// has gone unwatched.
func (s *catSession) readTuning(ctx context.Context) error {
	defer s.tuning.In(tuningInterval)
	for _, name := range [...]string{"IF", "FA", "FB", "MD$"} {
		if _, err := s.ask(ctx, "", name); err != nil && !errors.Is(err, errRadioBusy) {
			return err
		}
		if !s.state.split {
			s.state.b, s.state.modeB = 0, ""
			break
		}
	}
	return nil
}

// SetPTT counts an unkey as taken only once the radio receives, since RX has no
// answer of its own.
func (s *catSession) SetPTT(ctx context.Context, on bool) error {
	if on {
		_, err := s.ask(ctx, "TX;", "TQ")
		return err
	}
	for range 20 {
		v, err := s.ask(ctx, "RX;", "TQ")
		if err == nil && !v.on() || err != nil && !errors.Is(err, errRadioBusy) {
			return err
		}
		// Merely a pause; the next ask meets any failure of the link.
		_ = s.wire.Await(ctx, 20*time.Millisecond, func(frame string) bool { s.Take(frame); return false })
	}
	return fmt.Errorf("%w: the radio still transmits", shack.ErrRejected)
}

func catSetting(set string) func(context.Context, *catSession) error {
	return func(ctx context.Context, s *catSession) error {
		s.tuning = rig.Due{}
		_, err := s.ask(ctx, set, "TQ")
		return err
	}
}
