package link_test

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/task"
)

func ignore(error) {}

func healthy(ctx context.Context, up func()) error {
	up()
	return idle(ctx)
}

func runFor(t *testing.T, loop *link.Loop, d time.Duration) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), d)
	defer cancel()
	require.NoError(t, loop.Run(ctx))
}

func TestRedialBacksOffAndNeverGivesUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var pauses []int64
		lost := time.Now()
		runFor(t, link.NewLoop(func(_ context.Context, up func()) error {
			pauses = append(pauses, time.Since(lost).Milliseconds())
			switch len(pauses) {
			case 4: // a link that drops at once earns no fresh start
				up()
			case 8:
				up()
				time.Sleep(time.Minute)
			}
			return syscall.ECONNREFUSED
		}, func(error) { lost = time.Now() }, silent), time.Hour)
		assert.Equal(t, []int64{0, 100, 200, 400, 800, 1600, 2000, 2000, 100, 200}, pauses[:10])
		assert.Greater(t, len(pauses), 1700)
	})
}

func TestNothingIsDialledAfterTheEnd(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var cause error
	loop := link.NewLoop(func(context.Context, func()) error {
		t.Error("a session began")
		return nil
	}, func(err error) { cause = err }, slog.New(slog.DiscardHandler))
	require.NoError(t, loop.Run(ctx))
	assert.ErrorIs(t, cause, shack.ErrClosed)
}

func TestEachCauseIsLoggedOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		tries := 0
		runFor(t, link.NewLoop(func(context.Context, func()) error {
			if tries++; tries < 5 {
				return fmt.Errorf("dial from port %d: %w", tries, syscall.ECONNREFUSED)
			}
			conn := link.NewConn(&port{}, 0, silent)
			conn.Fail(fmt.Errorf("read from port %d: %w", tries, syscall.ECONNRESET))
			return conn.Err()
		}, ignore, slog.New(slog.NewTextHandler(&log, nil))), time.Minute)
		assert.Equal(t, 2, strings.Count(log.String(), "cannot connect"))
	})
}

func TestAPanicEndsRunAfterTheLossIsPublished(t *testing.T) {
	var cause error
	loop := link.NewLoop(func(context.Context, func()) error { panic("oops") }, func(err error) { cause = err }, silent)
	assert.ErrorIs(t, loop.Run(t.Context()), task.ErrPanic)
	assert.ErrorIs(t, cause, task.ErrPanic)
}

func TestDialOutlivesItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var causes []error
		loop := link.NewLoop(healthy, func(err error) { causes = append(causes, err) }, silent)
		ctx, cancel := context.WithCancel(t.Context())
		require.NoError(t, loop.Dial(ctx))
		cancel()
		synctest.Wait()
		require.ErrorContains(t, loop.Run(t.Context()), "already running")
		loop.Close()
		assert.Equal(t, []error{shack.ErrClosed}, causes)
		assert.ErrorIs(t, loop.Run(t.Context()), shack.ErrClosed)
		assert.ErrorIs(t, loop.Dial(t.Context()), shack.ErrClosed)
	})
}

func TestDialFails(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for want, session := range map[error]link.Session{
			syscall.ECONNREFUSED:     func(context.Context, func()) error { return syscall.ECONNREFUSED },
			shack.ErrNotConnected:    func(context.Context, func()) error { return nil },
			context.DeadlineExceeded: func(ctx context.Context, _ func()) error { return idle(ctx) },
		} {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			assert.ErrorIs(t, link.NewLoop(session, ignore, silent).Dial(ctx), want)
			cancel()
		}
	})
}

func TestRunDialAndCloseMayRace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for range 500 {
			var live atomic.Int32
			loop := link.NewLoop(func(ctx context.Context, up func()) error {
				assert.EqualValues(t, 1, live.Add(1), "one session at a time")
				return healthy(ctx, up)
			}, func(error) { live.Store(0) }, silent)
			var all sync.WaitGroup
			for range 2 {
				all.Go(func() {
					loop.Close()
					assert.Zero(t, live.Load(), "Close waits")
				})
				all.Go(func() { _ = loop.Run(t.Context()) })
				all.Go(func() { _ = loop.Dial(t.Context()) })
			}
			all.Wait()
		}
	})
}
