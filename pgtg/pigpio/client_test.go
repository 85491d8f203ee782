package pigpio_test

import (
	"context"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg/pigpio"
	"github.com/shackkit/shack/pgtg/pigpio/pigpiosim"
)

type bench struct {
	sim    *pigpiosim.Sim
	cable  *testenv.Cable
	client *pigpio.Client
	key    shack.RemoteSwitch
	stop   func()
}

// keyed returns a running client whose output1 is on.
func keyed(t *testing.T) bench {
	t.Helper()
	b := bench{sim: pigpiosim.New(pigpiosim.Config{})}
	b.cable = testenv.NewCable(b.sim.Open)
	b.client = pigpio.New("relay", pigpio.Config{Open: b.cable.Open})
	b.key = b.client.Output("output1")
	b.stop = testenv.Go(t, b.client.Run)
	testenv.Await(t, b.key.WatchSwitch, func(s shack.SwitchState) bool { return s.Connected })
	require.NoError(t, b.key.Set(t.Context(), true))
	require.True(t, b.on())
	return b
}

func (b bench) on() bool { return b.sim.State().Outputs["output1"] }

func TestKeyIsTimedAndRenewed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := keyed(t)
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		for s, err := range b.sim.Watch(ctx) {
			require.True(t, err != nil || s.Outputs["output1"], "the relay dropped")
		}
		assert.Contains(t, b.cable.Sent(), `{"cmd":"set","output":"output1","value":15}`+"\n")
		assert.NotContains(t, b.cable.Sent(), `"value":1}`)

		require.NoError(t, b.key.Set(t.Context(), false))
		time.Sleep(time.Minute)
		assert.False(t, b.on())
	})
}

func TestStoppingReleasesTheKey(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := keyed(t)
		b.stop()
		assert.False(t, b.on())
		assert.ErrorIs(t, b.key.Set(t.Context(), true), shack.ErrNotConnected)
	})
}

func TestSilentLinkGoesDownAndTheRelayDropsByItself(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := keyed(t)
		b.cable.Silence(true)
		time.Sleep(3 * time.Second)
		require.ErrorIs(t, b.key.SwitchState().Err, shack.ErrTimeout)
		assert.True(t, b.on())
		time.Sleep(13 * time.Second)
		assert.False(t, b.on())
	})
}

func TestNewLinkReleasesTheOldKey(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := keyed(t)
		b.cable.Cut()
		time.Sleep(time.Second)
		assert.True(t, b.key.SwitchState().Connected)
		assert.False(t, b.on())
	})
}

func TestUnknownOutputIsNamed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		missing := keyed(t).client.Output("output9")
		require.ErrorContains(t, missing.SwitchState().Err, `no output "output9"`)
		err := missing.Set(t.Context(), true)
		require.ErrorIs(t, err, shack.ErrRejected)
		assert.ErrorContains(t, err, "unknown output: output9")
	})
}

func TestNoiseAndExpiryNoticesDoNotConfirmAKey(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := keyed(t)
		require.NoError(t, b.key.Set(t.Context(), false))
		b.cable.Silence(true)
		result := make(chan error)
		go func() { result <- b.key.Set(t.Context(), true) }()
		synctest.Wait()
		b.cable.Inject("\x00noise\n" + `{"status":"ok","output":"output1","value":0}` + "\n")
		assert.ErrorIs(t, <-result, shack.ErrTimeout)
	})
}

func FuzzNoiseNeverKeys(f *testing.F) {
	for _, seed := range []string{
		`{"status":"ok","output":"output1","value":15}`, `{"status":"ok","outputs":{"output1":1}}`, `{"status":"error"}`, "\x00{",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, noise string) {
		synctest.Test(t, func(t *testing.T) {
			b := keyed(t)
			require.NoError(t, b.key.Set(t.Context(), false))
			b.cable.Inject(noise + "\n")
			time.Sleep(6 * time.Second) // past a renewal
			assert.False(t, b.on())
			assert.False(t, b.key.SwitchState().On)
		})
	})
}

func TestDialReportsTheCause(t *testing.T) {
	refuse := func(context.Context, string) (io.ReadWriteCloser, error) { return nil, io.ErrClosedPipe }
	_, err := pigpio.Dial(t.Context(), "relay", pigpio.Config{Open: refuse})
	assert.ErrorIs(t, err, io.ErrClosedPipe)
}
