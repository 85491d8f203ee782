package task_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/task"
)

var errBroken = errors.New("broken")

func TestAPanicLetsTheOthersUnkey(t *testing.T) {
	unkeyed := false
	err := task.All(t.Context(),
		func(context.Context) error { panic("oops") },
		func(ctx context.Context) error {
			<-ctx.Done()
			unkeyed = true
			return ctx.Err()
		})
	require.ErrorIs(t, err, task.ErrPanic)
	assert.ErrorContains(t, err, "oops")
	assert.ErrorContains(t, err, "task_test.go")
	assert.True(t, unkeyed)
}

func TestOnlyTheGroupsOwnEndIsNoFailure(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	wrapped := func(context.Context) error { return fmt.Errorf("poll: %w", context.Canceled) }
	assert.NoError(t, task.All(ended, wrapped))
	assert.ErrorIs(t, task.All(t.Context(), wrapped), context.Canceled)
	assert.ErrorIs(t, task.All(ended, func(context.Context) error { return errBroken }), errBroken)
}

func TestSleep(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 3*time.Second)
		defer cancel()
		start := time.Now()
		require.NoError(t, task.Sleep(ctx, time.Second))
		assert.Equal(t, time.Second, time.Since(start))
		require.ErrorIs(t, task.Sleep(ctx, time.Hour), context.DeadlineExceeded)
		assert.Equal(t, 3*time.Second, time.Since(start))
	})
}

func TestEvery(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 2500*time.Millisecond)
		defer cancel()
		require.ErrorIs(t, task.Every(ctx, time.Second, func() error { return errBroken }), errBroken)

		start := time.Now()
		var calls []time.Duration
		err := task.Every(ctx, time.Second, func() error {
			calls = append(calls, time.Since(start))
			return nil
		})
		require.ErrorIs(t, err, context.DeadlineExceeded)
		assert.Equal(t, []time.Duration{0, time.Second, 2 * time.Second}, calls)
	})
}

func TestSignalMergesRaises(t *testing.T) {
	s := task.NewSignal()
	assert.Empty(t, s)
	s.Raise()
	s.Raise()
	assert.Len(t, s, 1)
}
