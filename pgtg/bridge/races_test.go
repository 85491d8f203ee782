package bridge_test

import (
	"context"
	"iter"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// deafRadio takes a "ready" and does nothing yet, as when it is still on the wire.
type deafRadio struct{ fakeRadio }

func (r deafRadio) SetReady(ctx context.Context, ready bool) error {
	return r.do(ctx, choose(ready, "ready", "not-ready"), func() {})
}

func TestRule1AReadyThatCrossedTheUnkeyIsWithdrawnBeforeTheNextRequest(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.slow("ready", 10*ms) // the sequencer is busy, and sees only the outcome
		s.radio.ptt(true, false)
		pass(10 * ms)
		s.radio.ptt(false, false)
		s.radio.tune(f40)
		s.radio.ptt(true, false)
		s.expect(100*ms, "0 key on", "15 ready", "15 not-ready", "15 key off", "15 band 40m", "15 key on", "30 ready")
	}, func(s *station) { s.cfg.Radio = deafRadio{s.radio} })
}

func TestRule4AKeyLineThatTheSettingsDoNotNameMeansStandby(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.transmit()
		s.radio.tune(f40)
		s.expect(100*ms, "0 key off")
		s.amp.hub.Update(func(a *shack.AmplifierState) { a.Keyed = true })
		s.expect(100*ms, "0 standby")
	}, noInterlock)
}

// remoteKey is a key behind a link.
type remoteKey struct{ fakeKey }

func keyStateOf(a shack.AmplifierState) shack.SwitchState {
	return shack.SwitchState{Link: a.Link, On: a.Keyed}
}

func (k remoteKey) SwitchState() shack.SwitchState { return keyStateOf(k.hub.Get()) }

func (k remoteKey) WatchSwitch(ctx context.Context) iter.Seq2[shack.SwitchState, error] {
	return watch.Map(k.hub.Watch(ctx), keyStateOf)
}

func TestRule3AKeyThatAKilledProcessLeftIsReleasedOnceRFHasEnded(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		assert.True(t, s.amp.AmplifierState().Keyed)
		s.radio.ptt(false, false)
		s.expect(time.Second, "0 key off")
	}, noInterlock, func(s *station) {
		s.cfg.Key = remoteKey{fakeKey{s.amp}}
		s.amp.hub.Update(func(a *shack.AmplifierState) { a.Keyed = true })
		s.radio.ptt(true, false)
	})
}

func TestRule7ALinkThatIsLostBeforeTheCarrierIsConfirmedEndsTheCycle(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		s.slow("carrier on!", 2*time.Second)
		done := s.startTune()
		pass(100 * ms)
		s.take()
		s.tuner.hub.Update(func(tuner *shack.TunerState) { tuner.Connected, tuner.Tuning = false, false })
		s.expect(time.Second, "0 carrier off", "0 operate")
		assert.ErrorIs(t, <-done, shack.ErrNotConnected)
	}, withTuner)
}

func TestRule7ACarrierIsKeptOutOfAnAmplifierThatWasOutForAMilderReason(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.transmit()
		s.amp.hub.Update(func(a *shack.AmplifierState) { a.Operate = true })
		s.expect(time.Second)
		s.radio.ptt(true, true)
		s.expect(time.Second, "0 standby")
	}, noInterlock, wired, amplifier(func(a *shack.AmplifierState) { a.Operate = false }))
}

func TestRule7ATunerThatWasOutOfReachIsStoppedOnItsReturn(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		done := s.startTune()
		pass(time.Second)
		s.tuner.hub.Update(func(tuner *shack.TunerState) { tuner.Connected = false })
		assert.ErrorIs(t, <-done, shack.ErrNotConnected)
		pass(time.Second)
		s.tuner.hub.Update(func(tuner *shack.TunerState) { tuner.Connected = true })
		pass(time.Second)
		assert.False(t, s.tuner.TunerState().Tuning)
	}, withTuner)
}

// retuningAmplifier has a tuner of its own, which follows the frequency.
type retuningAmplifier struct{ fakeAmplifier }

func (a retuningAmplifier) Follow(ctx context.Context, band shack.Band, f shack.Frequency) error {
	return a.set(ctx, "follow "+f.String(), func(s *shack.AmplifierState) { s.Band = band })
}

func TestRule9UnderRFTheAmplifierMovesOnce(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.slow("follow", 20*ms)
		s.radio.hub.Update(func(r *shack.RadioState) { r.Frequency, r.Band, r.Phase = f40, shack.Band40m, shack.Transmitting })
		pass(10 * ms)
		s.radio.tune(f40 + 5*shack.KHz)
		s.expect(time.Second, "20 follow 7.100 MHz", "20 key on")
	}, noInterlock, func(s *station) { s.cfg.Amplifier = retuningAmplifier{s.amp} })
}

