package flexsim_test

import (
	"context"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/flexemu/internal/peertest"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/vita49"
)

// bubble runs test on a fake clock, with the real client holding an interlock.
func bubble(t *testing.T, test func(t *testing.T, sim *flexsim.Sim, client *smartsdr.Client)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		sim := flexsim.New(flexsim.Config{})
		client, err := smartsdr.Dial(t.Context(), "radio", smartsdr.Config{
			Open: sim.Open, OpenMeters: sim.OpenMeters, Interlock: &smartsdr.InterlockConfig{Name: "KPA"},
		})
		require.NoError(t, err)
		defer client.Close()
		test(t, sim, client)
	})
}

func TestClientFollowsThePanel(t *testing.T) {
	bubble(t, func(t *testing.T, sim *flexsim.Sim, client *smartsdr.Client) {
		expect := func(want shack.Frequency) {
			t.Helper()
			synctest.Wait()
			assert.Equal(t, want, sim.State().Frequency)
			assert.Equal(t, want, client.State().Frequency)
		}
		expect(14_074_000)
		sim.SetFrequency(21_200_000)
		expect(21_200_000)
		sim.SetSplit(7_074_000)
		expect(7_074_000)
		sim.SetXIT(-500)
		expect(7_073_500)
		sim.SetFrequency(28_000_000)
		expect(7_073_500)
		sim.SetSplit(0)
		expect(28_000_000)
		_, err := client.Command(t.Context(), "slice tune 0 3.573")
		require.NoError(t, err)
		expect(3_573_000)

		sim.SetMode(shack.ModeCWReverse)
		sim.SetAntenna("ANT2")
		sim.SetWatts(250)
		synctest.Wait()
		got := client.State()
		assert.Equal(t, []any{shack.ModeCW, "ANT2", 100.0}, []any{got.Mode, got.Antenna, got.DriveWatts})
		assert.Equal(t, "1234-5678-9012-3456", got.Info.Serial)
	})
}

func TestRFWaitsForEachReady(t *testing.T) {
	bubble(t, func(t *testing.T, sim *flexsim.Sim, client *smartsdr.Client) {
		for range 2 {
			sim.SetPTT(true)
			peertest.Pass(499 * time.Millisecond)
			require.False(t, sim.State().RF)
			require.Equal(t, shack.Requesting, client.State().Phase)
			require.NoError(t, client.SetReady(t.Context(), true))
			peertest.Pass(29 * time.Millisecond)
			require.False(t, sim.State().RF)
			peertest.Pass(time.Millisecond)
			require.Equal(t, 30.0, sim.State().Watts)
			require.Equal(t, shack.Transmitting, client.State().Phase)
			peertest.Pass(time.Minute)
			require.True(t, sim.State().RF)
			sim.SetPTT(false)
			require.False(t, sim.State().RF)
		}
		peertest.Pass(time.Second)
		assert.Equal(t, shack.Receiving, client.State().Phase)
		assert.Zero(t, sim.State().Timeouts)
	})
}

func TestRequestTimesOut(t *testing.T) {
	bubble(t, func(t *testing.T, sim *flexsim.Sim, client *smartsdr.Client) {
		sim.OnRF(func(flexsim.State) { t.Error("RF") })
		sim.SetTune(true)
		peertest.Pass(500 * time.Millisecond)
		assert.Equal(t, 1, sim.State().Timeouts)
		assert.Equal(t, smartsdr.CodeInterlockBlocks, client.State().Message.Code)
		_, err := client.Command(t.Context(), "interlock ready 4")
		require.NoError(t, err)
		peertest.Pass(time.Second)
		assert.False(t, sim.State().Tuning)
		assert.Equal(t, smartsdr.InterlockReady, client.State().Interlock.State)
	})
}

func TestNotReady(t *testing.T) {
	bubble(t, func(t *testing.T, sim *flexsim.Sim, client *smartsdr.Client) {
		answer := func(ready bool, wait time.Duration) {
			synctest.Wait()
			text := map[bool]string{true: "interlock ready 4", false: "interlock not_ready 4"}[ready]
			_, err := client.Command(t.Context(), text)
			require.NoError(t, err)
			peertest.Pass(wait)
		}
		sim.SetPTT(true)
		answer(true, 10*time.Millisecond)
		answer(false, 100*time.Millisecond)
		require.False(t, sim.State().RF, "withdrawn before RF")
		answer(true, 100*time.Millisecond)
		require.True(t, sim.State().RF)
		answer(false, 0)
		require.Equal(t, smartsdr.InterlockTXFault, client.State().Interlock.State)
		answer(true, time.Second)
		require.False(t, sim.State().RF, "a fault lasts until the key is released")
		sim.SetPTT(false)
		peertest.Pass(time.Second)
		assert.Equal(t, smartsdr.InterlockReady, client.State().Interlock.State)
	})
}

func TestOnRFRunsBeforeClientsHear(t *testing.T) {
	bubble(t, func(t *testing.T, sim *flexsim.Sim, client *smartsdr.Client) {
		var watts []float64
		var phases []shack.Phase
		sim.OnRF(func(s flexsim.State) {
			watts, phases = append(watts, s.Watts), append(phases, client.State().Phase)
		})
		require.NoError(t, client.SetCarrier(t.Context(), true))
		require.NoError(t, client.SetReady(t.Context(), true))
		peertest.Pass(time.Second)
		assert.True(t, client.State().Tuning)
		require.NoError(t, client.SetCarrier(t.Context(), false))
		assert.Equal(t, []float64{10, 0}, watts)
		assert.Equal(t, []shack.Phase{shack.Requesting, shack.Transmitting}, phases)
	})
}

