package elecraft_test

import (
	"context"
	"errors"
	"io"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
)

func keyed(t *testing.T, wires ...func(opener) opener) *bench[*elecraft.KPA1500] {
	t.Helper()
	b := kpa1500(t, elecraftsim.Config{Operate: true}, wires...)
	require.NoError(t, b.client.Key().Set(t.Context(), true))
	require.True(t, b.sim.State().Keyed)
	require.True(t, b.client.Key().SwitchState().On)
	return b
}

func TestKeyIsRenewedWithoutAGap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := keyed(t)
		states := record(t, b.sim.Watch)
		pass(time.Minute)
		for _, s := range states() {
			require.True(t, s.Keyed)
		}
		require.NoError(t, b.client.Key().Set(t.Context(), false))
		assert.False(t, b.sim.State().Keyed)
		assert.False(t, b.client.Key().SwitchState().On)
		assert.NotContains(t, b.sent(), "^TX;", "that key never expires")
		pass(time.Minute)
		assert.NotContains(t, b.sent(), "^TX")
	})
}

func TestP1KeyIsReleased(t *testing.T) {
	t.Run("on cancel", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := keyed(t)
			b.stop()
			assert.False(t, b.sim.State().Keyed)
		})
	})
	t.Run("on Close", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := keyed(t)
			require.NoError(t, b.client.Close())
			assert.False(t, b.sim.State().Keyed)
			assert.ErrorIs(t, b.client.Key().Set(t.Context(), true), shack.ErrNotConnected)
		})
	})
	t.Run("by the amplifier's timer", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := keyed(t)
			b.cable.Unplug(true)
			pass(14 * time.Second)
			assert.True(t, b.sim.State().Keyed)
			assert.False(t, b.client.Key().SwitchState().Connected)
			pass(time.Second)
			assert.False(t, b.sim.State().Keyed)
		})
	})
	t.Run("by the next link", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := keyed(t)
			b.sent()
			b.cable.Cut()
			pass(time.Second)
			assert.True(t, b.client.State().Connected)
			assert.False(t, b.sim.State().Keyed)
			pass(20 * time.Second)
			assert.NotContains(t, b.sent(), "^TX")
		})
	})
	t.Run("after a false report of off", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := keyed(t)
			b.cable.Inject("^ON0;")
			pass(time.Second)
			assert.True(t, b.client.State().Powered)
			assert.False(t, b.sim.State().Keyed)
		})
	})
	t.Run("when the first unkey is lost", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			var lost atomic.Bool
			b := keyed(t, tap(func(frame string) string {
				if frame == "^RX;" && !lost.Swap(true) {
					return ""
				}
				return frame
			}, unchanged))
			_ = b.client.Key().Set(t.Context(), false) // either result is true to the facts
			pass(time.Second)
			assert.True(t, lost.Load())
			assert.False(t, b.sim.State().Keyed)
		})
	})
}

func delaying(reply string, d time.Duration) func(opener) opener {
	return tap(unchanged, func(frame string) string {
		if frame == reply {
			time.Sleep(d)
		}
		return frame
	})
}

func TestP2StopBeforeTheKeyIsConfirmed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := kpa1500(t, elecraftsim.Config{}, delaying("^TX;", 190*time.Millisecond))
		states := record(t, b.client.Key().WatchSwitch)
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		require.ErrorIs(t, b.client.Key().Set(ctx, true), context.DeadlineExceeded)
		synctest.Wait()
		assert.False(t, b.sim.State().Keyed)
		pass(time.Second)
		for _, s := range states() {
			assert.False(t, s.On, "the late reply must not count")
		}

		b.sent()
		require.Error(t, b.client.Key().Set(ctx, true))
		assert.NotContains(t, b.sent(), "^TX")
		require.NoError(t, b.client.Key().Set(t.Context(), true))
		_ = b.client.Key().Set(ctx, false) // sent, though not waited for
		synctest.Wait()
		assert.False(t, b.sim.State().Keyed)
	})
}

func TestP3UnconfirmedKeyIsAnError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var deaf atomic.Bool
		deaf.Store(true)
		b := kpa1500(t, elecraftsim.Config{}, tap(func(frame string) string {
			if frame == "^TX15;" && deaf.Load() {
				return ""
			}
			return frame
		}, unchanged))
		require.ErrorIs(t, b.client.Key().Set(t.Context(), true), shack.ErrTimeout)
		assert.False(t, b.client.Key().SwitchState().On)
		deaf.Store(false)
		assert.NoError(t, b.client.Key().Set(t.Context(), true), "the lost one must not shift later replies")
	})
}