func TestRule4ASecondBandUnderRFIsNotFollowed(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.slow("band", 20*ms)
		s.radio.hub.Update(func(r *shack.RadioState) { r.Frequency, r.Band, r.Phase = f40, shack.Band40m, shack.Transmitting })
		pass(10 * ms)
		s.radio.tune(21 * shack.MHz)
		s.expect(time.Second, "20 band 40m")
	}, noInterlock)
}

func TestRule7ATuneWaitsForTheReturnToOperateBeforeIt(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.slow("operate", 50*ms)
		s.radio.ptt(true, true)
		pass(time.Second)
		s.radio.ptt(false, false)
		pass(10 * ms)
		s.take()
		s.startTune()
		s.expect(time.Second, "40 operate", "40 standby", "40 tune start", "40 carrier on", "40 ready")
	}, wired, withTuner)
}

func TestRule1RFFromACrossedReadyDoesNotVouchForTheNext(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.radio.ptt(true, false)
		pass(10 * ms)
		s.radio.ptt(false, false)
		s.expect(10*ms, "0 key on", "5 ready", "10 not-ready")
		s.radio.ptt(true, false)
		pass(10 * ms)
		s.radio.hub.Update(func(r *shack.RadioState) { r.Phase = shack.Transmitting })
		pass(10 * ms)
		s.radio.ptt(false, false)
		s.expect(time.Second, "0 ready", "20 not-ready", "170 key off")
	}, func(s *station) { s.cfg.Radio = deafRadio{s.radio} })
}

func TestAFaultCallsOffTheReturnToOperate(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.slow("operate", time.Second)
		s.radio.ptt(true, true)
		pass(time.Second)
		s.radio.ptt(false, false)
		pass(10 * ms)
		s.take()
		s.amp.hub.Update(func(a *shack.AmplifierState) { a.Fault = "too hot" })
		s.expect(2 * time.Second)
	}, wired)
}

func TestRule4AReturnToOperateThatRFCutShortIsCountermanded(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.slow("operate", 20*ms)
		s.radio.ptt(true, true)
		pass(time.Second)
		s.radio.ptt(false, false)
		pass(10 * ms)
		s.take()
		s.radio.hub.Update(func(r *shack.RadioState) { r.Frequency, r.Band, r.Phase = f40, shack.Band40m, shack.Transmitting })
		s.expect(time.Second, "0 standby")
	}, noInterlock, wired)
}

func TestRule8TheBlockAlsoStopsACarrierThatIsNotYetReported(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		s.radio.ptt(true, false)
		pass(2 * time.Second)
		s.take()
		s.radio.ptt(true, false)
		pass(time.Second)
		assert.Contains(t, s.take(), "0 carrier off")
	}, noInterlock, func(s *station) { s.cfg.TXLimit = time.Second })
}

func TestRule4ATuneJustAfterRFWaitsForTheFrequencyThatWasHeld(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.transmit()
		s.radio.tune(f20 + 50*shack.KHz)
		s.slow("key off!", 10*ms)
		s.slow("tuner", 20*ms)
		s.radio.ptt(false, false)
		s.startTune()
		s.expect(time.Second, "10 key off", "30 tuner 14250", "30 standby", "30 tune start", "30 carrier on", "30 ready")
	}, withTuner)
}

func TestRule4ARequestWaitsForTheStandbyThatUndoesOurOperate(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		s.startTune()
		pass(time.Second)
		s.slow("operate", 50*ms)
		s.slow("standby", 30*ms)
		s.tuner.hub.Update(func(tuner *shack.TunerState) { tuner.Tuning = false })
		pass(10 * ms) // the return to operate is on its way
		s.take()
		go func() { assert.NoError(t, s.SetOperate(t.Context(), false)) }()
		pass(ms)
		s.radio.ptt(true, false)
		s.expect(time.Second, "30 standby", "30 ready")
	}, withTuner)
}

func TestRule4ABarefootRequestWaitsForTheBandThatACommandHeldUp(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		s.slow("bypass", 50*ms)
		s.slow("tuner", 20*ms)
		go func() { assert.NoError(t, s.SetBypass(t.Context(), true)) }()
		synctest.Wait()
		s.radio.hub.Update(func(r *shack.RadioState) { r.Frequency, r.Phase = f20+50*shack.KHz, shack.Requesting })
		pass(time.Second)
		got := s.take()
		assert.Equal(t, []string{"70 tuner 14250", "70 ready"}, got[len(got)-2:])
	}, withTuner, amplifier(func(a *shack.AmplifierState) { a.Operate = false }))
}
