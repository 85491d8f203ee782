package bridge_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg/bridge"
)

func (s *station) startTune() <-chan error {
	done := make(chan error, 1)
	go func() { done <- s.Tune(s.t.Context()) }()
	return done
}

func TestRule7TuningIsDoneWithoutTheAmplifier(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		done := s.startTune()
		s.expect(2*time.Second, "0 standby", "0 tune start", "0 carrier on", "0 ready")
		assert.True(t, s.State().Tuning)
		s.tuner.hub.Update(func(tuner *shack.TunerState) { tuner.Tuning = false })
		s.expect(time.Second, "0 carrier off", "0 operate")
		require.NoError(t, <-done)
		assert.False(t, s.State().Tuning)
	}, withTuner)
}

func TestRule7P4KeyDuringTuneUsesTheOneSequence(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.startTune()
		s.expect(2*time.Second, "0 tune start", "0 carrier on", "0 key on", "5 ready")
	}, withTuner, func(s *station) { s.cfg.KeyDuringTune = true })
}

func TestRule7TheOperatorsOwnCarrierIsBarefoot(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.radio.ptt(true, true)
		s.expect(time.Second, "0 ready")
		s.expectReason(bridge.TuneCarrier, false)
	})
}

func TestRule7TheCarrierEndsAfter30Seconds(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		done := s.startTune()
		s.expect(time.Minute, "0 standby", "0 tune start", "0 carrier on", "0 ready", "30000 carrier off", "30000 tune stop", "30000 operate")
		assert.ErrorIs(t, <-done, shack.ErrTimeout)
	}, withTuner)
}

func TestRule7TheCarrierEndsWithTheTunersLink(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		done := s.startTune()
		pass(time.Second)
		s.take()
		s.tuner.hub.Update(func(tuner *shack.TunerState) { tuner.Connected, tuner.Tuning = false, false })
		s.expect(time.Second, "0 carrier off", "0 operate")
		assert.ErrorIs(t, <-done, shack.ErrNotConnected)
	}, withTuner)
}

func TestRule7ACarrierThatOutlivedTheRadiosLinkIsStoppedOnItsReturn(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		done := s.startTune()
		pass(time.Second)
		s.take()
		s.radio.lose()
		s.expect(time.Second, "0 tune stop")
		require.ErrorIs(t, <-done, shack.ErrNotConnected)
		s.radio.hub.Update(func(r *shack.RadioState) { r.Connected, r.Phase, r.Tuning = true, shack.Transmitting, true })
		pass(time.Second)
		assert.Contains(t, s.take(), "0 carrier off")
	}, withTuner)
}

func TestRule7ACarrierStopThatAStalledLinkSwallowedIsSentOnTheNext(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		s.startTune()
		pass(time.Second)
		s.slow("carrier", time.Hour)
		s.tuner.hub.Update(func(tuner *shack.TunerState) { tuner.Tuning = false })
		pass(4 * time.Second)
		s.radio.lose()
		pass(time.Second)
		s.take()
		s.slow("carrier", 0)
		s.radio.hub.Update(func(r *shack.RadioState) { r.Connected, r.Phase, r.Tuning = true, shack.Transmitting, true })
		pass(time.Second)
		assert.Contains(t, s.take(), "0 carrier off")
	}, withTuner)
}

func TestRule7StopEndsTheCarrier(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		done := s.startTune()
		pass(time.Second)
		s.take()
		s.stop()
		s.expect(0, "0 carrier off", "0 tune stop")
		assert.Error(t, <-done)
	}, withTuner)
}

func TestATuneWaitsForTheTunerToReachTheFrequency(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.slow("tuner", 100*ms)
		s.radio.tune(14300 * shack.KHz)
		s.startTune()
		s.expect(time.Second, "100 tuner 14300", "100 standby", "100 tune start", "100 carrier on", "100 ready")
	}, withTuner)
}
