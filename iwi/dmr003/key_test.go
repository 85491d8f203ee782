package dmr003_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi/dmr003"
	"github.com/shackkit/shack/iwi/dmr003/dmr003sim"
	"github.com/shackkit/shack/iwi/dmr003/internal/wire"
)

func TestP5TheKeyDropsOnlyAfterTheLastSample(t *testing.T) {
	// Without a tail the end is lost, which shows that the simulator would notice.
	for tail, whole := range map[time.Duration]bool{0: true, -1: false} {
		powered(t, dmr003.Config{KeyTail: tail}, func(t *testing.T, r *rig) {
			for range 2 {
				sound, ctx := ramp(8001), t.Context()
				require.NoError(t, r.SetPTT(ctx, true))
				assert.Equal(t, shack.Transmitting, r.RadioState().Phase)
				assert.False(t, r.sim.State().Speaker)
				require.NoError(t, errors.Join(r.Play(ctx, sound), r.SetPTT(ctx, false)))
				got := r.sim.State()
				assert.Equal(t, whole, slices.Equal(sound, slices.DeleteFunc(slices.Clone(got.Last.Samples), func(s int16) bool { return s == 0 })))
				assert.Equal(t, 1600, slices.Index(got.Last.Samples, 1), "200 ms of lead")
				assert.Zero(t, got.Last.Gaps)
				assert.LessOrEqual(t, got.Last.Cut, 480, "no burst has filled the buffer")
				assert.True(t, got.Speaker)
				assert.Equal(t, shack.Receiving, r.RadioState().Phase)
			}
		})
	}
}

func TestP1EveryEndReleasesTheKey(t *testing.T) {
	ended := string(wire.Frame{Command: wire.Status, Direction: wire.Report, Payload: []byte{4}}.Bytes())
	for name, c := range map[string]struct {
		end    func(r *rig, cancel func())
		within time.Duration
	}{
		"cancel":           {end: func(_ *rig, cancel func()) { cancel() }},
		"unkey":            {end: func(r *rig, _ func()) { _ = r.SetPTT(context.Background(), false) }},
		"power off":        {end: func(r *rig, _ func()) { _ = r.SetPower(context.Background(), false) }},
		"close":            {end: func(r *rig, _ func()) { _ = r.Close() }},
		"end of Run":       {end: func(r *rig, _ func()) { r.stop() }},
		"control cut":      {end: func(r *rig, _ func()) { r.control.Cut() }},
		"audio cut":        {end: func(r *rig, _ func()) { r.audio.Cut() }},
		"module's own end": {end: func(r *rig, _ func()) { r.control.Inject(ended) }},
		"P10 silence":      {end: func(r *rig, _ func()) { r.control.Silence(true) }, within: 8 * time.Second},
		"TX limit":         {end: func(*rig, func()) {}, within: 19 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			powered(t, dmr003.Config{TXLimit: 20 * time.Second}, func(t *testing.T, r *rig) {
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				require.NoError(t, r.SetPTT(ctx, true))
				played := begin(func() error { return r.Play(ctx, make([]int16, 30*8000)) })
				time.Sleep(time.Second)
				require.True(t, r.sim.State().RF)
				go c.end(r, cancel)
				time.Sleep(c.within)
				synctest.Wait()
				assert.False(t, r.sim.State().Keyed)
				assert.Error(t, <-played)
				r.control.Silence(false)
				time.Sleep(time.Minute)
				assert.Equal(t, 1, r.sim.State().Transmissions, "nothing keys again")
				assert.False(t, r.sim.State().Keyed || r.State().Keyed)
			})
		})
	}
}

func TestP2AStopAtAnyMomentOfKeyingLeavesTheKeyUp(t *testing.T) {
	for after := time.Duration(0); after < 1100*time.Millisecond; after += 50 * time.Millisecond {
		for _, byUnkey := range []bool{false, true} {
			powered(t, dmr003.Config{}, func(t *testing.T, r *rig) {
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				keyed := begin(func() error { return r.SetPTT(ctx, true) })
				time.Sleep(after)
				synctest.Wait()
				if byUnkey {
					require.NoError(t, r.SetPTT(t.Context(), false))
				} else {
					cancel()
				}
				require.Error(t, <-keyed)
				assert.False(t, r.sim.State().Keyed)
				time.Sleep(time.Minute)
				assert.Zero(t, r.sim.State().Transmissions)
				assert.True(t, r.sim.State().Speaker)
				assert.NoError(t, r.SetPTT(t.Context(), true))
			})
		}
	}
}

