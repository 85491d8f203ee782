package hardrock_test

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/xpa/hardrock"
	"github.com/shackkit/shack/xpa/hardrock/hardrocksim"
)

// bench is a running client on a simulator, on a fake clock.
type bench struct {
	*hardrock.Client
	sim          *hardrocksim.Sim
	cable        *testenv.Cable
	transmitting atomic.Bool
	read         int
}

func onBench(t *testing.T, test func(t *testing.T, b *bench)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		b := &bench{sim: hardrocksim.New(hardrocksim.Config{})}
		b.cable = testenv.NewCable(b.sim.Open)
		b.Client = hardrock.New("", hardrock.Config{Open: b.cable.Open, Transmitting: b.transmitting.Load})
		testenv.Go(t, b.Run)
		synctest.Wait()
		require.True(t, b.State().Connected)
		test(t, b)
	})
}

// settings returns what was sent since the last call, without the queries.
func (b *bench) settings() string {
	sent := b.cable.Sent()[b.read:]
	b.read += len(sent)
	return strings.ReplaceAll(sent, "HRRX;HRBN;", "")
}

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func TestOnlyChangesAreSent(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		for _, c := range []struct {
			band shack.Band
			khz  shack.Frequency
			want string
		}{
			{shack.Band160m, 0, "HRBN10;"}, {shack.Band80m, 0, "HRBN9;"}, {shack.Band40m, 0, "HRBN7;"}, {shack.Band30m, 0, "HRBN6;"},
			{shack.Band17m, 0, "HRBN4;"}, {shack.Band15m, 0, "HRBN3;"}, {shack.Band12m, 0, "HRBN2;"}, {shack.Band10m, 0, "HRBN1;"},
			{shack.Band6m, 0, "HRBN0;"},
			{shack.Band20m, 14074, "HRBN5;FA00014074000;"},
			{shack.Band20m, 14073, ""},
			{shack.Band20m, 14200, "FA00014200000;"},
			{shack.Band60m, 5260, "HRBN8;"}, // FA would take it off the band
			{shack.NoBand, 27185, "HRBN11;"},
			{shack.NoBand, 0, ""},
		} {
			require.NoError(t, b.Follow(t.Context(), c.band, c.khz*shack.KHz))
			assert.Equal(t, c.want, b.settings())
			assert.Equal(t, c.band, b.sim.State().Band)
			assert.Equal(t, c.band, b.AmplifierState().Band)
		}
		require.NoError(t, b.Follow(t.Context(), shack.Band20m, 0))
		require.ErrorIs(t, b.Follow(t.Context(), shack.Band2m, 0), shack.ErrInvalid)
		assert.Equal(t, shack.NoBand, b.sim.State().Band)
	})
}

func TestP3ABandThatIsNotReadBackIsAnError(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		time.AfterFunc(time.Millisecond, func() { b.sim.SetBand(shack.Band80m) })
		require.ErrorIs(t, b.Follow(t.Context(), shack.Band20m, 0), shack.ErrRejected)
		assert.Equal(t, shack.Band80m, b.State().Band)

		b.sim.SetKeyLine(true)
		require.ErrorIs(t, b.Follow(t.Context(), shack.Band20m, 0), shack.ErrTimeout)
		assert.Equal(t, shack.Band80m, b.State().Band)
	})
}

func TestAnAbandonedChangeIsUndone(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		require.NoError(t, b.Follow(t.Context(), shack.Band20m, 0))
		hasty, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		require.ErrorIs(t, b.Follow(hasty, shack.Band40m, 0), context.DeadlineExceeded)
		require.NoError(t, b.SetOperate(t.Context(), false))
		require.NoError(t, b.Follow(t.Context(), shack.Band20m, 0))
		assert.Equal(t, shack.Band20m, b.sim.State().Band)
	})
}

func TestP10SilenceIsALossExceptWhileTransmitting(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		require.NoError(t, b.Follow(t.Context(), shack.Band20m, 0))
		b.transmitting.Store(true)
		b.sim.SetKeyLine(true)
		sent := b.cable.Sent()
		pass(time.Minute)
		assert.True(t, b.State().Connected)
		assert.Equal(t, sent, b.cable.Sent())

		b.transmitting.Store(false)
		pass(3 * time.Second)
		require.ErrorIs(t, b.State().Err, shack.ErrTimeout)
		require.ErrorIs(t, b.SetOperate(t.Context(), false), shack.ErrNotConnected)

		b.settings()
		b.sim.SetKeyLine(false)
		pass(5 * time.Second)
		assert.True(t, b.State().Connected)
		assert.Empty(t, b.settings(), "nothing is replayed")
	})
}

func TestOperateReturnsToTheOperatorsMode(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		for mode, want := range map[hardrock.Keying]string{hardrock.KeyingCOR: "HRMD0;HRMD2;", hardrock.KeyingPTT: "HRMD0;HRMD1;"} {
			b.sim.SetKeying(mode)
			pass(time.Second)
			for _, on := range []bool{true, false, false, true} {
				require.NoError(t, b.SetOperate(t.Context(), on))
				assert.Equal(t, on, b.AmplifierState().Operate)
			}
			assert.Equal(t, want, b.settings())
			assert.Equal(t, mode, b.sim.State().Keying)
		}
	})
}

func TestOverASerialPort(t *testing.T) {
	sim := hardrocksim.New(hardrocksim.Config{Fahrenheit: true})
	sim.SetReadings(45, 12.6)
	amp, err := hardrock.Dial(t.Context(), testenv.ServePTY(t, sim.ServeConn), hardrock.Config{})
	require.NoError(t, err)
	defer amp.Close()
	require.NoError(t, amp.Follow(t.Context(), shack.Band40m, 7074*shack.KHz))
	s := amp.AmplifierState()
	assert.Equal(t, []any{shack.Band40m, 45.0, 12.6}, []any{s.Band, s.Celsius, s.Volts})
	assert.Equal(t, 7074*shack.KHz, sim.State().Frequency)
}
