package smartsdr

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

const removal = "interlock remove 000000F4"

// keys are the ways to transmit, by their command without its "1" or "0".
var keys = map[string]func(*Client, context.Context, bool) error{
	"xmit ":          (*Client).SetPTT,
	"transmit tune ": (*Client).SetCarrier,
}

func TestP1CloseUnkeysBeforeTheInterlockGoes(t *testing.T) {
	for verb, set := range keys {
		synctest.Test(t, func(t *testing.T) {
			p, c := connected(t)
			require.NoError(t, set(c, t.Context(), true))
			p.setMute(true)
			start := time.Now()
			require.NoError(t, c.Close())
			assert.Less(t, time.Since(start), 500*time.Millisecond)
			assert.Equal(t, []string{verb + "1", verb + "0", removal}, p.take())
		})
	}
}

func TestP1ReconnectUnkeysAndNeverKeys(t *testing.T) {
	for verb, set := range keys {
		synctest.Test(t, func(t *testing.T) {
			p, c := connected(t)
			require.NoError(t, set(c, t.Context(), true))
			p.take()
			p.hangUp()
			require.ErrorIs(t, set(c, t.Context(), true), shack.ErrNotConnected)
			sleep(time.Second)
			got := p.take()
			assert.Equal(t, verb+"0", got[0])
			assert.NotContains(t, got, verb+"1")

			p.hangUp()
			sleep(time.Second)
			assert.NotContains(t, p.take(), verb+"0", "the stop was confirmed")
		})
	}
}

func TestExitLeavesTheOperatorsTransmissionAlone(t *testing.T) {
	for verb, set := range keys {
		synctest.Test(t, func(t *testing.T) {
			p, c := connected(t)
			require.NoError(t, set(c, t.Context(), true))
			require.NoError(t, set(c, t.Context(), false))
			p.say(interlockLine(0xA, InterlockTransmitting))
			require.NoError(t, c.Close())
			assert.Equal(t, []string{verb + "1", verb + "0", removal}, p.take())
		})
	}
}

func TestP2UnconfirmedKeyIsFollowedByAnUnkey(t *testing.T) {
	for verb, set := range keys {
		synctest.Test(t, func(t *testing.T) {
			p, c := connected(t)
			p.script(verb+"1", noReply)
			ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
			defer cancel()
			require.ErrorIs(t, set(c, ctx, true), context.DeadlineExceeded)
			assert.Equal(t, []string{verb + "1", verb + "0"}, p.take())

			require.ErrorIs(t, set(c, ctx, true), context.DeadlineExceeded)
			require.NoError(t, set(c, ctx, false))
			assert.Equal(t, []string{verb + "0"}, p.take(), "an ended context stops a key, but no unkey")

			p.script(verb+"0", noReply)
			err := set(c, t.Context(), true)
			assert.ErrorIs(t, err, shack.ErrTimeout)
			assert.ErrorContains(t, err, "not confirmed the stop")
		})
	}
}

func TestASilentRadioHoldsNoCallerPastItsContext(t *testing.T) {
	for verb, set := range keys {
		synctest.Test(t, func(t *testing.T) {
			p, c := connected(t)
			p.setMute(true)
			for _, on := range []bool{true, false} {
				ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
				start := time.Now()
				require.ErrorIs(t, set(c, ctx, on), context.DeadlineExceeded)
				assert.Equal(t, 300*time.Millisecond, time.Since(start))
				cancel()
			}
			require.NoError(t, c.Close())
			assert.Equal(t, []string{verb + "1", verb + "0", verb + "0", verb + "0", removal}, p.take(), "the stop stays owed")
		})
	}
}

func TestP3RefusedKeyIsAnError(t *testing.T) {
	for verb, set := range keys {
		synctest.Test(t, func(t *testing.T) {
			p, c := connected(t)
			require.NoError(t, set(c, t.Context(), true))
			synctest.Wait()
			assert.Equal(t, shack.Receiving, c.State().Phase, "only the radio's report counts")

			p.script(verb+"1", "50000043|")
			err := set(c, t.Context(), true)
			assert.ErrorIs(t, err, shack.ErrRejected)
			assert.ErrorContains(t, err, "no transmit slice")
		})
	}
}
