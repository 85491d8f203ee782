package rigctl_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/xpa/rigctl"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

func await(tb testing.TB, c *rigctl.Client, done func(rigctl.State) bool) rigctl.State {
	tb.Helper()
	return testenv.Await(tb, c.Watch, done)
}

func connected(s rigctl.State) bool { return s.Connected }

func TestP6RealRigctld(t *testing.T) {
	for name, vfo := range map[string]string{"plain": "", "vfo": " currVFO"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var args []string
			if vfo != "" {
				args = []string{"--vfo"}
			}
			server, ctx := testenv.StartRigctld(t, args...), t.Context()
			c := rigctl.New(server.Addr, rigctl.Config{Timeout: 10 * time.Second})
			stop := testenv.Go(t, c.Run)
			s := await(t, c, connected)
			assert.Equal(t, rigctl.State{
				Link: s.Link, Frequency: 145 * shack.MHz, TXFrequency: 145 * shack.MHz, Mode: shack.ModeFM, ModeName: "FM", ReportsPTT: true,
			}, s)

			require.NoError(t, c.SetFrequency(ctx, 14074000))
			require.NoError(t, c.SetMode(ctx, shack.ModeDataUSB))
			assert.Equal(t, "14074000", server.Ask("f"+vfo))
			assert.Equal(t, "PKTUSB", server.Ask("m"+vfo))
			for _, text := range []string{"S 1 VFOB", "I 7074000", "L RFPOWER 0.5"} {
				_, err := c.Command(ctx, text)
				require.NoError(t, err, text)
			}
			for text, want := range map[string]string{"l RFPOWER": "0.500000", "v": "VFOA", "z": "0", "j": "0", "u NB": "0"} {
				lines, err := c.Command(ctx, text)
				require.NoError(t, err, text)
				assert.Equal(t, []string{want}, lines, text)
			}
			s = await(t, c, func(s rigctl.State) bool { return s.TXFrequency == 7074000 })
			assert.EqualValues(t, 14074000, s.Frequency)
			assert.Equal(t, shack.Band40m, c.RadioState().Band)
			server.Ask("Z" + vfo + " -1200")
			server.Ask("U" + vfo + " XIT 1")
			await(t, c, func(s rigctl.State) bool { return s.TXFrequency == 7072800 })
			server.Ask("S" + vfo + " 0 VFOA")
			await(t, c, func(s rigctl.State) bool { return s.TXFrequency == 14072800 })
			server.Ask("U" + vfo + " XIT 0")
			require.Equal(t, "-1200", server.Ask("z"+vfo), "the offset outlasts the switch")
			await(t, c, func(s rigctl.State) bool { return s.TXFrequency == 14074000 })

			require.NoError(t, c.SetPTT(ctx, true))
			assert.Equal(t, "1", server.Ask("t"+vfo))
			server.Kill()
			assert.False(t, await(t, c, func(s rigctl.State) bool { return !s.Connected }).Transmitting)
			require.ErrorIs(t, c.SetPTT(ctx, true), shack.ErrNotConnected)
			server.Restart()
			assert.False(t, await(t, c, connected).Transmitting)

			require.NoError(t, c.SetPTT(ctx, true))
			stop()
			assert.Equal(t, "0", server.Ask("t"+vfo), "P1")
		})
	}
}

func TestP3RealRigctldWithoutPTT(t *testing.T) {
	t.Parallel()
	server := testenv.StartRigctld(t, "-P", "NONE")
	c, err := rigctl.Dial(t.Context(), server.Addr, rigctl.Config{Timeout: 10 * time.Second})
	require.NoError(t, err)
	defer c.Close()
	require.ErrorIs(t, c.SetPTT(t.Context(), true), shack.ErrRejected)
	assert.False(t, c.State().Transmitting)
	require.NoError(t, c.SetFrequency(t.Context(), 7074000))
}

// BenchmarkEdge times a key-down from the server to our watcher. Hamlib's dummy rig
// takes about 20 ms over a value that has left its cache; the simulator takes none.
func BenchmarkEdge(b *testing.B) {
	b.Run("rigctld", func(b *testing.B) {
		server := testenv.StartRigctld(b)
		timeEdges(b, server.Addr, func(on bool) { server.Ask(map[bool]string{true: "T 1", false: "T 0"}[on]) })
	})
	b.Run("simulator", func(b *testing.B) {
		sim := rigctlsim.New(rigctlsim.Config{})
		timeEdges(b, testenv.Serve(b, sim.Serve), sim.SetPTT)
	})
}

func timeEdges(b *testing.B, addr string, setPTT func(on bool)) {
	b.Helper()
	c := rigctl.New(addr, rigctl.Config{})
	testenv.Go(b, c.Run)
	await(b, c, connected)
	var took []time.Duration
	for b.Loop() {
		time.Sleep(time.Duration(len(took)%11) * time.Millisecond) // out of step with the polls
		setPTT(true)
		began := time.Now()
		await(b, c, func(s rigctl.State) bool { return s.Transmitting })
		took = append(took, time.Since(began))
		setPTT(false)
		await(b, c, func(s rigctl.State) bool { return !s.Transmitting })
	}
	slices.Sort(took)
	for unit, percent := range map[string]int{"median-ms": 50, "p90-ms": 90, "worst-ms": 100} {
		b.ReportMetric(took[(len(took)-1)*percent/100].Seconds()*1000, unit)
	}
}
