package audio_test

import (
	"context"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi"
	"github.com/shackkit/shack/iwi/audio"
	"github.com/shackkit/shack/xpa/pins/pinsim"
	"github.com/shackkit/shack/xpa/rigctl"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

var _ interface {
	iwi.AudioRadio
	iwi.FrequencyControl
	iwi.OutputChecker
} = (*audio.Radio)(nil)

// start runs a radio and waits until it is connected.
func start(t *testing.T, cfg audio.Config) (radio *audio.Radio, stop func()) {
	t.Helper()
	radio = audio.New(cfg)
	stop = testenv.Go(t, radio.Run)
	testenv.Await(t, radio.WatchRadio, func(s shack.RadioState) bool { return s.Connected })
	return radio, stop
}

func ramp(n int) []int16 {
	samples := make([]int16, n)
	for i := range samples {
		samples[i] = int16(i*7 + 1)
	}
	return samples
}

func raw(samples []int16) []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, samples)
	return data
}

func transmit(ctx context.Context, radio *audio.Radio, samples []int16) error {
	if err := radio.SetPTT(ctx, true); err != nil {
		return err
	}
	return errors.Join(radio.Play(ctx, samples), radio.SetPTT(ctx, false))
}

// hear returns the next n samples.
func hear(t *testing.T, radio *audio.Radio, n int) (heard []int16) {
	t.Helper()
	testenv.Await(t, radio.Audio, func(block []int16) bool {
		heard = append(heard, block...)
		return len(heard) >= n
	})
	return heard
}

func TestP5OutputIsPacedBetweenLeadAndTail(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path, key := filepath.Join(t.TempDir(), "tx.raw"), pinsim.NewLine()
		require.NoError(t, os.WriteFile(path, []byte("kept"), 0o600))
		radio, _ := start(t, audio.Config{Output: path, Key: key})
		assert.Error(t, radio.Play(t.Context(), ramp(8)), "no sound without the key")

		time.AfterFunc(550*time.Millisecond, func() {
			info, err := os.Stat(path)
			assert.NoError(t, err)
			assert.InDelta(t, 8000, info.Size(), 1600, "half the sound in half the time")
			assert.True(t, key.SwitchState().On)
		})
		begin := time.Now()
		require.NoError(t, transmit(t.Context(), radio, ramp(8000)))
		assert.Equal(t, 1150*time.Millisecond, time.Since(begin))
		assert.False(t, key.SwitchState().On)
		got, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, append([]byte("kept"), raw(ramp(8000))...), got)
	})
}

func TestInputFileIsPacedAndFollowed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "rx.raw")
		file, err := os.Create(path)
		require.NoError(t, err)
		defer file.Close()
		radio, _ := start(t, audio.Config{Input: path})
		time.Sleep(time.Second)
		assert.True(t, radio.RadioState().Connected, "an empty input is a quiet channel")

		data := raw(ramp(16000))
		time.AfterFunc(time.Second, func() { _, _ = file.Write(data[:101]) }) // half a sample
		time.AfterFunc(2*time.Second, func() { _, _ = file.Write(data[101:]) })
		begin := time.Now()
		assert.Equal(t, ramp(16000), hear(t, radio, 16000))
		assert.InDelta(t, 4, time.Since(begin).Seconds(), 0.1)

		time.AfterFunc(time.Second, func() { assert.NoError(t, os.WriteFile(path, raw(ramp(100)), 0o600)) })
		assert.Equal(t, ramp(100), hear(t, radio, 100), "a file written anew is read anew")
	})
}

func TestMissingPartsAreNamed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path, key := filepath.Join(t.TempDir(), "rx.raw"), pinsim.NewLine()
		radio := audio.New(audio.Config{Input: path, Key: key})
		testenv.Go(t, radio.Run)
		synctest.Wait()
		err := radio.SetPTT(t.Context(), true)
		assert.ErrorIs(t, err, shack.ErrNotConnected)
		assert.ErrorContains(t, err, "rx.raw")
		assert.ErrorIs(t, radio.CheckOutput(t.Context()), errors.ErrUnsupported)

		require.NoError(t, os.WriteFile(path, nil, 0o600))
		testenv.Await(t, radio.WatchRadio, func(s shack.RadioState) bool { return s.Connected })
		assert.False(t, key.SwitchState().On)
	})
}

