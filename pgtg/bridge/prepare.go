package bridge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// begin decides a key-down and brings the station into line with the decision.
// If the radio changes meanwhile, the transmission stays unprepared and the
// next step starts over.
func (s *sequencer) begin(radio radioView) {
	if s.tx.active { // the unkey passed unseen
		s.withdraw(s.tx.radiated)
	}
	movedUnderRF := s.tx.Number == radio.keyDown && s.tx.path.Phase == shack.Transmitting && !samePath(radio.RadioState, s.tx.path)
	s.tx = over{Transmission: Transmission{Number: radio.keyDown, Start: radio.since}, path: radio.RadioState, active: true}
	s.releaseAt = time.Time{}
	if !s.blockedUntil.IsZero() {
		s.tx.prepared, s.tx.Reason = true, TXLimit
		s.cut(radio)
		return
	}
	if movedUnderRF {
		s.tx.prepared, s.tx.Reason = true, BandChanged
		return
	}
	within := trailWithin
	if radio.Interlocked {
		within = confirmWithin
	}
	err := s.prepare(s.window.open(s.life, radio.since.Add(within)), radio)
	s.window.close()
	s.gate.invite(radio)
	if s.life.Err() != nil || err != nil && (errors.Is(err, errSuperseded) || s.gate.view().supersedes(radio)) {
		return
	}
	s.tx.prepared = true
	if err != nil {
		if s.tx.Reason == InLine {
			s.tx.Reason = Unconfirmed
		}
		s.tx.Err, s.tx.Inhibited = err, radio.Interlocked && radio.Phase == shack.Requesting
	}
	if s.tx.Reason == Unreachable && s.cfg.InhibitWhenUnreachable && radio.Interlocked {
		s.cut(radio)
	}
	s.tx.wasInLine = s.tx.Reason == InLine
}

var errSuperseded = errors.New("the radio has moved on")

// prepare sets the transmission's reason. An error means that RF would not be
// safe, with or without the amplifier.
func (s *sequencer) prepare(ctx context.Context, radio radioView) error {
	if err := s.awaitCommands(ctx, radio); err != nil {
		s.tx.Reason = RelaysMoving
		return err
	}
	s.tx.Reason, s.tx.Err = s.judge(radio)
	if s.tx.Reason == InLine {
		return s.bringIn(ctx, radio)
	}
	if radio.Phase == shack.Transmitting {
		return nil // supervise keeps the amplifier out
	}
	return s.goBarefoot(ctx, radio)
}

// awaitCommands lets relays that a client set moving come to rest before RF.
func (s *sequencer) awaitCommands(ctx context.Context, radio radioView) error {
	if radio.Phase != shack.Requesting {
		return nil
	}
	var limit time.Time
	if amp := s.cfg.amplifierState(); s.cfg.Amplifier != nil && (!amp.Connected || !amp.Powered) {
		limit = radio.since.Add(barefootPatience) // starting it takes seconds
	}
	s.await(ctx, limit, func() bool { return !s.gate.commanding() })
	return timedOut(ctx.Err())
}

// judge returns why the amplifier cannot serve this key-down, or InLine.
func (s *sequencer) judge(radio radioView) (Reason, error) {
	amp := s.cfg.amplifierState()
	reason, detail := s.obstacle(radio.RadioState, amp)
	onBand, rf := amp.Band == radio.Band, radio.Phase == shack.Transmitting
	switch {
	case reason != InLine:
		return reason, detail
	case rf && !onBand && (s.cfg.wired() || s.key == keyOff && amp.Keyed):
		return WrongBand, nil
	case s.cfg.wired():
		return InLine, nil
	case radio.unseen, rf && radio.Interlocked && (s.key != keyOn || !onBand):
		return AlreadyOnAir, nil
	case rf && s.gate.wasCutOff():
		return RelaysMoving, nil
	}
	return InLine, nil
}

// bringIn selects the band and then keys.
func (s *sequencer) bringIn(ctx context.Context, radio radioView) error {
	onBand := s.cfg.amplifierState().Band == radio.Band
	if s.key == keyOn && onBand && s.keyState().On { // still keyed from the last one
		s.tx.readyAt = s.keyedAt.Add(s.cfg.KeyLead)
		return nil
	}
	if s.key != keyOff {
		if err := s.unkey(ctx); err != nil {
			return fmt.Errorf("unkey: %w", timedOut(err))
		}
	}
	if err := s.selectBand(ctx, radio, onBand); err != nil || s.cfg.wired() {
		return err
	}
	if s.tx.Reason, s.tx.Err = s.obstacle(radio.RadioState, s.cfg.amplifierState()); s.tx.Reason != InLine {
		return nil
	}
	if watch.RadioEdge(radio.RadioState, s.cfg.radioState()) {
		return errSuperseded
	}
	if err := s.setKey(ctx, true); err != nil {
		return fmt.Errorf("key: %w", timedOut(err))
	}
	s.tx.Latency, s.tx.readyAt = s.keyedAt.Sub(radio.since), s.keyedAt.Add(s.cfg.KeyLead)
	return nil
}

// selectBand returns once the amplifier is on the transmit band. Before RF all
// devices may move; under RF only an amplifier that is not keyed, and only for
// a new band.
func (s *sequencer) selectBand(ctx context.Context, radio radioView, onBand bool) error {
	lanes := s.lanes
	if radio.Phase == shack.Transmitting {
		if onBand && !s.ampLane.mayHaveLeft(radio.Band) || s.cfg.wired() {
			return nil
		}
		lanes = lanes[:1]
	}
	if !onBand {
		s.ampLane.forgetAnswer()
	}
	if !s.settle(ctx, radio, time.Time{}, lanes) {
		return fmt.Errorf("band: %w", timedOut(ctx.Err()))
	}
	if s.cfg.amplifierState().Band != radio.Band {
		_, err := s.ampLane.settled(radio.RadioState)
		return fmt.Errorf("band: %w", cmp.Or(err, shack.ErrRejected))
	}
	return nil
}

// settle lets lanes through the gate and reports whether all came to rest.
func (s *sequencer) settle(ctx context.Context, radio radioView, limit time.Time, lanes []*lane) bool {
	atRest := func() bool {
		return s.gate.isTuning() || allSettled(lanes, s.cfg.radioState()) || radio.Phase == shack.Transmitting && s.ampLane.answered(radio.Band)
	}
	if atRest() {
		return true
	}
	s.gate.invite(radio, lanes...)
	for _, l := range lanes {
		l.wake.Raise()
		l.hurry.Raise()
	}
	s.await(ctx, limit, atRest)
	s.gate.invite(radio)
	return atRest()
}

// goBarefoot makes sure before RF that the amplifier will not take it.
func (s *sequencer) goBarefoot(ctx context.Context, radio radioView) error {
	if s.key != keyOff && s.keyState().Connected {
		_ = s.unkey(ctx) // standby is the fallback
	}
	if s.needsStandby(radio.RadioState) {
		err := s.standBy(ctx)
		if err != nil && (!errors.Is(err, errNoStandby) || s.tx.Reason != OtherBand) {
			return fmt.Errorf("standby: %w", timedOut(err))
		}
	}
	s.settle(ctx, radio, time.Now().Add(barefootPatience), s.lanes)
	return nil
}

// timedOut puts a missed deadline in the operator's words.
func timedOut(err error) error {
	if errors.Is(err, context.DeadlineExceeded) {
		return shack.ErrTimeout
	}
	return err
}
