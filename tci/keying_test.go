package tci_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/tci"
	"github.com/shackkit/shack/tci/tcisim"
)

// keys are the ways to key the simulator.
var keys = map[string]func(context.Context, *tci.Client) error{
	"PTT":     func(ctx context.Context, c *tci.Client) error { return c.SetPTT(ctx, true) },
	"carrier": func(ctx context.Context, c *tci.Client) error { return c.SetCarrier(ctx, true) },
	"Send": func(ctx context.Context, c *tci.Client) error {
		return c.Send(ctx, tci.Message{Command: "TRX", Receiver: 1, On: true})
	},
}

func withEachKey(t *testing.T, cfg tcisim.Config, test func(t *testing.T, b bench, key func(context.Context) error)) {
	t.Helper()
	for name, key := range keys {
		t.Run(name, func(t *testing.T) {
			onBoth(t, cfg, func(t *testing.T, b bench) { test(t, b, func(ctx context.Context) error { return key(ctx, b.client) }) })
		})
	}
}

func TestP1StoppingUnkeys(t *testing.T) {
	withEachKey(t, tcisim.Config{}, func(t *testing.T, b bench, key func(context.Context) error) {
		require.NoError(t, key(t.Context()))
		assert.True(t, b.sim.State().RF)
		assert.Equal(t, shack.Transmitting, b.client.RadioState().Phase)
		b.stop()
		assert.False(t, b.sim.State().RF)
		assert.ErrorIs(t, key(t.Context()), shack.ErrNotConnected)
	})
}

func TestP1TheNextLinkUnkeys(t *testing.T) {
	withEachKey(t, tcisim.Config{}, func(t *testing.T, b bench, key func(context.Context) error) {
		require.NoError(t, key(t.Context()))
		b.cable.Unplug(true)
		pass(time.Second)
		assert.True(t, b.sim.State().RF)
		b.cable.Unplug(false)
		up := awaitUp(t, b.client)
		assert.False(t, up.TX.Keyed)
		assert.False(t, b.sim.State().RF)
	})
}

func TestP1AnUnkeyThatWasLostIsSentAgain(t *testing.T) {
	onBoth(t, tcisim.Config{ReportDelay: 190 * time.Millisecond}, func(t *testing.T, b bench) {
		ctx, cancel := context.WithCancel(t.Context())
		result := begin(func() error { return b.client.SetPTT(ctx, true) })
		b.cable.Silence(true)
		cancel()
		assert.ErrorContains(t, result(), "unkeying")
		assert.True(t, b.sim.State().RF)
		pass(5 * time.Second)
		b.cable.Silence(false)
		awaitUp(t, b.client)
		assert.False(t, b.sim.State().RF)
	})
}

func TestP1ClosingStopsMorse(t *testing.T) {
	onBoth(t, tcisim.Config{}, func(t *testing.T, b bench) {
		require.NoError(t, b.client.SendCW(t.Context(), 0, "73, TU; "))
		require.NoError(t, b.client.Send(t.Context(), tci.Message{Command: tci.CmdKeyer, On: true}))
		pass(0)
		assert.Equal(t, "73, TU; ", b.sim.State().Morse)
		assert.True(t, b.sim.State().RF)
		require.NoError(t, b.client.Close())
		assert.Empty(t, b.sim.State().Morse)
		assert.False(t, b.sim.State().RF)
	})
}

func TestP2GivingUpBeforeTheEchoUnkeys(t *testing.T) {
	withEachKey(t, tcisim.Config{ReportDelay: 190 * time.Millisecond}, func(t *testing.T, b bench, key func(context.Context) error) {
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		result := begin(func() error { return key(ctx) })
		assert.True(t, b.sim.State().RF)
		assert.ErrorIs(t, result(), context.DeadlineExceeded)
		assert.False(t, b.sim.State().RF)

		b.sim.OnRF(func(tcisim.State) { t.Error("keyed with a context that had ended") })
		assert.ErrorIs(t, key(ctx), context.DeadlineExceeded)
		pass(0)
	})
}

func TestP2AnUnkeyIsNeverDropped(t *testing.T) {
	play(t, tci.Config{}, func(t *testing.T, s *script) {
		s.say(greeting, "trx:1,true;trx:2,true;")
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		result := begin(func() error { return s.client.SetPTT(ctx, false) })
		assert.Equal(t, []string{"trx:1,false;", "trx:2,false;", "modulation:0;"}, s.heard())
		s.say("trx:1,false;modulation:0,usb;")
		assert.ErrorIs(t, result(), shack.ErrTimeout, "one is still keyed")

		s.say("trx:2,false;")
		s.heard()
		result = begin(func() error { return s.client.SetPTT(ctx, false) })
		assert.Equal(t, []string{"trx:2,false;", "modulation:0;"}, s.heard(), "though the radio seems to receive")
		s.say("modulation:0,usb;")
		assert.NoError(t, result())
	})
}

func TestP3ARefusalIsAnError(t *testing.T) {
	withEachKey(t, tcisim.Config{}, func(t *testing.T, b bench, key func(context.Context) error) {
		b.sim.SetInhibit(true)
		assert.ErrorIs(t, key(t.Context()), shack.ErrRejected)
		assert.Equal(t, shack.Receiving, b.client.RadioState().Phase)
	})
	play(t, tci.Config{}, func(t *testing.T, s *script) {
		s.say("receive_only:true;" + greeting)
		assert.ErrorIs(t, s.client.SetPTT(t.Context(), true), errors.ErrUnsupported)
		assert.Empty(t, s.heard())
	})
}

func TestTheOperatorsOwnTransmissionIsLeftAlone(t *testing.T) {
	onBoth(t, tcisim.Config{}, func(t *testing.T, b bench) {
		require.NoError(t, b.client.SetPTT(t.Context(), true))
		b.sim.SetPTT(false)
		b.sim.SetPTT(true)
		pass(0)
		b.cable.Cut()
		pass(time.Second)
		b.stop()
		assert.True(t, b.sim.State().RF)
	})
}