func TestP2AnUnkeyNeedsNoLiveContext(t *testing.T) {
	powered(t, dmr003.Config{}, func(t *testing.T, r *rig) {
		ctx, cancel := context.WithCancel(t.Context())
		require.NoError(t, r.SetPTT(ctx, true))
		cancel()
		require.NoError(t, r.SetPTT(ctx, false))
		assert.False(t, r.sim.State().Keyed)
	})
}

func TestP3AKeyDownThatTheModuleDoesNotReportFails(t *testing.T) {
	powered(t, dmr003.Config{}, func(t *testing.T, r *rig) {
		keyed := begin(func() error { return r.SetPTT(t.Context(), true) })
		time.Sleep(1050 * time.Millisecond)
		r.control.Silence(true)
		require.True(t, r.sim.State().Keyed)
		assert.ErrorIs(t, <-keyed, shack.ErrTimeout)
		assert.False(t, r.sim.State().Keyed)
	})
}

func TestP4NothingRetunesUnderRF(t *testing.T) {
	powered(t, dmr003.Config{}, func(t *testing.T, r *rig) {
		require.NoError(t, errors.Join(r.SetPTT(t.Context(), true), r.SetPTT(t.Context(), true), r.SetVolume(t.Context(), 3)))
		assert.ErrorIs(t, r.SetFrequency(t.Context(), 145*shack.MHz), shack.ErrTransmitting)
		assert.ErrorIs(t, r.SetSquelch(t.Context(), 1), shack.ErrTransmitting)
		assert.True(t, r.sim.State().RF)
		assert.NoError(t, errors.Join(r.SetPTT(t.Context(), false), r.SetFrequency(t.Context(), 145*shack.MHz)))
	})
}

func TestAKeyThatDoesNotRiseCostsTheModuleItsPower(t *testing.T) {
	for _, stuck := range []bool{false, true} {
		powered(t, dmr003.Config{}, func(t *testing.T, r *rig) {
			require.NoError(t, r.SetPTT(t.Context(), true))
			r.key.stuck.Store(stuck)
			r.key.broken.Store(!stuck)
			require.Error(t, r.SetPTT(t.Context(), false))
			synctest.Wait()
			assert.False(t, r.sim.State().Powered)
			r.key.stuck.Store(false)
			r.key.broken.Store(false)
			time.Sleep(time.Minute)
			assert.True(t, r.State().Connected)
			assert.False(t, r.sim.State().Keyed)
		})
	}
}

func TestLinesThatFailAreReportedAndTriedAgain(t *testing.T) {
	powered(t, dmr003.Config{}, func(t *testing.T, r *rig) {
		require.NoError(t, r.SetPTT(t.Context(), true))
		r.key.broken.Store(true)
		r.power.broken.Store(true)
		require.ErrorIs(t, r.SetPower(t.Context(), false), errBroken)
		require.ErrorIs(t, r.SetPTT(t.Context(), false), errBroken)
		r.key.broken.Store(false)
		r.power.broken.Store(false)
		time.Sleep(time.Second)
		assert.False(t, r.sim.State().Powered || r.sim.State().Keyed)
	})
}

func TestRunUnkeysWhatAKilledProgramLeft(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := dmr003sim.New(dmr003sim.Config{})
		require.NoError(t, errors.Join(sim.Power().Set(t.Context(), true), sim.Key().Set(t.Context(), true)))
		radio := dmr003.New(dmr003sim.Control, dmr003sim.Audio, dmr003.Config{Open: sim.Open, Key: sim.Key(), Power: sim.Power()})
		ran := begin(func() error { return radio.Run(t.Context()) })
		synctest.Wait()
		assert.False(t, sim.State().Powered || sim.State().Keyed)
		assert.NoError(t, errors.Join(radio.Close(), <-ran))
	})
}
