package driver_test

import (
	"context"
	"io"
	"iter"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/driver"
)

// seesBothEdges flips a field twice while a watcher is not reading.
func seesBothEdges[S shack.RadioState | shack.AmplifierState | shack.TunerState | shack.SwitchState](t *testing.T, field func(*S) *bool) {
	t.Helper()
	var m driver.Mirror[S]
	next, stop := iter.Pull2(m.Watch(t.Context()))
	defer stop()
	_, _, _ = next()
	m.Update(func(s *S) { *field(s) = true })
	m.Update(func(s *S) { *field(s) = false })
	for _, want := range []bool{true, false} {
		s, err, _ := next()
		require.NoError(t, err)
		require.Equal(t, want, *field(&s), "%T", s)
	}
}

func TestEachKindOfStateKeepsItsEdges(t *testing.T) {
	seesBothEdges(t, func(s *shack.RadioState) *bool { return &s.Tuning })
	seesBothEdges(t, func(s *shack.AmplifierState) *bool { return &s.Keyed })
	seesBothEdges(t, func(s *shack.TunerState) *bool { return &s.Bypassed })
	seesBothEdges(t, func(s *shack.SwitchState) *bool { return &s.On })
}

func TestRunShowsALossAndRedials(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m driver.Mirror[shack.RadioState]
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		lose, done := make(chan error), make(chan error, 1)
		go func() {
			done <- m.Run(ctx, nil, func(ctx context.Context, up func()) error {
				m.Update(func(s *shack.RadioState) { s.Band, s.Phase, s.Tuning = shack.Band40m, shack.Transmitting, true })
				up()
				select {
				case err := <-lose:
					return err
				case <-ctx.Done():
					return ctx.Err()
				}
			})
		}()
		lose <- io.EOF
		synctest.Wait()
		assert.Equal(t, shack.RadioState{Link: shack.Link{At: time.Now(), Err: io.EOF}, Band: shack.Band40m}, m.State())

		time.Sleep(100 * time.Millisecond)
		synctest.Wait()
		assert.Equal(t, shack.Link{At: time.Now(), Connected: true}, m.State().Link)

		cancel()
		require.NoError(t, <-done)
		assert.ErrorIs(t, m.State().Err, shack.ErrClosed)
	})
}

func TestAPanicEndsRunWithTheSwitchShownOff(t *testing.T) {
	var m driver.Mirror[shack.SwitchState]
	err := m.Run(t.Context(), nil, func(_ context.Context, up func()) error {
		m.Update(func(s *shack.SwitchState) { s.On = true })
		up()
		panic("a bug")
	})
	require.ErrorContains(t, err, "a bug")
	assert.False(t, m.State().Connected)
	assert.False(t, m.State().On)
}
