package iwi_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi"
)

// Clients that do anything at any time never mix two sounds, send a job on
// another frequency, lose a job's outcome or leave the radio keyed.
func TestCrowdOfClients(t *testing.T) {
	const special = 145_825 * shack.KHz
	sound := sine(100 * time.Millisecond)
	file := wavFile(t, sound)
	for seed := range uint64(5) {
		onSim(t, iwi.ServerConfig{TXLimit: 2 * time.Second, TXBlock: -1}, func(r rig) {
			ctx := r.Context()
			actions := []func() error{
				func() error { _, err := r.SendWAV(ctx, bytes.NewReader(file), special); return err },
				func() error { return r.SendTone(ctx, 1, 50*time.Millisecond, 0) },
				func() error { return r.SetPTT(ctx, true) },
				func() error { return r.SetPTT(ctx, false) },
				func() error { return r.SetFrequency(ctx, america) },
				func() error { return r.PowerOn(ctx, europe, 1) },
			}
			actions = append(slices.Repeat(actions, 3), func() error { return r.PowerOff(ctx) })
			var crowd sync.WaitGroup
			for client := range uint64(4) {
				crowd.Go(func() {
					random := rand.New(rand.NewPCG(seed, client))
					for range 40 {
						time.Sleep(time.Duration(random.IntN(10)) * 100 * time.Millisecond)
						if refusal, ok := errors.AsType[*iwi.Error](actions[random.IntN(len(actions))]()); ok {
							assert.Equal(r, http.StatusConflict, refusal.StatusCode, refusal.Text)
						}
					}
				})
			}
			crowd.Wait()
			time.Sleep(2 * time.Minute)
			assert.False(r, r.sim.State().Keyed)

			whole := 0
			for _, tx := range r.sim.Transmissions() {
				assert.LessOrEqual(r, tx.End.Sub(tx.Start), 2*time.Second)
				if len(tx.Samples) > 400 { // longer than the tone
					assert.Equal(r, sound[:len(tx.Samples)], tx.Samples)
					assert.Equal(r, special, tx.Frequency)
					whole++
				}
			}
			require.Positive(r, whole)
			for id := int64(1); ; id++ {
				job, err := r.Job(ctx, id)
				if err != nil {
					break
				}
				assert.Contains(r, []iwi.JobState{iwi.JobSent, iwi.JobFailed}, job.State)
			}
		})
	}
}