func TestP1LossOrStopEndsTheTransmission(t *testing.T) {
	for name, end := range map[string]func(key *pinsim.Line, input string, stop func()){
		"key unplugged": func(key *pinsim.Line, _ string, _ func()) { key.Unplug(true) },
		"key let go":    func(key *pinsim.Line, _ string, _ func()) { _ = key.Set(context.Background(), false) },
		"input gone":    func(_ *pinsim.Line, input string, _ func()) { _ = os.Remove(input) },
		"stop":          func(_ *pinsim.Line, _ string, stop func()) { stop() },
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				dir, key := t.TempDir(), pinsim.NewLine()
				input := filepath.Join(dir, "rx.raw")
				require.NoError(t, os.WriteFile(input, nil, 0o600))
				radio, stop := start(t, audio.Config{Input: input, Output: filepath.Join(dir, "tx.raw"), Key: key})
				require.NoError(t, radio.SetPTT(t.Context(), true))
				var playing sync.WaitGroup
				playing.Go(func() { assert.Error(t, radio.Play(t.Context(), ramp(80000))) })
				time.Sleep(time.Second)
				begin := time.Now()
				end(key, input, stop)
				playing.Wait()
				assert.Less(t, time.Since(begin), 50*time.Millisecond)
				key.Unplug(false)
				time.Sleep(time.Second)
				assert.False(t, key.SwitchState().On)
				assert.Equal(t, shack.Receiving, radio.RadioState().Phase)
			})
		})
	}
}

// stubborn is a key that fails its first unkeys.
type stubborn struct {
	mu       sync.Mutex
	on       bool
	failures int
}

func (s *stubborn) Set(_ context.Context, on bool) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !on && s.failures > 0 {
		s.failures--
		return shack.ErrTimeout
	}
	s.on = on
	return nil
}

func TestFailedUnkeyIsRepeated(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		key := &stubborn{failures: 3}
		radio, _ := start(t, audio.Config{Key: key})
		require.NoError(t, radio.SetPTT(t.Context(), true))
		require.ErrorIs(t, radio.SetPTT(t.Context(), false), shack.ErrTimeout)
		assert.Equal(t, shack.Transmitting, radio.RadioState().Phase)
		testenv.Await(t, radio.WatchRadio, func(s shack.RadioState) bool { return s.Phase == shack.Receiving })
		assert.False(t, key.on)
	})
}

func TestRigTunesAndKeys(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := rigctlsim.New(rigctlsim.Config{})
		rig := rigctl.New("rig", rigctl.Config{Open: sim.Open, PollInterval: 100 * time.Millisecond})
		testenv.Go(t, rig.Run)
		radio, _ := start(t, audio.Config{Rig: rig, KeyByRig: true, Output: filepath.Join(t.TempDir(), "tx.raw")})
		const f = 144_390 * shack.KHz
		require.NoError(t, radio.SetFrequency(t.Context(), f))
		assert.Equal(t, []shack.Frequency{f, f}, []shack.Frequency{sim.State().Frequency, radio.RadioState().Frequency})

		for range 2 {
			require.NoError(t, radio.SetPTT(t.Context(), true))
			assert.True(t, sim.State().RF)
			assert.ErrorIs(t, radio.SetFrequency(t.Context(), f+1), shack.ErrTransmitting)
			require.NoError(t, radio.Play(t.Context(), ramp(4000)))
			require.NoError(t, radio.SetPTT(t.Context(), false))
			assert.False(t, sim.State().RF)
		}

		sim.SetPTT(true)
		time.Sleep(time.Second)
		assert.ErrorIs(t, radio.SetPTT(t.Context(), true), shack.ErrTransmitting)
		assert.True(t, sim.State().RF, "the operator is not cut off")
	})
}
