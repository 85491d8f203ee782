package xpa_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/pins/pinsim"
)

// bandSignals is what the hardware of each band takes or gives.
var bandSignals = []struct {
	band, onYaesu                 shack.Band
	xpa125b, ft817, yaesu, sunsdr int
}{
	{shack.Band160m, shack.Band160m, 230, 330, 1, 1},
	{shack.Band80m, shack.Band80m, 460, 670, 2, 2},
	{shack.Band60m, shack.Band40m, 690, 1000, 3, 3},
	{shack.Band40m, shack.Band40m, 920, 1000, 3, 4},
	{shack.Band30m, shack.Band30m, 1150, 1330, 4, 5},
	{shack.Band20m, shack.Band20m, 1380, 1670, 5, 6},
	{shack.Band17m, shack.Band17m, 1610, 2000, 6, 7},
	{shack.Band15m, shack.Band15m, 1840, 2330, 7, 8},
	{shack.Band12m, shack.Band12m, 2070, 2670, 8, 9},
	{shack.Band10m, shack.Band10m, 2300, 3000, 9, 10},
	{shack.Band6m, shack.Band6m, 2530, 3330, 10, 11},
	{},
}

func TestEachBandHasItsVoltage(t *testing.T) {
	xiegu, mini, instant := pinsim.NewXPA125B(), pinsim.NewMiniPA50(), xpa.AmplifierConfig{Settle: -1}
	amps := []shack.Amplifier{xpa.NewXPA125B(xiegu.Band, instant), xpa.NewMiniPA50(mini.Band, instant)}
	for _, c := range bandSignals {
		for _, amp := range amps {
			require.NoError(t, amp.Follow(t.Context(), c.band, 0))
			assert.Equal(t, c.band, amp.AmplifierState().Band)
		}
		assert.Equal(t, pinsim.AmplifierState{Millivolts: c.xpa125b, Band: c.band}, xiegu.State())
		assert.Equal(t, pinsim.AmplifierState{Millivolts: c.ft817, Band: c.onYaesu}, mini.State())
	}
}

func TestCalibrationReplacesOneBandsVoltage(t *testing.T) {
	wire := pinsim.NewVoltage()
	amp := xpa.NewXPA125B(wire, xpa.AmplifierConfig{Settle: -1, Millivolts: map[shack.Band]int{shack.Band6m: 2350, shack.Band2m: 2760}})
	for band, want := range map[shack.Band]int{shack.Band6m: 2350, shack.Band10m: 2300} {
		require.NoError(t, amp.Follow(t.Context(), band, 0))
		assert.Equal(t, want, wire.VoltageState().Millivolts)
	}
	require.ErrorIs(t, amp.Follow(t.Context(), shack.Band2m, 0), shack.ErrInvalid)
	assert.Zero(t, wire.VoltageState().Millivolts)
	assert.Equal(t, shack.NoBand, amp.AmplifierState().Band)
}

func TestP4ABandCountsOnlyOnceItHasSettled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		amp := xpa.NewXPA125B(pinsim.NewVoltage(), xpa.AmplifierConfig{})
		testenv.Go(t, amp.Run)
		took := func(band shack.Band) time.Duration {
			start := time.Now()
			require.NoError(t, amp.Follow(t.Context(), band, 0))
			return time.Since(start)
		}
		assert.Equal(t, 100*time.Millisecond, took(shack.Band20m))
		assert.Zero(t, took(shack.Band20m))

		hasty, cancel := context.WithTimeout(t.Context(), 99*time.Millisecond)
		defer cancel()
		require.ErrorIs(t, amp.Follow(hasty, shack.Band40m, 0), context.DeadlineExceeded)
		assert.Equal(t, shack.NoBand, amp.AmplifierState().Band)
		assert.Equal(t, 100*time.Millisecond, took(shack.Band40m))
	})
}

func TestP15ALostOutputLosesTheBand(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		wire := pinsim.NewVoltage()
		amp := xpa.NewMiniPA50(wire, xpa.AmplifierConfig{})
		testenv.Go(t, amp.Run)
		require.NoError(t, amp.Follow(t.Context(), shack.Band20m, 0))
		wire.Unplug(true)
		synctest.Wait()
		assert.False(t, amp.AmplifierState().Connected)
		require.ErrorIs(t, amp.Follow(t.Context(), shack.Band20m, 0), shack.ErrNotConnected)

		wire.Unplug(false)
		time.AfterFunc(50*time.Millisecond, func() {
			wire.Unplug(true)
			wire.Unplug(false)
		})
		require.ErrorIs(t, amp.Follow(t.Context(), shack.Band20m, 0), shack.ErrNotConnected, "lost while settling")
		assert.True(t, amp.AmplifierState().Connected)
		assert.Equal(t, shack.NoBand, amp.AmplifierState().Band)
	})
}
