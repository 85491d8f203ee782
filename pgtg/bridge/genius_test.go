package bridge_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg/bridge"
)

func guardsItself(s *station) { s.cfg.AmplifierGuardsItself = true }
func tunerKeys(s *station)    { s.cfg.TunerKeysRadio = true }

func TestAnAmplifierThatGuardsItselfIsLeftInLine(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		s.slow("band", time.Second) // its report lags
		s.radio.tune(f40)
		s.radio.ptt(true, true)
		s.expect(500 * ms)
		s.expectReason(bridge.InLine, false)
		assert.Equal(t, shack.Band20m, s.State().Amplifier.Band, "the state shows what was reported")
	}, wired, noInterlock, guardsItself)
}

func TestAnAmplifierThatGuardsItselfKeepsTheOwnersLimits(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.radio.ptt(true, false)
		s.expect(ms, "0 standby")
		s.expectReason(bridge.TooMuchDrive, false)
	}, wired, noInterlock, guardsItself, func(s *station) { s.cfg.MaxDriveWatts = map[shack.Band]float64{shack.Band20m: 20} })
}

func TestATunerThatKeysTheRadioGetsNoSecondCarrier(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		done := make(chan error, 1)
		go func() { done <- s.Tune(t.Context()) }()
		s.expect(ms, "0 tune start")
		s.radio.ptt(true, true)
		s.expect(29 * time.Second)
		pass(2 * time.Second)
		assert.ErrorIs(t, <-done, shack.ErrTimeout)
		assert.Equal(t, []string{"999 carrier off", "999 tune stop"}, s.take())
	}, wired, noInterlock, withTuner, guardsItself, tunerKeys)
}
