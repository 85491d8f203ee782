package bridge

import (
	"context"
	"errors"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

// keyLevel is what we know of the amplifier's key.
type keyLevel uint8

const (
	keyOff     keyLevel = iota
	keyOn               // confirmed
	keyUnknown          // a command may or may not have arrived
)

// over is the transmission in hand.
type over struct {
	Transmission
	path      shack.RadioState // the radio as it was prepared for
	active    bool             // its end has not been handled
	prepared  bool
	wasInLine bool
	readyAt   time.Time // the end of the lead
	readySent bool
	radiated  bool // RF was seen
}

// sequencer works the key and the interlock, on one goroutine. It acts on how
// things stand, not on events, and never logs.
type sequencer struct {
	*Engine
	life   context.Context // ends with the engine
	safe   context.Context // never ends: making safe must not be cancelled
	urgent window
	timer  *time.Timer
	next   time.Time // when to look again; zero if nothing is due

	tx           over
	key          keyLevel
	inherited    bool
	keyedAt      time.Time
	crossedAt    time.Time // when a "ready" last went unused
	releaseAt    time.Time // no unkey or standby before this
	blockedUntil time.Time
	// stopUnanswered keeps a carrier stop for the next link. On this one, each
	// further try would hold up the key.
	stopUnanswered bool
}

func newSequencer(e *Engine) *sequencer {
	return &sequencer{Engine: e, timer: time.NewTimer(time.Hour)}
}

func (s *sequencer) run(ctx context.Context) error {
	s.life, s.safe = ctx, context.WithoutCancel(ctx)
	err := task.Do(func() error {
		for ctx.Err() == nil {
			s.step()
			s.sleep(ctx)
		}
		return nil
	})
	return errors.Join(err, task.Do(s.cutForStop), task.Do(s.unkeyForStop))
}

func (s *sequencer) step() {
	s.next = time.Time{}
	if !s.blockedUntil.IsZero() && s.reached(s.blockedUntil) {
		s.blockedUntil = time.Time{}
	}
	radio := s.gate.view()
	s.inherit(radio)
	if !onAir(radio.RadioState) {
		s.finish(radio)
		s.publish(radio)
		s.wakeLanes()
		return
	}
	unanswered := radio.Phase == shack.Requesting && !s.tx.readySent && !s.tx.Inhibited
	if radio.keyDown != s.tx.Number || !s.tx.prepared || unanswered && !samePath(radio.RadioState, s.tx.path) {
		s.begin(radio)
	}
	if s.tx.prepared {
		s.tx.radiated = radio.radiated
		s.supervise(radio)
		s.publish(radio)
	}
}

// inherit takes over, once, a key that a killed process has left to its dead-man timer.
func (s *sequencer) inherit(radio radioView) {
	remote, ok := s.cfg.Key.(shack.RemoteSwitch)
	if s.inherited || !ok || !radio.Connected || radio.Phase == shack.Transmitting {
		return
	}
	key := remote.SwitchState()
	if s.inherited = key.Connected; s.inherited && s.key == keyOff && (key.On || s.cfg.amplifierState().Keyed) {
		s.key = keyUnknown
	}
}

// reached reports whether t has come, and otherwise arranges a step for then.
func (s *sequencer) reached(t time.Time) bool {
	if !time.Now().Before(t) {
		return true
	}
	if s.next.IsZero() || t.Before(s.next) {
		s.next = t
	}
	return false
}

// sleep waits for news, the next due time, or the end of ctx.
func (s *sequencer) sleep(ctx context.Context) {
	var due <-chan time.Time
	if !s.next.IsZero() {
		s.timer.Reset(time.Until(s.next))
		due = s.timer.C
	}
	select {
	case <-s.wake:
	case <-due:
	case <-ctx.Done():
	}
}

// await waits until done is true, ctx ends, or the time limit, if not zero, has
// come.
func (s *sequencer) await(ctx context.Context, limit time.Time, done func() bool) {
	if done() {
		return
	}
	defer s.wake.Raise() // the news that we consume is owed to the next step
	for ctx.Err() == nil && (limit.IsZero() || !s.reached(limit)) {
		s.next = limit
		s.sleep(ctx)
		if done() {
			return
		}
	}
}

func (s *sequencer) publish(radio radioView) {
	s.hub.Update(func(state *State) {
		state.Radio, state.Keyed, state.BlockedUntil = radio.RadioState, s.key == keyOn, s.blockedUntil
		if s.tx.prepared {
			state.Transmission = s.tx.Transmission
		}
	})
}

// finish winds a transmission up once RF has ended or the radio is lost.
func (s *sequencer) finish(radio radioView) {
	if s.tx.active {
		s.tx.active = false
		hold := s.cfg.KeyTail
		if radio.Connected && s.withdraw(radio.radiated && radio.keyDown == s.tx.Number) {
			hold = max(hold, rfGrace)
		}
		if s.tx.Reason != InLine {
			hold = 0
		}
		s.releaseAt = time.Now().Add(hold)
		if s.ampLane != nil && s.tx.Reason != InLine && s.cfg.amplifierState().Band != radio.Band {
			s.ampLane.forget()
		}
	}
	if s.key == keyOn && radio.Connected {
		if !s.reached(s.releaseAt) || onAir(s.cfg.radioState()) { // the next key-down is on its way to us
			return
		}
	}
	if s.key == keyOn || s.key == keyUnknown && s.keyState().Connected && s.reached(s.releaseAt) {
		_ = s.release(s.unkey) // it is tried again
	}
	s.endCarrier(radio)
	s.gate.open(radio.keyDown)
}

// withdraw takes back a "ready" that may have crossed the unkey, as it would let
// the next request through unasked. RF shows that it came in time, unless an
// earlier one may have caused that RF.
func (s *sequencer) withdraw(radiated bool) bool {
	if !s.tx.readySent || radiated && s.tx.Start.Sub(s.crossedAt) > crossedFor {
		return false
	}
	if !radiated {
		s.crossedAt = time.Now()
	}
	s.setReady(false)
	return true
}

// endCarrier makes up for a carrier stop that a lost link swallowed.
func (s *sequencer) endCarrier(radio radioView) {
	if !radio.Connected && s.stopUnanswered {
		s.stopUnanswered = false
		s.stopCarrier.Store(true)
	}
	if carrier, ok := s.cfg.Radio.(shack.Carrier); ok && radio.Connected && s.stopCarrier.Swap(false) {
		if err := s.urgently(func(ctx context.Context) error { return carrier.SetCarrier(ctx, false) }); err != nil {
			s.stopCarrier.Store(errors.Is(err, shack.ErrNotConnected))
			s.stopUnanswered = errors.Is(timedOut(err), shack.ErrTimeout)
		}
	}
}

// urgently runs a step toward safety, on a deadline of its own.
func (s *sequencer) urgently(do func(ctx context.Context) error) error {
	defer s.urgent.close()
	return do(s.urgent.open(s.safe, time.Now().Add(confirmWithin)))
}

// release runs an unkey or a standby urgently, and after a failure arranges the next try.
func (s *sequencer) release(do func(ctx context.Context) error) error {
	err := s.urgently(do)
	if err != nil && !errors.Is(err, errors.ErrUnsupported) {
		s.releaseAt = time.Now().Add(retryPause)
		s.reached(s.releaseAt)
	}
	return err
}

func (s *sequencer) unkey(ctx context.Context) error { return s.setKey(ctx, false) }

func (s *sequencer) setKey(ctx context.Context, on bool) error {
	s.key = keyUnknown
	if err := s.cfg.Key.Set(ctx, on); err != nil {
		return err
	}
	s.key = keyOff
	if on {
		s.key, s.keyedAt = keyOn, time.Now()
	}
	return nil
}

// setReady needs no retry: it fails only with the radio's link, which ends the transmission.
func (s *sequencer) setReady(ready bool) {
	if interlock, ok := s.cfg.Radio.(shack.Interlock); ok && s.tx.path.Interlocked {
		_ = s.urgently(func(ctx context.Context) error { return interlock.SetReady(ctx, ready) })
	}
}

// cutForStop has the radio end its RF, if it will, before the last unkey.
func (s *sequencer) cutForStop() error {
	if s.key == keyOff || !s.tx.active || !s.tx.path.Interlocked {
		return nil
	}
	s.tx.Reason, s.tx.Inhibited = Stopped, true
	s.setReady(false)
	s.await(s.safe, time.Now().Add(rfGrace), func() bool { return !onAir(s.cfg.radioState()) })
	return nil
}

func (s *sequencer) unkeyForStop() error {
	if s.key != keyOff {
		if err := s.urgently(s.unkey); err != nil {
			s.note("the amplifier may still be keyed", err)
		}
	}
	s.publish(s.gate.view())
	return nil
}