func TestKeyThatDroppedIsNotRenewed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := keyed(t)
		other, err := b.sim.Open(t.Context(), serial)
		require.NoError(t, err)
		defer other.Close()
		_, err = io.WriteString(other, "^RX;")
		require.NoError(t, err)
		b.sent()
		pass(20 * time.Second)
		assert.False(t, b.client.Key().SwitchState().On)
		assert.NotContains(t, b.sent(), "^TX")
	})
}

func TestOldFirmwareCannotBeKeyed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := kpa1500(t, elecraftsim.Config{Firmware: "03.06"})
		err := b.client.Key().Set(t.Context(), true)
		require.ErrorIs(t, err, errors.ErrUnsupported)
		assert.EqualError(t, err, "KPA1500 firmware 03.06 cannot be keyed by software: update it to 03.07 or later, or wire the key line")
		assert.Equal(t, err, b.client.Key().SwitchState().Err)
		assert.NoError(t, b.client.Key().Set(t.Context(), false))
		b.sim.SetKeyLine(true)
		pass(time.Second)
		assert.True(t, b.client.AmplifierState().Keyed)
		assert.NotContains(t, b.sent(), "^TX")
	})
}

func TestLostFirmwareReplyIsAskedForAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var lost atomic.Bool
		keyed(t, tap(unchanged, func(frame string) string {
			if strings.HasPrefix(frame, "^RVM") && !lost.Swap(true) {
				return ""
			}
			return frame
		}))
	})
}

func TestKeyOvertakesPolling(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := kpa1500(t, elecraftsim.Config{Operate: true}, tap(at38400, at38400))
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		query, err := b.client.ParseCommand("^AN;")
		require.NoError(t, err)
		for range 4 { // besides the polls, so that the link is never idle
			go func() {
				for ctx.Err() == nil {
					_ = query.Send(ctx)
				}
			}()
		}
		const own, longest = len("^TX15;^TX;"), len("^LQ;^LQ00000000000018;")
		var worst time.Duration
		for i := range 600 {
			time.Sleep(time.Duration(i) * 7 * time.Microsecond)
			began := time.Now()
			require.NoError(t, b.client.Key().Set(ctx, i%2 == 0))
			worst = max(worst, time.Since(began))
		}
		t.Log("slowest confirmation:", worst)
		assert.Greater(t, worst, time.Duration(own)*byteTime, "no exchange was ever in flight")
		assert.LessOrEqual(t, worst, time.Duration(own+longest)*byteTime)
	})
}

func TestKeyDoesNotWaitForAnUnansweredPoll(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := kpa1500(t, elecraftsim.Config{}, tap(func(frame string) string {
			return strings.TrimPrefix(frame, "^TP;")
		}, unchanged))
		for range 100 {
			pass(17 * time.Millisecond)
			began := time.Now()
			require.NoError(t, b.client.Key().Set(t.Context(), true))
			require.Zero(t, time.Since(began))
		}
	})
}

// echoKey answers key commands itself, since the simulator allocates.
type echoKey struct {
	io.ReadWriteCloser
	replies chan string
}

func (e echoKey) Write(p []byte) (int, error) {
	switch string(p) {
	case "^TX15;":
		e.replies <- "^TX;"
	case "^RX;":
		e.replies <- "^RX;"
	default:
		return e.ReadWriteCloser.Write(p)
	}
	return len(p), nil
}

func (e echoKey) Read(p []byte) (int, error) {
	if reply := <-e.replies; reply != "" {
		return copy(p, reply), nil
	}
	return 0, io.EOF
}

func dialEchoKey(tb testing.TB) *elecraft.KPA1500 {
	tb.Helper()
	amp, err := elecraft.DialKPA1500(tb.Context(), network, elecraft.Config{Open: func(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
		device, err := elecraftsim.NewKPA1500(elecraftsim.Config{}).Open(ctx, addr)
		e := echoKey{device, make(chan string, 256)}
		go func() {
			buf := make([]byte, 256)
			for n := 1; n > 0; e.replies <- string(buf[:n]) {
				n, _ = device.Read(buf)
			}
		}()
		return e, err
	}})
	require.NoError(tb, err)
	tb.Cleanup(func() { _ = amp.Close() })
	return amp
}

func TestKeyingAllocatesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		amp, ctx := dialEchoKey(t), t.Context()
		var err error
		allocations := testing.AllocsPerRun(200, func() {
			err = errors.Join(err, amp.Follow(ctx, shack.Band20m, 14*shack.MHz), amp.Key().Set(ctx, true), amp.Key().Set(ctx, false))
		})
		require.NoError(t, err)
		assert.Zero(t, allocations)
	})
}

func BenchmarkKeyCycle(b *testing.B) {
	key, ctx := dialEchoKey(b).Key(), b.Context()
	b.ReportAllocs()
	for b.Loop() {
		_ = key.Set(ctx, true) // a poll that reaches the simulator may find it unkeyed
		if err := key.Set(ctx, false); err != nil {
			b.Fatal(err)
		}
	}
}