func TestNoWaitWithoutAGuard(t *testing.T) {
	for name, free := range map[string]func(*flexsim.Sim, *smartsdr.Client){
		"other antenna": func(sim *flexsim.Sim, _ *smartsdr.Client) { sim.SetAntenna("XVTA") },
		"client gone":   func(_ *flexsim.Sim, c *smartsdr.Client) { _ = c.Close() },
		"disabled": func(_ *flexsim.Sim, c *smartsdr.Client) {
			_, _ = c.Command(context.Background(), "interlock disable 4")
		},
	} {
		t.Run(name, func(t *testing.T) {
			bubble(t, func(t *testing.T, sim *flexsim.Sim, client *smartsdr.Client) {
				free(sim, client)
				sim.SetPTT(true)
				assert.True(t, sim.State().RF)
			})
		})
	}
}

func TestNoTransmitSlice(t *testing.T) {
	bubble(t, func(t *testing.T, sim *flexsim.Sim, client *smartsdr.Client) {
		_, err := client.Command(t.Context(), "slice set 0 tx=0")
		require.NoError(t, err)
		assert.Equal(t, "NO_TX_ASSIGNED", client.State().Interlock.Reason)
		var refusal *smartsdr.Error
		require.ErrorAs(t, client.SetPTT(t.Context(), true), &refusal)
		assert.Equal(t, smartsdr.CodeNoTransmitter, refusal.Code)
		sim.SetPTT(true)
		sim.SetSplit(0)
		peertest.Pass(0)
		assert.Equal(t, smartsdr.InterlockReady, client.State().Interlock.State, "a key that was refused stays up")
	})
}

func TestToast(t *testing.T) {
	bubble(t, func(t *testing.T, sim *flexsim.Sim, client *smartsdr.Client) {
		for range 40 {
			require.NoError(t, client.Notify(t.Context(), shack.SeverityInfo, "older"))
		}
		require.NoError(t, client.Notify(t.Context(), shack.SeverityError, "SWR=3.1 is high"))
		toasts := sim.State().Toasts
		require.Len(t, toasts, 32)
		assert.Equal(t, "SWR=3.1 is high", toasts[31].Text)
		assert.Equal(t, shack.SeverityError, toasts[31].Code.Severity())
	})
}

func TestOnSockets(t *testing.T) {
	listenUDP := func() net.PacketConn {
		conn, err := net.ListenPacket("udp4", "127.0.0.1:0")
		require.NoError(t, err)
		return conn
	}
	sim, finder := flexsim.New(flexsim.Config{Serial: "1111-2222-3333-4444"}), vita49.NewFinder(vita49.FinderConfig{})
	api, meters, discovery := testenv.Listen(t), listenUDP(), listenUDP()
	testenv.Go(t, func(ctx context.Context) error { return sim.Serve(ctx, api) })
	testenv.Go(t, func(ctx context.Context) error { return sim.ServeMeters(ctx, meters) })
	testenv.Go(t, func(ctx context.Context) error { return finder.Serve(ctx, discovery) })
	testenv.Go(t, func(ctx context.Context) error { return sim.Announce(ctx, api.Addr(), discovery.LocalAddr().String()) })
	require.ErrorIs(t, sim.Announce(t.Context(), api.Addr()), shack.ErrInvalid)

	client, err := smartsdr.Dial(t.Context(), "", smartsdr.Config{
		Serial: "1111-2222-3333-4444", Finder: finder, MeterPort: meters.LocalAddr().(*net.UDPAddr).Port,
	})
	require.NoError(t, err)
	defer client.Close()
	device := testenv.Listen(t)
	require.NoError(t, client.RegisterAmplifier(t.Context(), smartsdr.Registration{
		Model: "PowerGeniusXL", Serial: "1", Port: device.Addr().(*net.TCPAddr).Port, Antennas: "ANT1:PORTA",
	}))
	conn, err := device.Accept()
	require.NoError(t, err)
	defer conn.Close()
	_, err = conn.Write([]byte("V3.8.9\nS0|state=STANDBY\n"))
	require.NoError(t, err)
	sender, err := client.CreateMeters(t.Context(),
		smartsdr.Meter{Name: "FWD", Min: 30, Max: 63, Unit: vita49.DBm}, smartsdr.Meter{Name: "TEMP", Max: 100, Unit: vita49.Celsius})
	require.NoError(t, err)
	require.NoError(t, sender.Send(60, 44))

	testenv.Await(t, sim.Watch, func(s flexsim.State) bool {
		amp, _ := s.Amplifier()
		forward, _ := amp.Meter("FWD")
		celsius, _ := amp.Meter("TEMP")
		return amp.Linked && amp.State == "STANDBY" && forward == 60 && celsius == 44
	})
	require.NoError(t, client.Close())
	testenv.Await(t, sim.Watch, func(s flexsim.State) bool { return s.Clients == 0 && s.Amplifiers == nil })
}
