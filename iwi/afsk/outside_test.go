package afsk

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi/ax25"
	"github.com/shackkit/shack/iwi/wav"
)

// run runs a program in dir, and returns its output and the CPU time that it took.
func run(tb testing.TB, dir, program, args string) (string, time.Duration) {
	tb.Helper()
	if !filepath.IsAbs(program) {
		program = testenv.Program(tb, program)
	}
	cmd := exec.Command(program, strings.Fields(args)...)
	cmd.Dir = dir
	out, err := cmd.Output()
	require.NoError(tb, err, "%s %s", program, args)
	return string(out), cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
}

var atestLine = regexp.MustCompile(`\[0(?:\.\d+)?\] (?:\x1b\[[0-9;]*m)*(.*)`)

// atestLines returns the TNC2 lines in the output of Dire Wolf's atest.
func atestLines(out string) (lines []string) {
	for _, match := range atestLine.FindAllStringSubmatch(out, -1) {
		lines = append(lines, strings.ReplaceAll(match[1], "<0x20>", " ")) // as it shows a last space
	}
	return lines
}

func printable(tb testing.TB, frames [][]byte) (lines []string) {
	tb.Helper()
	for _, data := range frames {
		frame, err := ax25.Decode(data)
		require.NoError(tb, err)
		lines = append(lines, frame.Printable())
	}
	return lines
}

func writeWAV(tb testing.TB, path string, audio []int16, rate int) {
	tb.Helper()
	var file bytes.Buffer
	require.NoError(tb, wav.Encode(&file, audio, rate))
	require.NoError(tb, os.WriteFile(path, file.Bytes(), 0o600))
}

func readWAV(tb testing.TB, path string, rate int) []int16 {
	tb.Helper()
	file, err := os.ReadFile(path)
	require.NoError(tb, err)
	audio, err := wav.Decode(bytes.NewReader(file), rate, 0)
	require.NoError(tb, err)
	return audio
}

var samplers = []string{hello, "N0CALL>APZ001,A,B*,WIDE2-1:>~~~???", "N0CALL-15>APZ001:>" + strings.Repeat("x", 255)}

func sampleFrames(tb testing.TB) (frames [][]byte) {
	tb.Helper()
	for _, line := range samplers {
		frames = append(frames, encode(tb, line))
	}
	return frames
}

func TestDireWolfDecodesOurs(t *testing.T) {
	dir := t.TempDir()
	for _, m := range []Modulator{{Rate: 8000}, {Rate: 22050, TwistDB: 5}, {Rate: 44100, TwistDB: -5}, {Rate: 48000, Level: 1}} {
		writeWAV(t, filepath.Join(dir, "tx.wav"), modulate(t, m, sampleFrames(t)...), m.Rate)
		out, _ := run(t, dir, "atest", "tx.wav")
		assert.Equal(t, samplers, atestLines(out), "%+v", m)
	}
}

func TestMultimonDecodesOurs(t *testing.T) {
	dir := t.TempDir()
	for _, rate := range []int{8000, 22050, 48000} {
		writeWAV(t, filepath.Join(dir, "tx.wav"), modulate(t, Modulator{Rate: rate}, sampleFrames(t)...), rate)
		raw, err := binary.Append(nil, binary.NativeEndian, readWAV(t, filepath.Join(dir, "tx.wav"), 22050))
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(dir, "tx.raw"), raw, 0o600))
		out, _ := run(t, dir, "multimon-ng", "-q -A -t raw tx.raw")
		// It stars every digipeater that was used.
		assert.Equal(t, "APRS: "+strings.Join(samplers, "\nAPRS: ")+"\n", strings.Replace(out, ",A*,", ",A,", 1), rate)
	}
}

func TestWeDecodeDireWolf(t *testing.T) {
	dir := t.TempDir()
	for i, options := range []string{"-r 8000", "-r 11025 -8", "-r 44100", "-r 48000 -a 2", "-m 1300 -s 2100", "-b 1230 -m 1200 -s 2200", "-X 16"} {
		line := samplers[i%2]
		require.NoError(t, os.WriteFile(filepath.Join(dir, "in.txt"), []byte(line), 0o600))
		run(t, dir, "gen_packets", options+" -o rx.wav in.txt")
		got := demodulate(t, Config{}, readWAV(t, filepath.Join(dir, "rx.wav"), 8000))
		assert.Equal(t, []string{line}, printable(t, contents(got)), options)
	}
}

func TestOffAirRecordings(t *testing.T) {
	type heard struct {
		File, Hex string
		End       float64 `json:"end_s"`
	}
	files := map[string][]heard{}
	for line := range bytes.Lines(testenv.Wire(t, "aprs/frames.jsonl")) {
		var h heard
		require.NoError(t, json.Unmarshal(line, &h))
		files[h.File] = append(files[h.File], h)
	}
	require.Len(t, files, 2)
	for name, want := range files {
		for _, rate := range []int{8000, 11025, 22050, 44100, 48000} {
			audio, err := wav.Decode(bytes.NewReader(testenv.Wire(t, "aprs/"+name)), rate, 0)
			require.NoError(t, err)
			got := demodulate(t, Config{Rate: rate}, audio)
			require.Len(t, got, len(want), "%s at %d Hz", name, rate)
			for i, frame := range got {
				assert.Equal(t, want[i].Hex, hex.EncodeToString(frame.Data))
				assert.InDelta(t, want[i].End, frame.End.Seconds(), 0.015)
				assert.False(t, frame.Repaired)
			}
		}
	}
}
