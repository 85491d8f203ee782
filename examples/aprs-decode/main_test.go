package main_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi/afsk"
	"github.com/shackkit/shack/iwi/ax25"
	"github.com/shackkit/shack/iwi/wav"
)

func TestProgram(t *testing.T) {
	program := testenv.Build(t, "examples/aprs-decode")
	run := func(stdin []byte, args ...string) (stdout, stderr string, code int) {
		var out, errOut strings.Builder
		cmd := exec.Command(program, args...)
		cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(stdin), &out, &errOut
		_ = cmd.Run() // the exit code tells
		return out.String(), errOut.String(), cmd.ProcessState.ExitCode()
	}
	frame, err := ax25.Parse("N0CALL-7>APZ001,WIDE1-1*:>two\nlines")
	require.NoError(t, err)
	data, err := frame.Encode()
	require.NoError(t, err)
	audio, err := afsk.Modulator{}.Modulate(data, data)
	require.NoError(t, err)
	want := strings.Repeat("N0CALL-7>APZ001,WIDE1-1*:>two<0x0a>lines\n", 2)

	for _, rate := range []int{6000, 8000, 96000} {
		resampler, err := wav.NewResampler(8000, rate)
		require.NoError(t, err)
		var file bytes.Buffer
		require.NoError(t, wav.Encode(&file, resampler.Flush(resampler.Append(nil, audio)), rate))
		path := filepath.Join(t.TempDir(), "in.wav")
		require.NoError(t, os.WriteFile(path, file.Bytes(), 0o600))
		for _, name := range []string{path, "-"} {
			stdout, stderr, code := run(file.Bytes(), name)
			assert.Equal(t, want, stdout, "%d Hz from %s", rate, name)
			assert.Empty(t, stderr)
			assert.Zero(t, code)
		}
	}

	stdout, stderr, code := run([]byte("OggS and so on"), "-")
	assert.Empty(t, stdout)
	assert.Equal(t, "aprs-decode: invalid WAV: not a RIFF file (it looks like Ogg)\n", stderr)
	assert.Equal(t, 1, code)

	_, stderr, code = run(nil)
	assert.Contains(t, stderr, "usage")
	assert.Equal(t, 2, code)
}
