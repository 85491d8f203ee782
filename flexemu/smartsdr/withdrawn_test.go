package smartsdr

import (
	"context"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/watch"
)

// Lines arrive together when the program has been frozen.
func TestARequestThatArrivesWithItsWithdrawalIsNotReported(t *testing.T) {
	request, ready, rf := interlockLine(0xA, InterlockPTTRequested), interlockLine(0, InterlockReady), interlockLine(0xA, InterlockTransmitting)
	for _, c := range []struct {
		lines []string
		want  []shack.Phase
	}{
		{[]string{request, ready}, []shack.Phase{shack.Receiving}},
		{[]string{request, request, "S0|slice 0 mode=CW", ready}, []shack.Phase{shack.Receiving}},
		{[]string{request, ready, request}, []shack.Phase{shack.Receiving, shack.Requesting}},
		{[]string{request, "S0|amplifier 0x1 state=IDLE"}, []shack.Phase{shack.Receiving, shack.Requesting}},
		{[]string{request, rf, ready}, []shack.Phase{shack.Receiving, shack.Requesting, shack.Transmitting, shack.Receiving}},
	} {
		synctest.Test(t, func(t *testing.T) {
			p, client := connected(t)
			var phases []shack.Phase
			stop := testenv.Go(t, func(ctx context.Context) error {
				_ = watch.Each(ctx, client.WatchRadio, func(s shack.RadioState) { phases = append(phases, s.Phase) }) // it ends with ctx
				return nil
			})
			synctest.Wait()
			p.say(strings.Join(c.lines, "\n"))
			stop()
			assert.Equal(t, c.want, slices.Compact(phases), c.lines)
		})
	}
}
