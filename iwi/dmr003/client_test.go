package dmr003_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi/dmr003"
	"github.com/shackkit/shack/iwi/dmr003/dmr003sim"
	"github.com/shackkit/shack/iwi/dmr003/internal/wire"
)

func TestPowerOnAndATransmissionSendTheKnownBytes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, dmr003.Config{RetuneWait: -1}, dmr003sim.Config{BootTime: time.Millisecond})
		require.Empty(t, r.control.Sent())
		require.NoError(t, r.SetPower(t.Context(), true))
		require.NoError(t, r.SetPTT(t.Context(), true))
		require.NoError(t, r.SetPTT(t.Context(), false))
		assert.Equal(t, strings.Join([]string{
			"68 27 01 01 95 C6 00 01 01 10",
			"68 34 01 01 95 B9 00 01 01 10",
			"68 23 01 01 48 B0 00 13 00 79 A1 08 00 79 A1 08 01 01 00 00 00 00 00 02 08 02 02 10",
			"68 35 01 01 93 B8 00 01 03 10",
			"68 2A 01 01 8C C3 00 01 0A 10",
			"68 2E 01 01 8E BF 00 01 08 10",
			"68 3C 01 01 95 B1 00 01 01 10",
			"68 3B 01 01 1E B2 00 01 78 10",
			"68 3C 01 01 96 B1 00 01 00 10",
			"68 3C 01 01 95 B1 00 01 01 10",
		}, " "), fmt.Sprintf("% X", r.control.Sent()))
		assert.Equal(t, "DMR003BN.UV4P.V016", r.Firmware())
		assert.Equal(t, 4, r.ModuleStatus())
	})
}

func TestSettingsWaitForPowerAndLastThroughIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, ctx := newRig(t, dmr003.Config{LowPower: true}, dmr003sim.Config{BootTime: 3200 * time.Millisecond}), t.Context()
		require.NoError(t, errors.Join(r.SetFrequency(ctx, 432500*shack.KHz), r.SetSquelch(ctx, 3), r.SetVolume(ctx, 12)))
		require.ErrorIs(t, r.SetPTT(ctx, true), shack.ErrNotConnected)
		require.NoError(t, r.SetPTT(ctx, false))
		for range 2 {
			assert.False(t, r.sim.State().Powered)
			require.NoError(t, r.SetPower(ctx, true))
			assert.Equal(t, dmr003sim.State{
				Powered: true, Ready: true, Frequency: 432500 * shack.KHz, Squelch: 3, Volume: 12, MicGain: 10,
				Speaker: true, LowPower: true, TXLimit: 2 * time.Minute,
			}, r.sim.State())
			assert.Equal(t, shack.Band70cm, r.RadioState().Band)
			require.NoError(t, r.SetPower(ctx, false))
			assert.Equal(t, shack.Link{At: time.Now()}, r.State().Link)
		}
	})
}

func TestChannelWritesAreASecondApartAndKeepTheVolume(t *testing.T) {
	powered(t, dmr003.Config{}, func(t *testing.T, r *rig) {
		start, ctx := time.Now(), t.Context()
		require.NoError(t, errors.Join(r.SetVolume(ctx, 2), r.SetFrequency(ctx, 145*shack.MHz), r.SetSquelch(ctx, 5)))
		assert.Equal(t, 2*time.Second, time.Since(start))
		got := r.sim.State()
		assert.Equal(t, []any{145 * shack.MHz, 5, 2}, []any{got.Frequency, got.Squelch, got.Volume})
		require.NoError(t, r.SetPTT(ctx, true))
		assert.Greater(t, time.Since(start), 3*time.Second)
	})
}

func TestBadValuesAreRefusedAndNothingSent(t *testing.T) {
	powered(t, dmr003.Config{}, func(t *testing.T, r *rig) {
		sent, ctx := r.control.Sent(), t.Context()
		for _, err := range []error{
			r.SetFrequency(ctx, 0), r.SetFrequency(ctx, 174*shack.MHz+1), r.SetFrequency(ctx, 1<<32+145*shack.MHz),
			r.SetSquelch(ctx, 10), r.SetSquelch(ctx, -1), r.SetVolume(ctx, 16),
			dmr003.New("control", "", dmr003.Config{}).Run(ctx), dmr003.Config{TXLimit: time.Hour}.Validate(), dmr003.Config{MicGain: 256}.Validate(),
		} {
			assert.ErrorIs(t, err, shack.ErrInvalid)
		}
		assert.ErrorContains(t, r.Play(ctx, ramp(80)), "not keyed")
		assert.Equal(t, sent, r.control.Sent())
		assert.Empty(t, r.audio.Sent())
	})
}

