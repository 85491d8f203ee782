package pgtg_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg"
)

func TestStatusIsNeverOlderThanAPush(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		b.pass(pgtg.Starting)
		c, resume := b.terminal("/command"), make(chan struct{})
		b.afterSnapshot = func() { <-resume }
		c.send(command("RequestStatus")).expect()
		b.pass(pgtg.Running)
		c.expect(status("Running"))
		close(resume)
		c.expect(response("RequestStatus", "Running"))
	})
}

func TestASpinningDialDropsNoSlowClient(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		slow := b.mute("/data")
		for range 1000 {
			b.Update(func(s *pgtg.Snapshot) { s.Frequency += shack.KHz })
			synctest.Wait()
		}
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		defer cancel()
		for {
			_, data, err := slow.Read(ctx)
			require.NoError(t, err)
			if string(data) == `{"type":"txFrequency","frequencyKhz":15200,"band":""}` {
				return
			}
		}
	})
}
