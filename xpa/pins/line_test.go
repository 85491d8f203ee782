package pins

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
)

var (
	_ shack.RemoteSwitch  = (*Output)(nil)
	_ shack.Input         = (*Input)(nil)
	_ shack.VoltageOutput = (*VoltageOutput)(nil)
	_ shack.VoltageInput  = (*VoltageInput)(nil)
)

// fakeWire stands where the kernel does. It records every level that it had.
type fakeWire struct {
	mu      sync.Mutex
	levels  []bool
	fault   error
	open    bool
	changed func()
}

func plug(p *pin) *fakeWire {
	w := &fakeWire{}
	p.open = lineOpener(p.name, p.output, func(n name, _ bool, changed func()) (wire, error) {
		w.do(func() {
			if !n.isSerial() {
				w.changed = changed
			}
		})
		if err := w.Set(n.inverted); err != nil {
			return nil, err
		}
		w.do(func() { w.open = true })
		return w, nil
	})
	return w
}

func (w *fakeWire) do(f func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	f()
}

func (w *fakeWire) Get() (high bool, err error) {
	w.do(func() { high, err = w.levels[len(w.levels)-1], w.fault })
	return high, err
}

func (w *fakeWire) Set(high bool) (err error) {
	w.do(func() {
		if err = w.fault; err == nil {
			w.levels = slices.Compact(append(w.levels, high))
		}
		if w.changed != nil {
			w.changed()
		}
	})
	return err
}

func (w *fakeWire) Close() error {
	w.do(func() { w.open = false })
	return nil
}

func needLinux(t *testing.T) {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("GPIO, PWM and IIO need Linux")
	}
}

func TestP1AnOutputStartsAndEndsOff(t *testing.T) {
	needLinux(t)
	for name, want := range map[string][]bool{"gpio:17": {false, true, false}, "!gpio:17": {true, false, true}, "rts:COM5": {false, true, false}} {
		out, err := NewOutput(name, Config{})
		require.NoError(t, err)
		w := plug(&out.pin)
		require.ErrorIs(t, out.Set(t.Context(), true), shack.ErrNotConnected)
		require.NoError(t, out.Open(t.Context()))
		assert.False(t, out.SwitchState().On)
		require.NoError(t, out.Set(t.Context(), true))
		assert.True(t, out.SwitchState().On)

		require.NoError(t, out.Close())
		assert.Equal(t, want, w.levels, name)
		assert.False(t, w.open || out.SwitchState().On)
		require.ErrorIs(t, out.Set(t.Context(), true), shack.ErrNotConnected)
	}
}

func TestP2AnEndedContextUnkeysButNeverKeys(t *testing.T) {
	out, err := NewOutput("dtr:COM5", Config{})
	require.NoError(t, err)
	plug(&out.pin)
	require.NoError(t, out.Open(t.Context()))
	defer out.Close()
	require.NoError(t, out.Set(t.Context(), true))
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	require.NoError(t, out.Set(ended, false))
	require.ErrorIs(t, out.Set(ended, true), context.Canceled)
	assert.False(t, out.SwitchState().On)
}

func TestP15AFailedOutputReturnsOff(t *testing.T) {
	for _, noticedBySet := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			out, err := NewOutput("rts:COM5", Config{})
			require.NoError(t, err)
			w, unplugged := plug(&out.pin), errors.New("unplugged")
			testenv.Go(t, out.Run)
			synctest.Wait()
			require.NoError(t, out.Set(t.Context(), true))

			w.do(func() { w.fault = unplugged })
			if noticedBySet {
				require.ErrorIs(t, out.Set(t.Context(), false), shack.ErrNotConnected)
			} else {
				time.Sleep(healthPoll)
			}
			synctest.Wait()
			assert.ErrorIs(t, out.SwitchState().Err, unplugged)
			assert.False(t, w.open || out.SwitchState().On)

			w.do(func() { w.fault = nil })
			back := testenv.Await(t, out.WatchSwitch, func(s shack.SwitchState) bool { return s.Connected })
			high, _ := w.Get()
			assert.False(t, back.On || high)
		})
	}
}

func TestInputPolarity(t *testing.T) {
	needLinux(t)
	for _, c := range []struct {
		name       string
		make       func(string, Config) (*Input, error)
		activeHigh bool
		within     time.Duration
	}{
		{"gpio:5", NewInput, true, 0},
		{"!gpio:5", NewInput, false, 0},
		{"gpio:27", NewPTTInput, false, 0},
		{"!gpio:27", NewPTTInput, true, 0},
		{"cts:COM5", NewPTTInput, true, serialPoll},
		{"!dcd:COM5", NewPTTInput, false, serialPoll},
	} {
		synctest.Test(t, func(t *testing.T) {
			in, err := c.make(c.name, Config{})
			require.NoError(t, err)
			w := plug(&in.pin)
			require.NoError(t, in.Open(t.Context()))
			defer in.Close()
			assert.False(t, in.InputState().Active, "%s at rest", c.name)
			for _, high := range []bool{true, false, true} {
				require.NoError(t, w.Set(high))
				time.Sleep(c.within)
				synctest.Wait()
				assert.Equal(t, high == c.activeHigh, in.InputState().Active, c.name)
			}
		})
	}
}

func TestAbsentHardwareIsNamed(t *testing.T) {
	needLinux(t)
	port := t.TempDir() + "/ttyUSB9"
	for name, want := range map[string]string{"gpio:gpiochip9999/3": "/dev/gpiochip9999", "rts:" + port: "serial port " + port} {
		out, err := NewOutput(name, Config{})
		require.NoError(t, err)
		require.ErrorContains(t, out.Open(t.Context()), want)
		assert.ErrorContains(t, out.SwitchState().Err, name)
	}
}
