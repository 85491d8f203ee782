package bridge

import (
	"context"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// supervise runs on every piece of news during a transmission.
func (s *sequencer) supervise(radio radioView) {
	amp := s.cfg.amplifierState()
	if s.tx.Reason == InLine {
		s.tx.Reason, s.tx.Err = s.trouble(radio.RadioState, amp)
		if s.endangers(s.tx.Reason) {
			s.cut(radio)
		}
	}
	if s.tx.wasInLine && !s.tx.Inhibited && amp.Fault != "" && s.tx.Reason != Faulted {
		// The standby that a fault forces can be reported ahead of the fault.
		s.tx.Reason, s.tx.Err = s.obstacle(radio.RadioState, amp)
		s.cut(radio)
	}
	if s.cfg.TXLimit > 0 && s.tx.Reason != TXLimit && s.reached(s.tx.Start.Add(s.cfg.TXLimit)) {
		s.tx.Reason, s.tx.Err = TXLimit, nil
		s.blockedUntil = time.Now().Add(s.cfg.TXBlock)
		s.reached(s.blockedUntil)
		s.cut(radio)
	}
	if s.tx.Reason != InLine && !s.keepOut(radio.RadioState) {
		return
	}
	s.answer(radio)
	s.endCarrier(radio)
}

// answer says "ready" once the lead is over, if the request still stands.
func (s *sequencer) answer(radio radioView) {
	if radio.Phase == shack.Requesting && !s.tx.readySent && !s.tx.Inhibited && s.reached(s.tx.readyAt) &&
		!watch.RadioEdge(radio.RadioState, s.cfg.radioState()) {
		s.tx.readySent = true
		s.setReady(true)
	}
}

// trouble returns why an amplifier that is in line must leave it, or InLine.
func (s *sequencer) trouble(radio shack.RadioState, amp shack.AmplifierState) (Reason, error) {
	if !samePath(radio, s.tx.path) {
		return BandChanged, nil
	}
	reason, detail := s.obstacle(radio, amp)
	switch {
	case reason != InLine:
		return reason, detail
	case amp.Band != radio.Band:
		return WrongBand, nil
	case !s.keyState().On:
		return KeyLost, nil
	}
	return InLine, nil
}

// endangers reports whether RF must end when the amplifier leaves the line for
// this reason. Otherwise the transmission goes on barefoot.
func (s *sequencer) endangers(reason Reason) bool {
	switch reason {
	case InLine, Standby, PoweredOff, TuneCarrier:
		return false
	case Unreachable:
		return !s.cfg.wired() || s.cfg.InhibitWhenUnreachable
	}
	return true
}

// cut ends the radio's RF if it can. Only the TX limit takes the PTT from the
// operator; the other reasons stop at the interlock.
func (s *sequencer) cut(radio radioView) {
	if s.tx.path.Interlocked {
		s.tx.Inhibited = true
		s.setReady(false)
	}
	if s.tx.Reason == TXLimit {
		// A radio that does not wait may tell of its carrier only after its RF.
		if carrier, ok := s.cfg.Radio.(shack.Carrier); ok && (radio.Tuning || !radio.Interlocked && time.Since(radio.since) < rfGrace) {
			_ = s.urgently(func(ctx context.Context) error { return carrier.SetCarrier(ctx, false) }) // PTT is next
		}
		if transmitter, ok := s.cfg.Radio.(shack.Transmitter); ok {
			err := s.urgently(func(ctx context.Context) error { return transmitter.SetPTT(ctx, false) })
			s.tx.Inhibited = s.tx.Inhibited || err == nil
		}
	}
	// RF on the right band into a healthy amplifier may end before its relays move.
	if s.tx.Inhibited && s.tx.wasInLine && (s.tx.Reason == TXLimit || s.tx.Reason == Unreachable) {
		s.releaseAt = time.Now().Add(rfGrace)
	}
}

// keepOut holds the amplifier out of line, and reports whether it is as far out
// as we can get it.
func (s *sequencer) keepOut(radio shack.RadioState) bool {
	canUnkey := s.key != keyOff && s.keyState().Connected
	if !canUnkey && !s.needsStandby(radio) {
		return true
	}
	if !s.reached(s.releaseAt) {
		return false
	}
	if canUnkey && s.release(s.unkey) == nil && !s.needsStandby(radio) {
		return true
	}
	if _, ok := s.cfg.Amplifier.(shack.OperateControl); !ok || !s.needsStandby(radio) {
		return !canUnkey
	}
	return s.release(s.standBy) == nil
}

// needsStandby reports whether the amplifier would take harmful RF through a
// key that we cannot release: a wire, named in the settings or not, or one whose
// link fails us.
func (s *sequencer) needsStandby(radio shack.RadioState) bool {
	amp := s.cfg.amplifierState()
	amp.Operate = amp.Operate || s.unsure.Load() && s.restore.Load()
	keyed := s.cfg.wired() || s.key != keyOff || amp.Keyed || s.tx.Reason == WrongBand && !s.tx.wasInLine
	if s.tx.Inhibited && radio.Phase == shack.Requesting && !s.tx.readySent {
		return false // no RF will come
	}
	if !keyed || !amplifying(amp) || !s.cfg.ownsAntenna(radio.Antenna) {
		return false
	}
	latest, _ := s.obstacle(radio, amp) // the first reason may have been a milder one
	return s.tx.Reason.harmful() || latest.harmful() || amp.Band != radio.Band
}
