package bridge_test

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg/bridge"
)

func TestRule4ClientsAreRefusedUnderRF(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		ctx := t.Context()
		s.transmit()
		for _, err := range []error{
			s.SetAntenna(ctx, 2), s.SetBypass(ctx, true), s.SetOperate(ctx, true), s.SetPower(ctx, true), s.ClearFault(ctx), s.Tune(ctx),
		} {
			require.ErrorIs(t, err, shack.ErrTransmitting)
		}
		s.expect(time.Second)

		s.radio.ptt(false, false)
		require.NoError(t, s.SetAntenna(ctx, 2))
		s.expect(time.Second, "0 key off", "0 antenna 2")
	}, withTuner)
}

func TestRule4OperateAwaitsOnlyTheEndOfATuneCarrier(t *testing.T) {
	for name, c := range map[string]struct {
		carrier      bool
		lasts, waits time.Duration
		err          error
		then         []string
	}{
		"a carrier that ends":    {true, 299 * ms, 299 * ms, nil, []string{"299 operate"}},
		"a carrier that goes on": {true, 301 * ms, 300 * ms, shack.ErrTransmitting, nil},
		"an over":                {false, ms, 0, shack.ErrTransmitting, nil},
	} {
		t.Run(name, func(t *testing.T) {
			scenario(t, func(t *testing.T, s *station) {
				require.NoError(t, s.SetOperate(t.Context(), false))
				s.radio.ptt(true, true)
				s.expect(time.Second, "0 standby", "0 ready")
				s.radio.ptt(false, false)
				s.expect(time.Second)
				s.radio.ptt(true, c.carrier)
				s.expect(time.Second, "0 ready")
				s.radio.hub.Update(func(r *shack.RadioState) { r.Tuning = false }) // ahead of the RF

				asked := time.Now()
				time.AfterFunc(c.lasts, func() { s.radio.ptt(false, false) })
				require.ErrorIs(t, s.SetOperate(t.Context(), true), c.err)
				assert.Equal(t, c.waits, time.Since(asked))
				s.expect(time.Second, c.then...)
			})
		})
	}
}

func TestRule4StandbyAndPowerOffAlwaysPass(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		s.transmit()
		require.NoError(t, s.SetOperate(t.Context(), false))
		s.expect(time.Second, "0 standby", "0 key off")
		require.NoError(t, s.SetPower(t.Context(), false))
		s.expect(time.Second, "0 power off")
		assert.Equal(t, shack.Transmitting, s.radio.RadioState().Phase)
	})
}

func TestRule4P4TheFrequencyIsHeldUnderRF(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.transmit()
		s.radio.tune(14250 * shack.KHz)
		s.expect(time.Second)
		s.radio.ptt(false, false)
		s.expect(time.Second, "30 key off", "30 tuner 14250")
	}, withTuner, func(s *station) { s.cfg.KeyTail = 30 * ms })
}

func TestRule4ABandChangeWhileKeyedEndsTheTransmission(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.transmit()
		s.radio.tune(f40)
		s.expect(time.Second, "0 not-ready", "0 key off", "0 band 40m")
		s.expectReason(bridge.BandChanged, true)
	})
}

func TestRule4AWiredAmplifierGoesToStandbyOnABandChange(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.transmit()
		s.radio.tune(f40)
		s.expect(time.Second, "0 standby")
		s.radio.ptt(false, false)
		s.expect(time.Second, "0 band 40m", "50 operate")
	}, wired, noInterlock)
}

func TestRule4TheOperatorsStandbyIsNotUndone(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		s.transmit()
		s.radio.tune(f40)
		s.expect(time.Second, "0 standby")
		require.NoError(t, s.SetOperate(t.Context(), false))
		s.radio.ptt(false, false)
		s.expect(time.Second, "0 standby", "0 band 40m")
	}, wired, noInterlock)
}

func TestRule4AFaultWhileKeyedEndsTheTransmission(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		s.transmit()
		s.amp.hub.Update(func(a *shack.AmplifierState) { a.Operate, a.Fault = false, "high SWR" })
		s.expect(time.Second, "0 not-ready", "0 key off")
		assert.Equal(t, "Transmit inhibited: the amplifier has a fault: high SWR", s.toasts())
	})
}

func TestRule4AFaultThatIsReportedAfterItsStandby(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.transmit()
		s.amp.hub.Update(func(a *shack.AmplifierState) { a.Operate = false })
		s.expect(20*ms, "0 key off")
		s.amp.hub.Update(func(a *shack.AmplifierState) { a.Fault = "high SWR" })
		s.expect(time.Second, "0 not-ready")
		s.expectReason(bridge.Faulted, true)
	})
}

func TestRule4AnAmplifierThatRecoversStaysOutForThatTransmission(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.transmit()
		s.amp.hub.Update(func(a *shack.AmplifierState) { a.Fault = "high SWR" })
		s.expect(time.Second, "0 key off")
		s.amp.hub.Update(func(a *shack.AmplifierState) { a.Fault = "" })
		s.expect(time.Second)
	}, noInterlock)
}

func TestRule5DevicesFollowTheTransmitFrequency(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.slow("tuner", ms)
		s.radio.tune(f40)
		s.expect(time.Second, "0 band 40m", "1 tuner 7100")
	}, withTuner)
}

func TestASpinningVFOIsFollowedInFewSteps(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		for step := range shack.Frequency(100) {
			s.radio.tune(f20 + (step+1)*shack.KHz)
			pass(2 * ms)
		}
		pass(time.Second)
		steps := s.take()
		require.Len(t, steps, 5)
		assert.Equal(t, "200 tuner 14300", steps[4])
	}, withTuner)
}

func TestADeviceThatReturnsIsSentTheBand(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.radio.tune(f40)
		s.expect(time.Second)
		s.amp.hub.Update(func(a *shack.AmplifierState) { a.Connected = true })
		s.expect(time.Second, "0 band 40m")
	}, amplifier(func(a *shack.AmplifierState) { a.Connected = false }))
}

func TestCommandsForMissingPartsAreUnsupported(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		ctx := t.Context()
		for _, err := range []error{
			s.SetAntenna(ctx, 2), s.SetBypass(ctx, true), s.SetOperate(ctx, true), s.SetPower(ctx, true), s.ClearFault(ctx), s.Tune(ctx),
		} {
			require.ErrorIs(t, err, errors.ErrUnsupported)
		}
	}, func(s *station) { s.cfg = bridge.Config{} })
}
