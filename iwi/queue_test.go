package iwi_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi"
	"github.com/shackkit/shack/iwi/iwisim"
)

func TestFiftyJobsWaitAndGoInOrder(t *testing.T) {
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		r.powerOn(0)
		require.NoError(r, r.SetPTT(r.Context(), true))
		for i := range 50 {
			r.queue(fmt.Sprint(i), 0)
		}
		full := r.post("/aprs/status", `{"src_call":"N0CALL","status":"x"}`)
		assert.Equal(r, http.StatusServiceUnavailable, full.code)
		assert.Equal(r, "TX queue full (max 50)", full.errorText())
		queue, err := r.Queue(r.Context())
		require.NoError(r, err)
		assert.Equal(r, 50, queue.Size)

		require.NoError(r, r.SetPTT(r.Context(), false))
		require.NoError(r, r.Await(r.Context(), 50))
		sent := r.sim.Transmissions()
		require.Len(r, sent, 51)
		for i, tx := range sent[1:] {
			assert.Equal(r, []string{fmt.Sprint(header, ">", i)}, tx.Packets)
			assert.Equal(r, 500*time.Millisecond, tx.Start.Sub(sent[i].End), "others get their turn")
		}
	})
}

func TestPowerOnWhenNeededAndFrequencyRestored(t *testing.T) {
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		r.queue("a", america)
		r.queue("b", europe)
		require.NoError(r, r.Await(r.Context(), r.queue("c", 0)))
		require.NoError(r, r.PowerOff(r.Context()))
		require.NoError(r, r.Await(r.Context(), r.queue("d", 0)))
		var got []shack.Frequency
		for _, tx := range r.sim.Transmissions() {
			got = append(got, tx.Frequency)
		}
		assert.Equal(r, []shack.Frequency{america, europe, america, europe}, got)
	})
}

func TestP5KeyOutlastsTheSound(t *testing.T) {
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		require.NoError(r, r.Await(r.Context(), r.queueSound(2500*time.Millisecond, 0)))
		tx := r.sim.Transmissions()[0]
		assert.Equal(r, sine(2500*time.Millisecond), tx.Samples)
		assert.GreaterOrEqual(r, tx.End.Sub(tx.Start), 2500*time.Millisecond)
	})
}

func noise(length time.Duration) []int16 {
	random := rand.New(rand.NewPCG(1, 2))
	samples := sine(length)
	for i := range samples {
		samples[i] = int16(random.NormFloat64() * 4000)
	}
	return samples
}

func TestWaitsForQuiet(t *testing.T) {
	sound := func(samples []int16) func(rig) error {
		return func(r rig) error { return r.sim.ReceiveSound(r.Context(), samples) }
	}
	packet := func(r rig) error {
		return r.sim.Receive(r.Context(), "N0CALL>APRS:>"+fmt.Sprintf("%0200d", 7))
	}
	offset := make([]int16, 16000)
	for i := range offset {
		offset[i] = 2000
	}
	for name, c := range map[string]struct {
		squelch int
		station func(rig) error
		waits   bool
	}{
		"speech":               {3, sound(sine(2 * time.Second)), true},
		"silence":              {3, sound(make([]int16, 16000)), false},
		"DC offset":            {3, sound(offset), false},
		"noise, squelch open":  {0, sound(noise(2 * time.Second)), false},
		"packet, squelch open": {0, packet, true},
	} {
		t.Run(name, func(t *testing.T) {
			onSim(t, iwi.ServerConfig{}, func(r rig) {
				r.powerOn(c.squelch)
				var ended time.Time
				var station sync.WaitGroup
				station.Go(func() {
					assert.NoError(r, c.station(r))
					ended = time.Now()
				})
				time.Sleep(600 * time.Millisecond)
				require.NoError(r, r.Await(r.Context(), r.queue("x", 0)))
				station.Wait()
				if gap := r.sim.Transmissions()[0].Start.Sub(ended); c.waits {
					assert.Equal(r, 500*time.Millisecond, gap)
				} else {
					assert.Negative(r, gap)
				}
			})
		})
	}
}

func TestBusyChannelFailsTheJobVisibly(t *testing.T) {
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		r.powerOn(3)
		var station sync.WaitGroup
		defer station.Wait()
		station.Go(func() { assert.NoError(r, r.sim.ReceiveSound(r.Context(), sine(32*time.Second))) })
		err := r.Await(r.Context(), r.queue("x", america))
		require.ErrorIs(r, err, iwi.ErrJobFailed)
		assert.ErrorContains(r, err, "busy for 30s")
		assert.Contains(r, r.logText(), "job #1 failed")
		assert.Empty(r, r.sim.Transmissions())
		assert.Equal(r, europe, r.sim.State().Frequency)
	})
}

