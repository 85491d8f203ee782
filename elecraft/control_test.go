package elecraft_test

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
)

var lagging = elecraftsim.Config{RelayLag: 40 * time.Millisecond}

func TestKPA1500ReadingsAndControls(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, ctx := kpa1500(t, lagging), t.Context()
		amp := b.client
		require.NoError(t, amp.Follow(ctx, shack.Band40m, 7074*shack.KHz))
		require.NoError(t, amp.SetOperate(ctx, true))
		require.NoError(t, amp.NextAntenna(ctx))
		require.NoError(t, amp.SetOnlyAntenna(ctx, 2))
		require.NoError(t, amp.SetFanMinimum(ctx, 3))
		require.NoError(t, amp.SetBypass(ctx, true))
		assert.ErrorIs(t, amp.SetAntenna(ctx, 1), shack.ErrRejected, "it is disabled")
		assert.ErrorIs(t, amp.SetAntenna(ctx, 33), shack.ErrInvalid)
		assert.Equal(t, 1, strings.Count(b.sent(), "^AN0;"))
		memory, err := amp.TunerMemory(ctx)
		require.NoError(t, err)
		assert.Contains(t, memory, "7060-7079")

		b.sim.SetKeyLine(true)
		b.sim.SetDrive(40, 7074*shack.KHz)
		pass(2 * time.Second)
		got := amp.State()
		assert.InDelta(t, 26.5, got.Celsius, 1)
		got.At, got.Celsius = time.Time{}, 0
		assert.Equal(t, elecraft.KPA1500State{
			Status:  elecraft.Status{Link: shack.Link{Connected: true}, Powered: true, Firmware: "03.07", Serial: "00022"},
			Operate: true, Keyed: true, Band: shack.Band40m, Frequency: 7074 * shack.KHz, Antenna: 2, OnlyAntenna: 2,
			Bypassed: true, BypassMode: true, LEDs: elecraft.LEDs{TX: true, Operate: true, ATUBypass: true, Antenna2: true},
			ForwardWatts: 1200, ReflectedWatts: 33, DriveWatts: 40, SWR: 1.4, Volts: 52, Amps: 42,
			FanSpeed: 3, FanMinimum: 3, MAC: "02:00:00:00:15:00", WakeOnLAN: true,
		}, got)

		b.sim.SetDrive(0, 0)
		pass(time.Second)
		assert.Equal(t, 1.4, amp.State().SWR)
		assert.Zero(t, amp.AmplifierState().SWR, "an old reading is no reading")
	})
}

func TestKPA500ReadingsAndControls(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, ctx := kpa500(t, lagging), t.Context()
		require.NoError(t, b.client.Follow(ctx, shack.Band6m, 50313*shack.KHz))
		require.NoError(t, b.client.SetOperate(ctx, true))
		require.NoError(t, b.client.SetFanMinimum(ctx, 6))
		require.NoError(t, b.client.SetSpeaker(ctx, false))
		pass(15 * time.Second)
		assert.NotContains(t, b.sent(), "P", "it would start an amplifier that has just gone off")
		b.sim.SetKeyLine(true)
		b.sim.SetDrive(30, 50313*shack.KHz)
		pass(time.Second)
		got := b.client.State()
		assert.InDelta(t, 25.5, got.Celsius, 1)
		got.At, got.Celsius = time.Time{}, 0
		assert.Equal(t, elecraft.KPA500State{
			Status:  elecraft.Status{Link: shack.Link{Connected: true}, Powered: true, Firmware: "01.54", Serial: "00500"},
			Operate: true, Band: shack.Band6m, ForwardWatts: 510, SWR: 1.4, Volts: 68.9, Amps: 13.5, FanMinimum: 6,
		}, got)
	})
}

func TestKAT500ReadingsAndControls(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, ctx := kat500(t, lagging), t.Context()
		atu := b.client
		require.NoError(t, atu.Follow(ctx, shack.Band80m, 3573*shack.KHz))
		require.NoError(t, atu.SetMode(ctx, elecraft.TunerAuto))
		require.NoError(t, atu.SetBypass(ctx, true))
		assert.True(t, b.sim.State().Bypassed)
		require.NoError(t, atu.SetBypass(ctx, false))
		require.NoError(t, atu.SetAntenna(ctx, 2))
		require.NoError(t, atu.NextAntenna(ctx))
		require.NoError(t, atu.SetSleep(ctx, true))
		require.NoError(t, atu.SetKeyInterrupt(ctx, true))
		assert.ErrorIs(t, atu.SetMode(ctx, "A;FT"), shack.ErrInvalid)

		b.sim.SetDrive(185, 3573*shack.KHz)
		assert.ErrorIs(t, atu.SetAntenna(ctx, 1), shack.ErrRejected, "it holds its relays under RF")
		got := atu.State()
		assert.InDelta(t, 137, got.ReflectedCounts, 1)
		got.At, got.ReflectedCounts = time.Time{}, 0
		assert.Equal(t, elecraft.KAT500State{
			Status: elecraft.Status{Link: shack.Link{Connected: true}, Powered: true, Firmware: "02.16", Serial: "1234"},
			Mode:   elecraft.TunerAuto, Band: shack.Band80m, Frequency: 3573 * shack.KHz, Antenna: 3, KeyInterrupted: true,
			Sleeps: true, SWR: 1.4, BypassSWR: 1.4, ForwardCounts: 1000, ForwardWatts: 185,
		}, got)
	})
}

