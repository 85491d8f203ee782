package recording

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg/bridge"
)

func working() Sample {
	up := shack.Link{Connected: true}
	return Sample{Bridge: "Running", Station: bridge.State{Radio: shack.RadioState{Link: up}, Amplifier: shack.AmplifierState{Link: up}}}
}

func withFault(text string) Sample {
	s := working()
	s.Station.Amplifier.Fault = text
	return s
}

func TestTheNewestEdgesAreKeptInOrder(t *testing.T) {
	r, s := New(""), working()
	for range 2*capacity + 7 {
		s.Station.Transmission.Number++
		r.Observe(s)
	}
	events := r.Recording("").Events
	require.Len(t, events, capacity+1)
	for i, e := range events[:capacity] {
		require.EqualValues(t, capacity+8+i, e.Key.Transmission)
	}
	assert.Same(t, events[0].Radio, events[capacity].Radio)
}

func TestReadingsAreThinnedButNotTheLastBeforeAFault(t *testing.T) {
	for phase, want := range map[shack.Phase]int{shack.Receiving: 2, shack.Transmitting: 100} {
		synctest.Test(t, func(t *testing.T) {
			r, s := New(""), working()
			s.Station.Radio.Phase = phase
			for range 2000 {
				s.Station.Amplifier.SWR++
				r.Observe(s)
				time.Sleep(10 * time.Millisecond)
			}
			s.Station.Amplifier.SWR, s.Station.Amplifier.Fault = 0, "high SWR"
			r.Observe(s)
			events := r.Recording("").Events
			require.Len(t, events, want+3)
			assert.InDelta(t, 2000, events[want].Amplifier.SWR, 0)
			assert.Equal(t, 19990*time.Millisecond, events[want].At())
		})
	}
}

func TestTextsAreShortAndHoldNoSecret(t *testing.T) {
	r, s := New(""), working()
	s.Secrets, s.Err = []string{"", "hunter2"}, errors.New(strings.Repeat("é", 9000))
	s.Station.Radio.Err = errors.New(`Get "ws://ann:p@ss@127.0.0.1:1/?token=abc": refused`)
	s.Station.Amplifier.Err, s.Station.Amplifier.SWR, s.Station.Tuner.SWR = errors.New("auth code=hunter2"), math.NaN(), math.Inf(1)
	r.Observe(s)
	data, err := r.Recording("").Encode()
	require.NoError(t, err)
	assert.Contains(t, string(data), `ws://***@127.0.0.1:1/?***\": refused`)
	assert.Contains(t, string(data), "auth code=***")
	assert.Less(t, len(data), 1000)
}

func TestEveryReasonHasANameOfItsOwn(t *testing.T) {
	names := map[string]bool{"": true}
	for r := bridge.InLine; r.String() != fmt.Sprintf("reason %d", r); r++ {
		assert.False(t, names[ReasonName(r)], r)
		names[ReasonName(r)] = true
	}
	assert.Len(t, names, len(reasonNames)+1)
}

// keeper is a recorder that saves to a folder, on a fake clock.
type keeper struct {
	*Recorder
	dir  string
	log  bytes.Buffer
	stop func()
}

func keeping(t *testing.T, test func(t *testing.T, k *keeper)) {
	synctest.Test(t, func(t *testing.T) {
		k := &keeper{Recorder: New("v1"), dir: filepath.Join(t.TempDir(), "recordings")}
		k.stop = testenv.Go(t, func(ctx context.Context) error {
			k.Keep(ctx, func() string { return k.dir }, slog.New(slog.NewTextHandler(&k.log, nil)))
			return nil
		})
		k.Observe(working())
		test(t, k)
	})
}

// after returns the recordings that are saved some time from now, oldest first.
func (k *keeper) after(t *testing.T, d time.Duration) (saved []Recording) {
	time.Sleep(d)
	synctest.Wait()
	paths, err := filepath.Glob(filepath.Join(k.dir, "flight-*Z.jsonl"))
	require.NoError(t, err)
	for _, path := range paths {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		rec, err := Read(bytes.NewReader(data))
		require.NoError(t, err)
		saved = append(saved, rec)
	}
	return saved
}

func TestEachKindOfFaultIsSavedWithItsAftermath(t *testing.T) {
	for cause, change := range map[string]func(*Sample){
		"amplifier fault: hot":     func(s *Sample) { s.Station.Amplifier.Fault = "hot" },
		"tuner fault: no match":    func(s *Sample) { s.Station.Tuner.Fault = "no match" },
		"the station failed: boom": func(s *Sample) { s.Err = errors.New("boom") },
		"transmit inhibited: the TX time limit was reached": func(s *Sample) {
			s.Station.Transmission = bridge.Transmission{Number: 1, Reason: bridge.TXLimit, Inhibited: true}
		},
	} {
		keeping(t, func(t *testing.T, k *keeper) {
			assert.Empty(t, k.after(t, time.Hour))
			s := working()
			change(&s)
			k.Observe(s)
			assert.Empty(t, k.after(t, 2*time.Second))
			s.Bridge = "Stopping"
			k.Observe(s)
			saved := k.after(t, time.Second)
			require.Len(t, saved, 1)
			assert.Equal(t, cause, saved[0].Cause)
			assert.Equal(t, "Stopping", saved[0].Events[2].Bridge.State)
		})
	}
}

func TestSavesAreRationed(t *testing.T) {
	keeping(t, func(t *testing.T, k *keeper) {
		k.Observe(withFault("a"))
		require.Len(t, k.after(t, aftermath), 1)
		k.Observe(withFault("b"))
		require.Len(t, k.after(t, savePause-time.Second), 1)
		require.Len(t, k.after(t, time.Second), 2, "a fault within the pause is saved after it")
		k.Observe(withFault("a"))
		require.Len(t, k.after(t, repeatPause), 2)
		k.Observe(withFault("b"))
		require.Len(t, k.after(t, aftermath), 3)
		k.Observe(withFault("c"))
		k.stop()
		require.Len(t, k.after(t, 0), 4, "stopping saves what waits")
	})
}

func TestOnlyOurOldestFilesGoWhateverTheClockSays(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "flight-0001-mine.jsonl"), nil, 0o600))
	for i := range maxFiles + 2 {
		_, err := save(dir, Recording{Saved: time.Date(2030-i, 1, 2, 3, 4, 5, 0, time.UTC)})
		require.NoError(t, err)
	}
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Len(t, files, maxFiles+1)
	assert.Equal(t, []string{"flight-0001-mine.jsonl", "flight-0003-20280102T030405Z.jsonl", "flight-0022-20090102T030405Z.jsonl"},
		[]string{files[0].Name(), files[1].Name(), files[maxFiles].Name()})
}

func TestAFailedSaveIsLoggedAndTheNextOneTried(t *testing.T) {
	keeping(t, func(t *testing.T, k *keeper) {
		require.NoError(t, os.WriteFile(k.dir, nil, 0o600)) // in the folder's way
		k.Observe(withFault("a"))
		assert.Empty(t, k.after(t, aftermath))
		assert.Contains(t, k.log.String(), "cannot be written")
		require.NoError(t, os.Remove(k.dir))
		k.Observe(working())
		k.Observe(withFault("a"))
		assert.Len(t, k.after(t, savePause), 1)
	})
}

func BenchmarkObserve(b *testing.B) {
	r, s := New(""), working()
	b.ReportAllocs()
	for b.Loop() {
		s.Station.Keyed = !s.Station.Keyed
		r.Observe(s)
	}
}