func TestP4NothingOverlapsOrSwitchesUnderRF(t *testing.T) {
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		ctx := r.Context()
		r.queueSound(5*time.Second, 0)
		last := r.queue("x", 0)
		r.awaitKey()
		assert.ErrorIs(r, r.SetPTT(ctx, true), shack.ErrTransmitting)
		assert.ErrorIs(r, r.SetFrequency(ctx, america), shack.ErrTransmitting)
		assert.ErrorIs(r, r.SetSquelch(ctx, 1), shack.ErrTransmitting)
		assert.NoError(r, r.SetPTT(ctx, false), "it leaves the job alone")
		require.NoError(r, r.SendTone(ctx, 1, time.Second, 0))
		require.NoError(r, r.Await(ctx, last))

		require.NoError(r, r.SetPTT(ctx, true))
		assert.ErrorIs(r, r.SendTone(ctx, 1, time.Second, 0), shack.ErrTransmitting)
		sent := r.sim.Transmissions()
		require.Len(r, sent, 3)
		assert.Len(r, sent[0].Samples, 40000)
		assert.Len(r, sent[1].Samples, 8000)
		assert.Equal(r, []string{header + ">x"}, sent[2].Packets)
	})
}

func TestPowerOffEndsAllAndDropsTheQueue(t *testing.T) {
	onSim(t, iwi.ServerConfig{}, func(r rig) {
		r.powerOn(0)
		jobs := []int64{r.queueSound(10*time.Second, america), r.queue("x", 0)}
		r.awaitKey()
		start := time.Now()
		require.NoError(r, r.PowerOff(r.Context()))
		assert.Zero(r, time.Since(start))
		for _, id := range jobs {
			assert.ErrorContains(r, r.Await(r.Context(), id), "powered off")
		}
		time.Sleep(time.Minute)
		assert.Equal(r, iwisim.State{Frequency: europe, Volume: 8, Transmissions: 1}, r.sim.State())
		assert.NoError(r, r.Await(r.Context(), r.queue("again", 0)))
	})
}

// faulty is a simulated radio whose commands pass through a hook first.
type faulty struct {
	*iwisim.Sim
	hook func(command string) error
}

func (f faulty) SetFrequency(ctx context.Context, to shack.Frequency) error {
	if err := f.hook(to.String()); err != nil {
		return err
	}
	return f.Sim.SetFrequency(ctx, to)
}

func (f faulty) SetPTT(ctx context.Context, on bool) error {
	if on { // a key request may work although it is reported as failed
		_ = f.Sim.SetPTT(ctx, on)
		return f.hook("key")
	}
	if err := f.hook("unkey"); err != nil {
		return err
	}
	return f.Sim.SetPTT(ctx, on)
}

func (f faulty) Play(ctx context.Context, samples []int16) error {
	if err := f.hook("play"); err != nil {
		return err
	}
	return f.Sim.Play(ctx, samples)
}

// onFaulty runs test against a radio that is on, and then fails one command while broken is set.
func onFaulty(t *testing.T, command string, fault func() error, test func(r rig, broken *atomic.Bool)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		var broken atomic.Bool
		sim := iwisim.New(iwisim.Config{})
		r := serve(t, faulty{sim, func(name string) error {
			if name == command && broken.Load() {
				return fault()
			}
			return nil
		}}, sim, iwi.ServerConfig{})
		r.powerOn(0)
		broken.Store(true)
		test(r, &broken)
	})
}

func rejected() error { return shack.ErrRejected }

func TestFailedRestoreIsMadeUpFor(t *testing.T) {
	onFaulty(t, europe.String(), rejected, func(r rig, broken *atomic.Bool) {
		require.NoError(r, r.Await(r.Context(), r.queue("a", america)))
		job, err := r.Job(r.Context(), 1)
		require.NoError(r, err)
		assert.Contains(r, job.Warning, "not restored")
		assert.ErrorIs(r, r.Await(r.Context(), r.queue("b", 0)), iwi.ErrJobFailed, "it is not sent on the other frequency")
		broken.Store(false)
		require.NoError(r, r.Await(r.Context(), r.queue("c", 0)))
		assert.Equal(r, europe, r.sim.Transmissions()[1].Frequency)
	})
}

func TestFailedRetuneSendsNothing(t *testing.T) {
	onFaulty(t, america.String(), rejected, func(r rig, _ *atomic.Bool) {
		assert.ErrorContains(r, r.Await(r.Context(), r.queue("a", america)), "tuning to 144.39")
		assert.Empty(r, r.sim.Transmissions())
	})
}
