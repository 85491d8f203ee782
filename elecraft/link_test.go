package elecraft_test

import (
	"context"
	"io"
	"math/rand/v2"
	"sync/atomic"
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

func TestP9RedialsUntilTheDeviceReturns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := kpa1500(t, elecraftsim.Config{})
		b.cable.Unplug(true)
		pass(5 * time.Minute)
		assert.ErrorContains(t, b.client.State().Err, "unplugged")
		assert.ErrorIs(t, b.client.SetOperate(t.Context(), true), shack.ErrNotConnected)
		b.sim.SetBand(shack.Band15m)
		b.cable.Unplug(false)
		pass(3 * time.Second)
		assert.Equal(t, shack.Band15m, b.client.State().Band)
		assert.False(t, b.sim.State().Operate, "a command was replayed")
	})
}

func TestP10SilenceIsALostLink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := keyed(t)
		b.cable.Silence(true)
		pass(2500 * time.Millisecond)
		state := b.client.State()
		assert.ErrorIs(t, state.Err, shack.ErrTimeout)
		assert.False(t, state.Connected || state.Operate || state.SoftwareKey)
		b.cable.Silence(false)
		pass(3 * time.Second)
		assert.True(t, b.client.State().Connected)
		assert.False(t, b.sim.State().Keyed)
	})
}

func TestP13P15SerialPortIsReopenedOnlyAfterAnError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var opens atomic.Int32
		b := start(t, elecraft.NewKAT500, serial, elecraftsim.NewKAT500(elecraftsim.Config{}), func(open opener) opener {
			return func(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
				opens.Add(1)
				return open(ctx, addr)
			}
		})
		b.cable.Silence(true)
		pass(time.Minute)
		assert.False(t, b.client.State().Connected)
		b.cable.Silence(false)
		pass(2 * time.Second)
		assert.True(t, b.client.State().Connected)
		assert.EqualValues(t, 1, opens.Load())
		b.cable.Cut()
		pass(2 * time.Second)
		assert.True(t, b.client.State().Connected)
		assert.EqualValues(t, 2, opens.Load())
	})
}

func dialer[C io.Closer](dial func(context.Context, string, elecraft.Config) (C, error)) func(context.Context, opener) error {
	return func(ctx context.Context, open opener) error {
		client, err := dial(ctx, serial, elecraft.Config{Open: open})
		if err != nil {
			return err
		}
		return client.Close()
	}
}

func TestP15WrongDeviceIsNamedAndLeftAlone(t *testing.T) {
	dialers := map[string]func(context.Context, opener) error{
		"KPA1500": dialer(elecraft.DialKPA1500), "KPA500": dialer(elecraft.DialKPA500), "KAT500": dialer(elecraft.DialKAT500),
	}
	for _, c := range []struct {
		wanted, want string
		sim          func(elecraftsim.Config) *elecraftsim.Sim
		cfg          elecraftsim.Config
	}{
		{"KPA1500", "a KPA500 answers", elecraftsim.NewKPA500, elecraftsim.Config{}},
		{"KPA1500", "a KPA500 answers", elecraftsim.NewKPA500, elecraftsim.Config{Off: true}},
		{"KPA1500", "a KAT500 answers", elecraftsim.NewKAT500, elecraftsim.Config{}},
		{"KPA1500", "boot block", elecraftsim.NewKPA1500, elecraftsim.Config{BootBlock: true}},
		{"KPA500", "a KPA1500 answers", elecraftsim.NewKPA1500, elecraftsim.Config{}},
		{"KPA500", "a KAT500 answers", elecraftsim.NewKAT500, elecraftsim.Config{}},
		{"KAT500", "a KPA500 answers", elecraftsim.NewKPA500, elecraftsim.Config{}},
		{"KAT500", "a KPA500 answers", elecraftsim.NewKPA500, elecraftsim.Config{Off: true}},
		{"KAT500", "a KPA1500 answers", elecraftsim.NewKPA1500, elecraftsim.Config{}},
		{"KAT500", "boot block", elecraftsim.NewKAT500, elecraftsim.Config{BootBlock: true}},
	} {
		t.Run(c.wanted+" meets "+c.want, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				sim := c.sim(c.cfg)
				before := sim.State()
				err := dialers[c.wanted](t.Context(), sim.Open)
				assert.ErrorIs(t, err, shack.ErrInvalid)
				assert.ErrorContains(t, err, c.want)
				pass(5 * time.Second)
				assert.Equal(t, before, sim.State())
			})
		})
	}
}

