package audio_test

import (
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi/audio"
)

func fifo(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "sound.fifo")
	require.NoError(t, syscall.Mkfifo(path, 0o600))
	return path
}

func TestInputFIFOTakesOneWriterAfterAnother(t *testing.T) {
	t.Parallel()
	path := fifo(t)
	radio, _ := start(t, audio.Config{Input: path})
	for range 2 {
		go func() { assert.NoError(t, os.WriteFile(path, raw(ramp(4000)), 0o600)) }()
		testenv.Await(t, radio.Audio, func(block []int16) bool { return block[len(block)-1] == ramp(4000)[3999] })
	}
}

func TestP5OutputFIFOIsAwaited(t *testing.T) {
	t.Parallel()
	path := fifo(t)
	radio, _ := start(t, audio.Config{Output: path})
	reader, err := os.Open(path)
	require.NoError(t, err)
	defer reader.Close()
	for range 2 { // the reader sees no end between transmissions
		require.NoError(t, radio.CheckOutput(t.Context()))
		done := make(chan error, 1)
		go func() { done <- transmit(t.Context(), radio, ramp(800)) }()
		select {
		case err := <-done:
			t.Fatal("the key dropped before the sound was taken:", err)
		case <-time.After(500 * time.Millisecond):
		}
		got := make([]byte, 3200)
		_, err = io.ReadFull(reader, got)
		require.NoError(t, err)
		assert.Equal(t, append(raw(ramp(800)), make([]byte, 1600)...), got)
		require.NoError(t, <-done)
	}
}

func TestOutputFIFOWithoutAReader(t *testing.T) {
	t.Parallel()
	radio, _ := start(t, audio.Config{Output: fifo(t)})
	assert.ErrorContains(t, radio.CheckOutput(t.Context()), "no program is reading")
}

func TestStalledOutputFailsAndLeavesNoSoundBehind(t *testing.T) {
	t.Parallel()
	path := fifo(t)
	radio, stop := start(t, audio.Config{Output: path})
	reader, err := os.Open(path)
	require.NoError(t, err)
	defer reader.Close()
	require.ErrorIs(t, transmit(t.Context(), radio, ramp(800)), shack.ErrTimeout)
	stop()
	left, err := io.ReadAll(reader)
	require.NoError(t, err)
	assert.Empty(t, left)
}

func shell(t *testing.T, script string) []string {
	t.Helper()
	return []string{testenv.Program(t, "sh"), "-c", script}
}

func TestP5OutputCommandIsAwaited(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	radio, _ := start(t, audio.Config{OutputCommand: shell(t, "cat > buffer; sleep 0.5; mv buffer played"), Dir: dir})
	require.NoError(t, radio.CheckOutput(t.Context()))
	require.NoError(t, transmit(t.Context(), radio, ramp(800)))
	got, err := os.ReadFile(filepath.Join(dir, "played"))
	require.NoError(t, err)
	assert.Equal(t, raw(ramp(800)), got)
}

func TestFailingCommandsAreQuoted(t *testing.T) {
	t.Parallel()
	busy := shell(t, "echo device busy >&2; exit 1")
	radio, _ := start(t, audio.Config{OutputCommand: busy})
	assert.ErrorContains(t, transmit(t.Context(), radio, ramp(8000)), "device busy")

	radio = audio.New(audio.Config{InputCommand: busy, OutputCommand: []string{"./absent"}, Dir: t.TempDir()})
	testenv.Go(t, radio.Run)
	assert.ErrorContains(t, testenv.Await(t, radio.WatchRadio, func(s shack.RadioState) bool { return s.Err != nil }).Err, "device busy")
	assert.ErrorContains(t, radio.CheckOutput(t.Context()), "absent")
}

func TestInputCommandEndsWithItsChildren(t *testing.T) {
	t.Parallel()
	path := fifo(t)
	radio, stop := start(t, audio.Config{InputCommand: shell(t, "sleep 600 > "+path+" & cat /dev/zero")})
	child, err := os.Open(path)
	require.NoError(t, err)
	defer child.Close()
	assert.Equal(t, make([]int16, 160), hear(t, radio, 160)[:160])
	stop()
	require.NoError(t, child.SetReadDeadline(time.Now().Add(20*time.Second)))
	_, err = io.ReadAll(child)
	assert.NoError(t, err, "the child's end of the FIFO is closed")
}
