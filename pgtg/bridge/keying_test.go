package bridge_test

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/pgtg/bridge"
)

func TestRule1ReadyFollowsTheConfirmedKeyAndTheLead(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		s.slow("key", 20*ms)
		s.radio.ptt(true, false)
		s.expect(time.Second, "20 key on", "25 ready")
		assert.True(t, s.State().Keyed)
		assert.Equal(t, 20*ms, s.State().Transmission.Latency)
		s.expectReason(bridge.InLine, false)
	})
}

func TestRule1TheBandComesBeforeTheKey(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.slow("band", 100*ms)
		s.radio.tune(f40)
		s.radio.ptt(true, false)
		s.expect(time.Second, "100 band 40m", "100 key on", "105 ready")
	})
}

func TestRule1AWiredKeyAwaitsOnlyTheBand(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.slow("band", 100*ms)
		s.radio.tune(f40)
		s.radio.ptt(true, false)
		s.expect(time.Second, "100 band 40m", "100 ready")
	}, wired)
}

func TestRule1NoConfirmationNoReady(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		s.slow("key on!", 401*ms)
		s.radio.ptt(true, false)
		s.expect(time.Second, "400 key off")
		s.expectReason(bridge.Unconfirmed, true)
		assert.Equal(t, "Transmit inhibited: the amplifier did not confirm in time: key: no answer", s.toasts())
	})
}

func TestRule1ARefusedBandMeansNoKey(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		s.fail("band 40m", shack.ErrRejected)
		s.radio.tune(f40)
		s.radio.ptt(true, false)
		s.expect(time.Second)
		s.expectReason(bridge.Unconfirmed, true)
		assert.ErrorIs(t, s.State().Transmission.Err, shack.ErrRejected)
	})
}

func TestRule1ReadyWaitsForAClientsRelay(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		s.slow("antenna", 80*ms)
		go func() { assert.NoError(t, s.SetAntenna(t.Context(), 2)) }()
		pass(10 * ms)
		s.radio.ptt(true, false)
		s.expect(time.Second, "80 antenna 2", "80 key on", "85 ready")
	}, withTuner)
}

func TestP2ARequestThatIsGivenUpIsUnkeyed(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.slow("key on!", 190*ms)
		s.radio.ptt(true, false)
		pass(50 * ms)
		s.radio.ptt(false, false)
		s.expect(time.Second, "50 key off")
	})
}

func TestRule2BarefootIsReadyAtOnce(t *testing.T) {
	for want, arrange := range map[bridge.Reason]option{
		bridge.NoAmplifier:  func(s *station) { s.cfg.Amplifier, s.cfg.Key = nil, nil },
		bridge.Standby:      amplifier(func(a *shack.AmplifierState) { a.Operate = false }),
		bridge.PoweredOff:   amplifier(func(a *shack.AmplifierState) { a.Powered = false }),
		bridge.Unreachable:  amplifier(func(a *shack.AmplifierState) { a.Connected = false }),
		bridge.Faulted:      amplifier(func(a *shack.AmplifierState) { a.Operate, a.Fault = false, "too hot" }),
		bridge.OtherBand:    func(s *station) { s.cfg.Bands = shack.BandsOf(shack.Band40m) },
		bridge.OtherAntenna: func(s *station) { s.cfg.Antennas = []string{"ant2"} },
		bridge.TooMuchDrive: func(s *station) { s.cfg.MaxDriveWatts = map[shack.Band]float64{shack.Band20m: 29} },
	} {
		t.Run(want.String(), func(t *testing.T) {
			scenario(t, func(_ *testing.T, s *station) {
				s.radio.ptt(true, false)
				s.expect(time.Second, "0 ready")
				s.expectReason(want, false)
			}, arrange)
		})
	}
}

func TestRule2AWiredAmplifierLeavesTheLineForTooMuchDrive(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.radio.ptt(true, false)
		s.expect(time.Second, "0 standby", "0 ready")
		s.radio.ptt(false, false)
		s.expect(time.Second)
		s.radio.hub.Update(func(r *shack.RadioState) { r.DriveWatts = 20 })
		s.expect(time.Second, "0 operate")
	}, wired, func(s *station) { s.cfg.MaxDriveWatts = map[shack.Band]float64{shack.Band20m: 25} })
}

func TestRule2InhibitWhenUnreachable(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.radio.ptt(true, false)
		s.expect(time.Second, "0 not-ready")
		s.expectReason(bridge.Unreachable, true)
	}, amplifier(func(a *shack.AmplifierState) { a.Connected = false }), func(s *station) { s.cfg.InhibitWhenUnreachable = true })
}

func TestRule2AnAmplifierThatReturnsWaitsForTheNextTransmission(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.transmit()
		s.amp.hub.Update(func(a *shack.AmplifierState) { a.Connected = true })
		s.expect(time.Second)
		s.radio.ptt(false, false)
		s.expect(time.Second)
		s.radio.ptt(true, false)
		s.expect(time.Second, "0 key on", "5 ready")
	}, amplifier(func(a *shack.AmplifierState) { a.Connected = false }))
}

func TestRule3UnkeyFollowsTheEndOfRFAndTheTail(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.transmit()
		s.radio.ptt(false, false)
		s.expect(20 * ms)
		s.radio.ptt(true, false)
		s.expect(time.Second, "0 ready")
		s.radio.ptt(false, false)
		s.expect(time.Second, "30 key off")
	}, func(s *station) { s.cfg.KeyTail = 30 * ms })
}

func TestRule3P1LossOfTheRadioUnkeys(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.transmit()
		s.radio.lose()
		s.expect(time.Second, "0 key off")
	}, func(s *station) { s.cfg.KeyTail = 500 * ms })
}

