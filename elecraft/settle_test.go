package elecraft_test

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
)

func TestAMoveWithinTheBandWaitsForTheTunersRelays(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := kat500(t, elecraftsim.Config{RelayLag: 20 * time.Millisecond})
		require.NoError(t, b.client.Follow(t.Context(), shack.Band20m, 14200*shack.KHz))
		assert.Equal(t, 14200*shack.KHz, b.sim.State().Frequency)
	})
}

func TestASettingThatWasCalledOffIsStillReadBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := kpa1500(t, elecraftsim.Config{RelayLag: 10 * time.Millisecond})
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		require.Error(t, b.client.SetOperate(ctx, true))
		pass(20 * time.Millisecond)
		assert.True(t, b.client.State().Operate)
	})
}

func TestAGarbledFirmwareVersionDoesNotCostTheKeyForGood(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var sound atomic.Bool
		b := kpa1500(t, elecraftsim.Config{}, tap(unchanged, func(frame string) string {
			if frame == "^RVM03.07;" && !sound.Load() {
				return "^RVM03.06;"
			}
			return frame
		}))
		require.False(t, b.client.Key().SwitchState().Connected)
		sound.Store(true)
		pass(time.Second)
		assert.True(t, b.client.Key().SwitchState().Connected)
	})
}

func TestATuneIsStoppedEvenIfAGarbledReplySaidThatItWasOver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var garbled atomic.Bool
		b := kpa1500(t, elecraftsim.Config{}, tap(unchanged, func(frame string) string {
			if frame == "^TP1;" && garbled.Load() {
				return "^TP0;"
			}
			return frame
		}))
		require.NoError(t, b.client.StartTune(t.Context()))
		garbled.Store(true)
		pass(time.Second)
		require.NoError(t, b.client.StopTune(t.Context()))
		assert.False(t, b.sim.State().Tuning)
	})
}

func TestTheTunersRelaysAreAwaitedIfTheBandButtonCameFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := kpa1500(t, elecraftsim.Config{RelayLag: 20 * time.Millisecond})
		b.sim.SetBand(shack.Band15m)
		require.NoError(t, b.client.Follow(t.Context(), shack.Band15m, 21074*shack.KHz))
		assert.Equal(t, 21074*shack.KHz, b.sim.State().Frequency)
	})
}

func TestAKAT500IsToldAgainOfAFrequencyThatItIgnoredUnderRF(t *testing.T) {
	for _, f := range []shack.Frequency{21074 * shack.KHz, 14200 * shack.KHz} {
		synctest.Test(t, func(t *testing.T) {
			b := kat500(t, elecraftsim.Config{})
			b.sim.SetDrive(20, f)
			time.AfterFunc(15*time.Millisecond, func() { b.sim.SetDrive(0, 0) })
			began := time.Now()
			require.NoError(t, b.client.Follow(t.Context(), f.Band(), f))
			assert.Equal(t, f, b.sim.State().Frequency)
			assert.Less(t, time.Since(began), 300*time.Millisecond)
		})
	}
}

func TestALostReplyToTheUnkeyOfANewLinkDoesNotHoldItUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var garble atomic.Bool
		b := kpa1500(t, elecraftsim.Config{}, tap(unchanged, func(frame string) string {
			if frame == "^RX;" && garble.Swap(false) {
				return "^\xffX;"
			}
			return frame
		}))
		require.NoError(t, b.client.Key().Set(t.Context(), true))
		b.cable.Unplug(true)
		pass(time.Millisecond)
		garble.Store(true)
		b.cable.Unplug(false)
		for garble.Load() {
			pass(10 * time.Millisecond)
		}
		pass(300 * time.Millisecond)
		assert.True(t, b.client.State().Connected)
		assert.False(t, b.sim.State().SoftwareKey)
	})
}

func TestTheBandIsPolledOftenEnoughAcrossAChangeOfPace(t *testing.T) {
	for idle := time.Duration(0); idle < 600*time.Millisecond; idle += 70 * time.Millisecond {
		synctest.Test(t, func(t *testing.T) {
			var last, longest atomic.Int64
			b := start(t, elecraft.NewKPA500, serial, elecraftsim.NewKPA500(elecraftsim.Config{Operate: true}), tap(func(frame string) string {
				if now := time.Now().UnixNano(); frame == "^BN;" {
					if before := last.Swap(now); before != 0 {
						longest.Store(max(longest.Load(), now-before))
					}
				}
				return frame
			}, unchanged))
			pass(idle)
			b.sim.SetKeyLine(true)
			b.sim.SetDrive(20, 14074*shack.KHz)
			pass(time.Second + idle)
			b.sim.SetDrive(0, 0)
			b.sim.SetKeyLine(false)
			pass(3 * time.Second)
			assert.InDelta(t, 200*time.Millisecond, longest.Load(), float64(50*time.Millisecond))
		})
	}
}

func TestAStandbyOutlastsTheOperateThatItOvertook(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := kpa500(t, elecraftsim.Config{RelayLag: 20 * time.Millisecond})
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Millisecond)
		defer cancel()
		require.Error(t, b.client.SetOperate(ctx, true))
		require.NoError(t, b.client.SetOperate(t.Context(), false))
		for range 100 {
			require.False(t, b.sim.State().Operate || b.client.State().Operate)
			pass(time.Millisecond)
		}
	})
}
