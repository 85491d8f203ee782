package elecraft_test

import (
	"context"
	"fmt"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
)

func TestKPA500BootLoader(t *testing.T) {
	for _, silent := range []bool{false, true} {
		t.Run(fmt.Sprint("silent=", silent), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				b, ctx := kpa500(t, elecraftsim.Config{Off: true, SilentWhenOff: silent, StartTime: 3 * time.Second}), t.Context()
				staysOff := func() {
					t.Helper()
					b.sent()
					assert.Error(t, b.client.SetOperate(ctx, true))
					assert.Error(t, b.client.SetSpeaker(ctx, true))
					pass(20 * time.Second)
					assert.Empty(t, strings.NewReplacer("^ON;", "", ";", "").Replace(b.sent()))
					assert.False(t, b.sim.State().Powered || b.sim.State().Downloading || b.client.State().Powered)
					assert.Equal(t, !silent, b.client.State().Connected)
				}
				staysOff()
				require.NoError(t, b.client.SetPower(ctx, true))
				assert.Equal(t, shack.Band20m, b.client.State().Band)
				require.NoError(t, b.client.SetPower(ctx, false))
				staysOff()
				require.NoError(t, b.client.SetPower(ctx, true))
				b.sim.SetPower(false) // at its panel
				staysOff()
			})
		})
	}
}

func TestKPA1500PowerOverUSB(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := elecraftsim.NewKPA1500(elecraftsim.Config{Off: true, StartTime: 5 * time.Second, Operate: true})
		amp, ctx := start(t, elecraft.NewKPA1500, serial, sim).client, t.Context()
		require.True(t, amp.State().Connected)
		assert.ErrorIs(t, amp.Key().Set(ctx, true), shack.ErrRejected)
		assert.NoError(t, amp.SetOperate(ctx, false))
		states := record(t, amp.WatchAmplifier)
		require.NoError(t, amp.SetPower(ctx, true))
		pass(0)
		for _, s := range states() {
			assert.Equal(t, s.Powered, s.Operate && s.Band == shack.Band20m, "half a state was shown")
		}
		require.NoError(t, amp.Key().Set(ctx, true))
		require.NoError(t, amp.SetPower(ctx, false))
		assert.False(t, sim.State().Powered || amp.Key().SwitchState().On)
		require.NoError(t, amp.SetPower(ctx, true))
		assert.NoError(t, amp.Key().Set(ctx, true))
	})
}

func TestP12WakeOnLANGoesToTheNamedAddress(t *testing.T) {
	t.Parallel()
	sim, ctx := elecraftsim.NewKPA1500(elecraftsim.Config{}), t.Context()
	udp, err := net.ListenPacket("udp4", "127.0.0.1:0")
	require.NoError(t, err)
	testenv.Go(t, func(ctx context.Context) error { return sim.ServeUDP(ctx, udp) })
	amp := elecraft.NewKPA1500(testenv.Serve(t, sim.Serve), elecraft.Config{WakeAddress: udp.LocalAddr().String()})
	testenv.Go(t, amp.Run)
	testenv.Await(t, amp.Watch, func(s elecraft.KPA1500State) bool { return s.Powered })

	require.NoError(t, amp.SetPower(ctx, false))
	require.False(t, sim.State().Powered)
	require.NoError(t, amp.SetPower(ctx, true), "with the MAC address that it read before")
	assert.True(t, sim.State().Powered && amp.State().Powered)
}

func TestWakeOnLANSaysWhatItLacks(t *testing.T) {
	for want, mac := range map[string]net.HardwareAddr{
		"MAC address is not known": nil, "want 6 bytes": {1, 2}, "no wake address is configured": {2, 0, 0, 0, 0, 1},
	} {
		sim := elecraftsim.NewKPA1500(elecraftsim.Config{Off: true})
		err := elecraft.NewKPA1500(network, elecraft.Config{Open: sim.Open, MAC: mac}).SetPower(t.Context(), true)
		assert.ErrorIs(t, err, shack.ErrNotConnected)
		assert.ErrorContains(t, err, want)
	}
}

func TestSleepingKAT500IsWoken(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		assert.True(t, kat500(t, elecraftsim.Config{Sleeps: true}).client.State().Connected)
	})
}