func TestP3ARefusedVolumeIsAnErrorButDoesNotStopPowerOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, dmr003.Config{}, dmr003sim.Config{Strict: true})
		require.NoError(t, r.SetVolume(t.Context(), 15))
		require.NoError(t, r.SetPower(t.Context(), true))
		assert.ErrorIs(t, r.SetVolume(t.Context(), 10), shack.ErrRejected)
		assert.Equal(t, 8, r.State().Volume)
	})
}

func TestAModuleThatFailsToStartIsLeftOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, dmr003.Config{}, dmr003sim.Config{})
		r.audio.Unplug(true)
		require.ErrorContains(t, r.SetPower(t.Context(), true), "opening the audio port: the cable is unplugged")
		r.audio.Unplug(false)
		r.control.Silence(true)
		require.ErrorIs(t, r.SetPower(t.Context(), true), shack.ErrTimeout)
		r.control.Silence(false)
		brief, cancel := context.WithTimeout(t.Context(), 600*time.Millisecond)
		defer cancel()
		require.ErrorIs(t, r.SetPower(brief, true), context.DeadlineExceeded)
		time.Sleep(time.Minute)
		assert.False(t, r.sim.State().Powered)
		assert.NoError(t, r.SetPower(t.Context(), true))
	})
}

func TestAModuleOnAnUnknownChannelIsRestarted(t *testing.T) {
	for name, upset := range map[string]func(*testing.T, *rig){
		"it reboots": func(_ *testing.T, r *rig) { r.control.Inject(wire.Banner) },
		"it does not answer a retune": func(t *testing.T, r *rig) {
			r.control.Silence(true)
			require.ErrorIs(t, r.SetFrequency(t.Context(), 145*shack.MHz), shack.ErrTimeout)
			r.control.Silence(false)
		},
	} {
		t.Run(name, func(t *testing.T) {
			powered(t, dmr003.Config{}, func(t *testing.T, r *rig) {
				upset(t, r)
				synctest.Wait()
				require.ErrorIs(t, r.SetPTT(t.Context(), true), shack.ErrNotConnected)
				time.Sleep(time.Minute)
				assert.True(t, r.State().Connected)
				assert.Equal(t, 144800*shack.KHz, r.sim.State().Frequency)
			})
		})
	}
}

func TestAudioLastsThroughPowerCycles(t *testing.T) {
	powered(t, dmr003.Config{}, func(t *testing.T, r *rig) {
		var heard []int16
		ended := begin(func() error {
			for block, err := range r.Audio(t.Context()) {
				if heard = append(heard, block...); err != nil {
					return err
				}
			}
			return nil
		})
		sound := ramp(1600)
		require.NoError(t, r.sim.Receive(t.Context(), sound[:800]))
		synctest.Wait()
		assert.Equal(t, dmr003.StatusReceiveEnded, r.State().Status)
		require.NoError(t, errors.Join(r.SetPower(t.Context(), false), r.SetPower(t.Context(), true), r.sim.Receive(t.Context(), sound[800:])))
		synctest.Wait()
		require.NoError(t, r.Close())
		assert.ErrorIs(t, <-ended, shack.ErrClosed)
		assert.Equal(t, sound, heard)
	})
}

func TestOverSerialPorts(t *testing.T) {
	t.Parallel()
	sim := dmr003sim.New(dmr003sim.Config{BootTime: time.Millisecond})
	cfg := dmr003.Config{Key: sim.Key(), Power: sim.Power(), RetuneWait: -1, KeyLead: -1, KeyTail: 700 * time.Millisecond}
	radio, err := dmr003.Dial(t.Context(), testenv.ServePTY(t, sim.ServeControl), testenv.ServePTY(t, sim.ServeAudio), cfg)
	require.NoError(t, err)
	require.NoError(t, errors.Join(radio.SetPTT(t.Context(), true), radio.Play(t.Context(), ramp(400)), radio.Close()))
	got := sim.State()
	require.Greater(t, len(got.Last.Samples), 400)
	assert.Equal(t, ramp(400), got.Last.Samples[:400])
	assert.False(t, got.Powered || got.Keyed)
}