func TestRule3AFailedUnkeyIsRepeated(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.transmit()
		s.fail("key off", shack.ErrTimeout)
		s.radio.ptt(false, false)
		pass(100 * ms)
		s.fail("key off", nil)
		s.expect(time.Second, "250 key off")
	})
}

type driverFunc func(context.Context) error

func (f driverFunc) Run(ctx context.Context) error { return f(ctx) }

func TestRule3P1StopEndsRFThenUnkeysThenStopsTheDrivers(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.transmit()
		s.slow("key", 10*ms)
		s.stop()
		s.expect(0, "0 not-ready", "10 key off", "10 driver stopped")
	}, func(s *station) {
		s.cfg.Drivers = []shack.Runner{driverFunc(func(ctx context.Context) error {
			<-ctx.Done()
			return s.do(ctx, "driver stopped", func() {})
		})}
	})
}

func TestRule3APanicUnkeys(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newStation(t)
		s.cfg.Drivers = []shack.Runner{driverFunc(func(context.Context) error {
			pass(time.Second)
			s.transmit()
			panic("a driver's bug")
		})}
		require.ErrorIs(t, bridge.New(s.cfg).Run(t.Context()), task.ErrPanic)
		s.expect(0, "0 not-ready", "0 key off")
	})
}

func TestRule6APTTThatIsDownAtConnectKeysNothing(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.transmit()
		s.radio.lose()
		s.expect(time.Second, "0 key off")
		s.radio.hub.Update(func(r *shack.RadioState) { r.Connected, r.Phase = true, shack.Transmitting })
		s.expect(time.Second)
		s.expectReason(bridge.AlreadyOnAir, false)
	}, noInterlock)
}

func TestRule6StartKeysNothing(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		assert.False(t, s.amp.AmplifierState().Keyed)
		s.expectReason(bridge.AlreadyOnAir, false)
	}, noInterlock, func(s *station) { s.radio.ptt(true, false) })
}

func TestRule8TheLimitCutsAndBlocks(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		s.radio.ptt(true, false)
		s.expect(11*time.Second, "0 key on", "5 ready", "10000 not-ready", "10000 ptt off", "10000 key off")
		s.expectReason(bridge.TXLimit, true)
		assert.Equal(t, time.Now().Add(59*time.Second), s.State().BlockedUntil)

		s.radio.ptt(true, false)
		s.expect(time.Minute, "0 not-ready", "0 ptt off")
		assert.Zero(t, s.State().BlockedUntil)
		s.radio.ptt(true, false)
		s.expect(time.Second, "0 key on", "5 ready")
	}, func(s *station) { s.cfg.TXLimit = 10 * time.Second })
}

func TestRule8AKeyHeldThroughTheBlockStaysOut(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.fail("ptt off", errors.ErrUnsupported)
		s.radio.ptt(true, false)
		s.expect(5*time.Minute, "0 key on", "10000 key off")
		s.radio.ptt(false, false)
		s.expect(time.Second)
		s.radio.ptt(true, false)
		s.expect(time.Second, "0 key on")
	}, noInterlock, func(s *station) { s.cfg.TXLimit = 10 * time.Second })
}

func TestRule9TheBandComesFirstBehindARadioThatDoesNotWait(t *testing.T) {
	scenario(t, func(_ *testing.T, s *station) {
		s.slow("band", 50*ms)
		s.radio.hub.Update(func(r *shack.RadioState) { r.Frequency, r.Band, r.Phase = f40, shack.Band40m, shack.Transmitting })
		s.expect(time.Second, "50 band 40m", "50 key on")
	}, noInterlock)
}

type lineWriter chan string

func (w lineWriter) Write(p []byte) (int, error) {
	w <- string(p)
	return len(p), nil
}

func TestRule9TheLogSaysToWireTheKey(t *testing.T) {
	lines := make(lineWriter, 10)
	scenario(t, func(t *testing.T, _ *station) {
		require.Len(t, lines, 1)
		assert.Contains(t, <-lines, "wire the key line")
	}, noInterlock, func(s *station) {
		s.cfg.Logger = slog.New(slog.NewTextHandler(lines, &slog.HandlerOptions{Level: slog.LevelWarn}))
	})
}

// stuckLog is a log that nobody reads until it is closed.
type stuckLog struct {
	slog.Handler
	until chan struct{}
}

func (l stuckLog) Handle(context.Context, slog.Record) error {
	<-l.until
	return nil
}

func TestRule10NoObserverDelaysTheKey(t *testing.T) {
	var stuck chan struct{}
	scenario(t, func(t *testing.T, s *station) {
		defer close(stuck)
		go func() {
			for _, err := range s.Watch(t.Context()) {
				if err == nil {
					<-stuck
				}
			}
		}()
		go func() {
			_ = s.Do(t.Context(), shack.Command{Send: func(context.Context) error { <-stuck; return nil }})
		}()
		for range 300 {
			s.radio.ptt(true, false)
			s.expect(10*ms, "0 key on", "5 ready")
			s.radio.ptt(false, false)
			s.expect(10*ms, "0 key off")
		}
	}, func(s *station) {
		stuck = make(chan struct{})
		s.cfg.Logger = slog.New(stuckLog{slog.NewTextHandler(io.Discard, nil), stuck})
	})
}

func TestAnEngineRunsOnce(t *testing.T) {
	scenario(t, func(t *testing.T, s *station) {
		s.stop()
		require.Error(t, s.Run(t.Context()))
		assert.ErrorIs(t, s.SetOperate(t.Context(), false), shack.ErrNotConnected)
	})
}
