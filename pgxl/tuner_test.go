package pgxl_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/pgxlsim"
)

func TestAutotuneIsNeverSentBlindly(t *testing.T) {
	withTuner(t, func(t *testing.T, b bench[*pgxl.Tuner]) {
		require.NoError(t, b.client.StopTune(t.Context()))
		require.NoError(t, b.client.StartTune(t.Context()))
		require.NoError(t, b.client.StartTune(t.Context()))
		assert.True(t, b.sim.State().Tuning)
		require.NoError(t, b.client.StopTune(t.Context()))
		require.NoError(t, b.client.StopTune(t.Context()))
		assert.False(t, b.sim.State().Tuning)
		assert.Equal(t, 2, strings.Count(b.cable.Sent(), "autotune"))
	})
}

func TestP2AStartThatIsGivenUpIsStopped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := pgxlsim.NewTuner(pgxlsim.Config{})
		ctx, giveUp := context.WithCancel(t.Context())
		tuner, err := pgxl.DialTuner(t.Context(), "sim", pgxl.Config{Open: tapped(sim, "autotune", giveUp)})
		require.NoError(t, err)
		defer tuner.Close()
		assert.ErrorIs(t, tuner.StartTune(ctx), context.Canceled)
		assert.Equal(t, 1, sim.State().Tunes)
		assert.False(t, sim.State().Tuning)
	})
}

func TestOnlyAFailedTuneIsAFault(t *testing.T) {
	withTuner(t, func(t *testing.T, b bench[*pgxl.Tuner]) {
		require.NoError(t, b.client.StartTune(t.Context()))
		pass(4 * time.Second)
		assert.Equal(t, "LOW RF POWER", b.client.TunerState().Fault)
		pass(3 * time.Second)
		assert.Empty(t, b.client.TunerState().Fault)

		b.sim.SetAntennaSWR(2.5)
		b.sim.SetDrive(pgxl.InputA, 10)
		require.NoError(t, b.client.StartTune(t.Context()))
		assert.InDelta(t, 2.5, b.client.State().SWR, 0.01)
		pass(2200 * time.Millisecond)
		s := b.client.State()
		assert.Equal(t, []any{"Tuned SWR: 1.10:1", "", false}, []any{s.Alert, s.Fault, s.Tuning})
		assert.InDelta(t, 1.1, s.SWR, 0.01)
		assert.InDelta(t, 10, s.ForwardWatts, 0.1)
	})
}

func TestTunerControls(t *testing.T) {
	withTuner(t, func(t *testing.T, b bench[*pgxl.Tuner]) {
		for _, text := range []string{"bypass set=1", "operate  set=0", "activate ant=3", "activate ch=2"} {
			command, err := b.client.ParseCommand(text)
			require.NoError(t, err)
			assert.True(t, command.Switches)
			require.NoError(t, command.Send(t.Context()))
		}
		_, err := b.client.Command(t.Context(), "tune relay=1 move=1")
		require.NoError(t, err)
		assert.Equal(t, pgxlsim.State{
			A: b.sim.State().A, B: b.sim.State().B, Bypass: true, Antenna: 3, ActiveB: true, Relays: [3]uint8{0, 1, 0}, Standbys: 1,
		}, b.sim.State())
		require.NoError(t, b.client.SetBypass(t.Context(), false))
		assert.False(t, b.client.TunerState().Bypassed, "standby ends too")
		assert.NoError(t, b.client.Follow(t.Context(), shack.Band20m, 0), "RF sense is not awaited")

		_, err = b.client.ParseCommand("autotune")
		assert.ErrorIs(t, err, shack.ErrInvalid, "it would key the radio")
		assert.ErrorIs(t, b.client.SetAntenna(t.Context(), 4), shack.ErrInvalid)
		plain := newBench(t, pgxlsim.NewTuner(pgxlsim.Config{}), pgxl.NewTuner, pgxl.Config{})
		assert.ErrorIs(t, plain.client.SetAntenna(t.Context(), 2), errors.ErrUnsupported)
	})
}
