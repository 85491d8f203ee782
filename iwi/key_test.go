package iwi_test

import (
	"context"
	"net/http"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi"
)

// keyings are the ways to key a radio that is on. Each returns at once.
var keyings = map[string]func(r rig){
	"voice": func(r rig) { go func() { _ = r.SetPTT(r.Context(), true) }() },
	"tone":  func(r rig) { go func() { _ = r.SendTone(r.Context(), 10, time.Second, 0) }() },
	"job":   func(r rig) { r.queueSound(10*time.Second, america) },
}

func TestP1EveryEndReleasesTheKey(t *testing.T) {
	for end, finish := range map[string]func(rig){
		"stop":      func(r rig) { require.NoError(r, r.stop()) },
		"power off": func(r rig) { require.NoError(r, r.PowerOff(r.Context())) },
		"lost link": func(r rig) {
			r.sim.Unplug(true)
			time.Sleep(100 * time.Millisecond)
			r.sim.Unplug(false)
			status, err := r.Status(r.Context())
			require.NoError(r, err)
			assert.False(r, status.Transmitting)
		},
	} {
		for way, key := range keyings {
			t.Run(way+", "+end, func(t *testing.T) {
				onSim(t, iwi.ServerConfig{}, func(r rig) {
					r.powerOn(0)
					key(r)
					r.awaitKey()
					synctest.Wait()
					finish(r)
					assert.False(r, r.sim.State().Keyed)
					time.Sleep(5 * time.Minute)
					sent := r.sim.Transmissions()
					require.Len(r, sent, 1, "nothing keys by itself")
					assert.Less(r, sent[0].End.Sub(sent[0].Start), 100*time.Millisecond)
				})
			})
		}
	}
}

func TestStopRestoresTheFrequency(t *testing.T) {
	onSim(t, iwi.ServerConfig{PowerOn: true}, func(r rig) {
		r.queueSound(10*time.Second, america)
		r.awaitKey()
		require.NoError(r, r.stop())
		assert.Equal(r, europe, r.sim.State().Frequency)
	})
}

func TestPanicReleasesTheKey(t *testing.T) {
	for way, key := range keyings {
		t.Run(way, func(t *testing.T) {
			onFaulty(t, "key", func() error { panic("a bug") }, func(r rig, _ *atomic.Bool) {
				key(r)
				time.Sleep(time.Second)
				assert.False(r, r.sim.State().Keyed)
				assert.Len(r, r.sim.Transmissions(), 1)
				if err := r.stop(); way != "tone" { // a request's panic is that request's error
					assert.ErrorContains(r, err, "a bug")
				}
			})
		})
	}
}

func TestP2P3FailedKeyIsReportedAndUndone(t *testing.T) {
	onFaulty(t, "key", rejected, func(r rig, _ *atomic.Bool) {
		got := r.post("/radio/ptt/on", "")
		assert.Equal(r, http.StatusInternalServerError, got.code)
		assert.Contains(r, got.errorText(), "PTT failed")
		assert.False(r, r.sim.State().Keyed)
		assert.ErrorContains(r, r.Await(r.Context(), r.queue("x", 0)), "PTT failed")
		assert.False(r, r.sim.State().Keyed)
	})
}

func TestFailedUnkeyIsReportedAndRepeated(t *testing.T) {
	onFaulty(t, "unkey", rejected, func(r rig, broken *atomic.Bool) {
		require.NoError(r, r.SetPTT(r.Context(), true))
		assert.ErrorContains(r, r.SetPTT(r.Context(), false), "PTT release failed")
		assert.ErrorContains(r, r.Await(r.Context(), r.queue("x", america)), "not been confirmed")
		assert.Equal(r, europe, r.sim.State().Frequency)
		broken.Store(false)
		time.Sleep(300 * time.Millisecond)
		assert.False(r, r.sim.State().Keyed)
		assert.NoError(r, r.Await(r.Context(), r.queue("x", 0)))
	})
}

func TestVoiceIsCutAndBlocked(t *testing.T) {
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		r.powerOn(0)
		for range 4 { // a repeat does not extend the limit
			require.NoError(r, r.SetPTT(r.Context(), true))
			time.Sleep(35 * time.Second)
		}
		tx := r.sim.Transmissions()[0]
		assert.Equal(r, 2*time.Minute, tx.End.Sub(tx.Start))
		assert.Contains(r, r.logText(), "time limit")
		assert.ErrorContains(r, r.SetPTT(r.Context(), true), "blocked for 40 s more")
		time.Sleep(time.Minute)
		assert.False(r, r.sim.State().Keyed, "it needs a new key-down")
		assert.NoError(r, r.SetPTT(r.Context(), true))
	})
}

func TestPTTDuringTheCutIsToldOfTheLimit(t *testing.T) {
	slowly := func() error {
		time.Sleep(200 * time.Millisecond)
		return nil
	}
	onFaulty(t, "unkey", slowly, func(r rig, _ *atomic.Bool) {
		require.NoError(r, r.SetPTT(r.Context(), true))
		time.Sleep(2*time.Minute + 100*time.Millisecond)
		require.True(r, r.sim.State().Keyed, "the cut is under way")
		assert.ErrorContains(r, r.SetPTT(r.Context(), true), "blocked for 60 s more")
		assert.False(r, r.sim.State().Keyed)
	})
}

func TestSoundOverTheTXLimitIsRefused(t *testing.T) {
	onSim(t, iwi.ServerConfig{TXLimit: 2 * time.Second}, func(r rig) {
		assert.Contains(r, r.post("/radio/wav", string(wavFile(r, sine(3*time.Second)))).errorText(), "max 2000ms")
		assert.Contains(r, r.post("/radio/tone", `{"count":10}`).errorText(), "max 2000ms")
	})
}

func TestToneEndsWithItsClient(t *testing.T) {
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		r.powerOn(0)
		ctx, cancel := context.WithTimeout(r.Context(), time.Second)
		defer cancel()
		require.ErrorIs(r, r.SendTone(ctx, 10, time.Second, 0), context.DeadlineExceeded)
		synctest.Wait()
		assert.False(r, r.sim.State().Keyed)
	})
}

func TestJobsDoNotWaitOutALostLink(t *testing.T) {
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		r.powerOn(0)
		r.sim.Unplug(true)
		for range 5 {
			r.queue("x", 0)
		}
		time.Sleep(4 * time.Second)
		status, err := r.Status(r.Context())
		require.NoError(r, err)
		assert.Contains(r, status.LinkError, "unplugged")
		assert.ErrorIs(r, r.SetPTT(r.Context(), true), shack.ErrNotConnected)
		r.sim.Unplug(false)
		assert.ErrorContains(r, r.Await(r.Context(), 5), "unplugged")
		assert.Empty(r, r.sim.Transmissions())
	})
}