func TestP4FollowWaitsForTheRelaysAndNoLonger(t *testing.T) {
	check := func(t *testing.T, device shack.Follower, sim *elecraftsim.Sim, sent func() string, want string) {
		t.Helper()
		began := time.Now()
		require.NoError(t, device.Follow(t.Context(), shack.Band40m, 7074*shack.KHz))
		assert.Equal(t, shack.Band40m, sim.State().Band)
		assert.Less(t, time.Since(began), lagging.RelayLag+20*time.Millisecond)
		assert.Equal(t, 1, strings.Count(sent(), want))

		require.NoError(t, device.Follow(t.Context(), shack.Band40m, 7074*shack.KHz+500))
		require.NoError(t, device.Follow(t.Context(), shack.NoBand, 0))
		require.ErrorIs(t, device.Follow(t.Context(), shack.Band2m, 144*shack.MHz), shack.ErrInvalid)
		assert.Empty(t, sent())

		sim.SetBand(shack.Band10m)
		pass(250 * time.Millisecond)
		require.NoError(t, device.Follow(t.Context(), shack.Band40m, 7074*shack.KHz))
		assert.Equal(t, shack.Band40m, sim.State().Band, "after a change at the panel")
	}
	t.Run("KPA1500", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := kpa1500(t, lagging)
			check(t, b.client, b.sim, b.sent, "^FR07074;")
		})
	})
	t.Run("KPA500", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := kpa500(t, lagging)
			check(t, b.client, b.sim, b.sent, "^BN03;")
		})
	})
	t.Run("KAT500", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := kat500(t, lagging)
			check(t, b.client, b.sim, b.sent, "F 7074;")
		})
	})
}

func TestTuning(t *testing.T) {
	check := func(t *testing.T, atu tuner, sim *elecraftsim.Sim, noMatch string) {
		t.Helper()
		ctx := t.Context()
		require.NoError(t, atu.StopTune(ctx))
		require.NoError(t, atu.StartTune(ctx))
		pass(5 * time.Second)
		require.True(t, atu.TunerState().Tuning, "it waits for a carrier")
		require.NoError(t, atu.StopTune(ctx))
		require.False(t, sim.State().Tuning)

		cycle := func(swr float64) shack.TunerState {
			sim.SetAntennaSWR(swr)
			require.NoError(t, atu.StartTune(ctx))
			sim.SetDrive(20, 14074*shack.KHz)
			defer sim.SetDrive(0, 0)
			testenv.Await(t, atu.WatchTuner, func(s shack.TunerState) bool { return !s.Tuning })
			pass(100 * time.Millisecond)
			return atu.TunerState()
		}
		assert.Equal(t, 1.1, cycle(3).SWR)
		assert.Equal(t, noMatch, cycle(20).Fault)
		require.NoError(t, atu.ClearFault(ctx))
		assert.Zero(t, sim.State().Fault)
	}
	t.Run("KPA1500", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := kpa1500(t, lagging)
			check(t, b.client, b.sim, "no ATU match")
		})
	})
	t.Run("KAT500", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := kat500(t, lagging)
			check(t, b.client, b.sim, "no match")
		})
	})
}

func TestFaults(t *testing.T) {
	check := func(t *testing.T, amp amplifier, sim *elecraftsim.Sim, names map[int]string) {
		t.Helper()
		for code, name := range names {
			require.NoError(t, amp.SetOperate(t.Context(), true))
			sim.SetFault(code)
			pass(210 * time.Millisecond)
			assert.Equal(t, name, amp.AmplifierState().Fault)
			require.NoError(t, amp.ClearFault(t.Context()))
			assert.Empty(t, amp.AmplifierState().Fault)
			assert.False(t, sim.State().Operate)
		}
	}
	t.Run("KPA1500", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := kpa1500(t, lagging)
			check(t, b.client, b.sim, map[int]string{0x20: "PA current too high", 0xB0: "dissipation too high", 0xE1: "fault E1"})
			b.sim.SetFault(0x40)
			assert.ErrorIs(t, b.client.SetOperate(t.Context(), true), shack.ErrRejected, "only cooling clears it")
			assert.ErrorIs(t, b.client.ClearFault(t.Context()), shack.ErrRejected)
		})
	})
	t.Run("KPA500", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := kpa500(t, lagging)
			check(t, b.client, b.sim, map[int]string{11: "dissipation too high", 20: "fault 20"})
		})
	})
}

func TestP3ClearFaultAsksTheDevice(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := kpa1500(t, elecraftsim.Config{})
		b.sim.SetFault(0x40) // not polled yet, so the state still shows none
		assert.ErrorIs(t, b.client.ClearFault(t.Context()), shack.ErrRejected)
	})
}
