package main

import (
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/testenv"
)

var stepClock = flag.Bool("clock", false, "run TestWallClockSteps, which compiles the standard library anew")

// steppingProgram builds the program with a package time in which the wall clock jumps by
// days, back or forth, every 268 ms. As after a real step, the monotonic clock runs on.
func steppingProgram(t *testing.T) string {
	t.Helper()
	root, err := exec.Command(testenv.Program(t, "go"), "env", "GOROOT").Output()
	require.NoError(t, err)
	original := filepath.Join(strings.TrimSpace(string(root)), "src", "time", "time.go")
	source, err := os.ReadFile(original)
	require.NoError(t, err)
	const reading = "sec, nsec, mono := runtimeNow()"
	require.Contains(t, string(source), reading)
	stepped := strings.Replace(string(source), reading, reading+"; sec += [...]int64{0, 400, 3, -400, -1}[mono>>28%5] * 86400", 1)

	patched, overlay := filepath.Join(t.TempDir(), "time.go"), filepath.Join(t.TempDir(), "overlay.json")
	index, err := json.Marshal(map[string]map[string]string{"Replace": {original: patched}})
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(patched, []byte(stepped), 0o600))
	require.NoError(t, os.WriteFile(overlay, index, 0o600))
	t.Setenv("GOFLAGS", os.Getenv("GOFLAGS")+" -overlay="+overlay)
	return testenv.Build(t, "examples/bridge")
}

// The TX limit outlasts the amplifier's dead-man timer, so the key must be renewed on time too.
func TestWallClockSteps(t *testing.T) {
	if !*stepClock {
		t.Skip("runs with -clock")
	}
	s := newFlexStation(t)
	s.start(s.command(steppingProgram(t), `"txLimitSeconds": 17, "txBlockSeconds": 2,`))
	c := gather(t, s.api, 1)

	require.True(t, s.keyDown())
	start := time.Now()
	time.Sleep(16 * time.Second)
	assert.True(t, s.radio.State().RF && s.amp.State().Keyed, "the transmission was cut early")
	assert.InDelta(t, 160, c.messages.Load(), 30, "meter readings, at 10 a second")
	s.awaitRadio(func(r flexsim.State) bool { return !r.RF })
	assert.InDelta(t, 17, time.Since(start).Seconds(), 0.5, "the TX limit")
	s.keyUp()

	toasts := len(s.radio.State().Toasts)
	s.radio.SetPTT(true)
	s.awaitRadio(func(r flexsim.State) bool { return r.RF || len(r.Toasts) > toasts })
	assert.False(t, s.radio.State().RF, "the block ended early")
	s.keyUp()
	time.Sleep(2 * time.Second)
	assert.True(t, s.keyDown(), "the block did not end")
	s.keyUp()

	assert.NotContains(t, s.Output(), "link lost")
	dates := regexp.MustCompile(`(?m)^\d{4}/\d\d/\d\d`).FindAllString(s.Output(), -1)
	assert.Greater(t, len(slices.Compact(dates)), 2, "the program's clock did not step")
}
