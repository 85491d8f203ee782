package main

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// megabytes returns a line of a process's status: VmRSS is its resident memory, and RssAnon
// the part of that which is not the program's file.
func megabytes(tb testing.TB, pid int, key string) float64 {
	tb.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	require.NoError(tb, err)
	match := regexp.MustCompile(key + `:\s*(\d+) kB`).FindSubmatch(status)
	require.NotNil(tb, match, key)
	kibibytes, err := strconv.ParseFloat(string(match[1]), 64)
	require.NoError(tb, err)
	return kibibytes * 1024 / 1e6
}

// cpuTime reads the clock that clock_getcpuclockid(3) gives for a process.
func cpuTime(tb testing.TB, pid int) time.Duration {
	tb.Helper()
	var now unix.Timespec
	require.NoError(tb, unix.ClockGettime(int32(^pid<<3|2), &now))
	return time.Duration(now.Nano())
}

// cpuPercent returns the share of one core that a process takes while during runs.
func cpuPercent(tb testing.TB, pid int, during func()) float64 {
	tb.Helper()
	start, before := time.Now(), cpuTime(tb, pid)
	during()
	return 100 * float64(cpuTime(tb, pid)-before) / float64(time.Since(start))
}

func openFiles(tb testing.TB, pid int) int {
	tb.Helper()
	files, err := os.ReadDir(fmt.Sprintf("/proc/%d/fd", pid))
	require.NoError(tb, err)
	return len(files)
}