func TestWrongBaudRateIsSuggested(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		garbled := tap(unchanged, func(string) string { return "\xf8\x80;" })
		err := dialer(elecraft.DialKAT500)(t.Context(), garbled(elecraftsim.NewKAT500(elecraftsim.Config{}).Open))
		assert.ErrorContains(t, err, "check the port and the baud rate")
	})
}

func TestNoiseNeverKeysOrShiftsAReply(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(1, 2))
		noise := []string{"", "", "\x00\xff", "^WS12", "^VG TR inhibit;", "^TX;", "^TM030;", "^BN;", "^OS7;", "\r\n", string(make([]byte, 2000)) + ";"}
		var late string
		b := kpa1500(t, elecraftsim.Config{}, tap(unchanged, func(frame string) string {
			frame, late = late+noise[random.IntN(len(noise))]+frame, ""
			if random.IntN(30) == 0 {
				frame, late = "", frame
			}
			return frame
		}))
		testenv.Await(t, b.client.Watch, func(s elecraft.KPA1500State) bool { return s.Connected })
		states := record(t, b.client.Watch)
		for i := range 100 {
			band := shack.Band160m + shack.Band(i%11)
			require.NoError(t, b.client.Follow(t.Context(), band, 0))
			require.Equal(t, band, b.sim.State().Band)
			pass(300 * time.Millisecond)
			require.Equal(t, band, b.client.State().Band)
		}
		for _, s := range states() {
			require.True(t, s.Connected && s.Powered && s.Antenna == 1)
			require.False(t, s.Keyed || s.SoftwareKey || s.Operate || s.Fault != 0 || s.ForwardWatts != 0)
		}
		assert.NotContains(t, b.sent(), "^TX")
	})
}

func TestOverSocketsAndPseudoTerminals(t *testing.T) {
	for name, serve := range map[string]func(*testing.T, *elecraftsim.Sim) string{
		"TCP": func(t *testing.T, sim *elecraftsim.Sim) string { t.Helper(); return testenv.Serve(t, sim.Serve) },
		"PTY": func(t *testing.T, sim *elecraftsim.Sim) string { t.Helper(); return testenv.ServePTY(t, sim.ServeConn) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ctx, cfg := t.Context(), elecraft.Config{Timeout: 10 * time.Second}
			sims := []*elecraftsim.Sim{elecraftsim.NewKPA1500(lagging), elecraftsim.NewKPA500(lagging), elecraftsim.NewKAT500(lagging)}
			big, err := elecraft.DialKPA1500(ctx, serve(t, sims[0]), cfg)
			require.NoError(t, err)
			defer big.Close()
			small, err := elecraft.DialKPA500(ctx, serve(t, sims[1]), cfg)
			require.NoError(t, err)
			defer small.Close()
			atu, err := elecraft.DialKAT500(ctx, serve(t, sims[2]), cfg)
			require.NoError(t, err)
			defer atu.Close()

			for i, device := range []shack.Follower{big, small, atu} {
				require.NoError(t, device.Follow(ctx, shack.Band17m, 18100*shack.KHz))
				assert.Equal(t, shack.Band17m, sims[i].State().Band)
			}
			require.NoError(t, atu.StartTune(ctx))
			sims[2].SetDrive(20, 18100*shack.KHz)
			testenv.Await(t, atu.WatchTuner, func(s shack.TunerState) bool { return !s.Tuning && s.SWR == 1.1 })
			require.NoError(t, big.Key().Set(ctx, true))
			assert.True(t, sims[0].State().Keyed)
			require.NoError(t, big.Close())
			testenv.Await(t, sims[0].Watch, func(s elecraftsim.State) bool { return !s.Keyed })
		})
	}
}

func TestP14SilentSerialPortTimesOut(t *testing.T) {
	t.Parallel()
	sim := elecraftsim.NewKPA500(elecraftsim.Config{Off: true, SilentWhenOff: true})
	_, err := elecraft.DialKPA500(t.Context(), testenv.ServePTY(t, sim.ServeConn), elecraft.Config{})
	assert.ErrorIs(t, err, shack.ErrTimeout)
}
