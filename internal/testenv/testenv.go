// Package testenv is what tests share: outside programs, recorded traffic,
// listeners, and waiting for a state.
package testenv

import (
	"context"
	"iter"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"
)

// patience bounds a wait that should end at once, on a slow and busy machine.
const patience = 30 * time.Second

// Missing skips the test for the given reason, or fails it if
// SHACK_REQUIRE_PROGRAMS is set, as .ci/run does.
func Missing(tb testing.TB, reason string) {
	tb.Helper()
	if os.Getenv("SHACK_REQUIRE_PROGRAMS") != "" {
		tb.Fatal(reason)
	}
	tb.Skip(reason)
}

// Program returns the path of an outside program, or calls [Missing].
func Program(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(tb, name+" is not installed")
	}
	return path
}

// Root returns the module's folder.
func Root(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	for err == nil && dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		dir = filepath.Dir(dir)
	}
	tb.Fatal("no go.mod above the working folder")
	return ""
}

// Wire returns a file of recorded traffic, such as "flex/lines.json", from
// shared/wire beside the module. It skips the test if that folder is absent.
func Wire(tb testing.TB, name string) []byte {
	tb.Helper()
	dir := filepath.Join(Root(tb), "..", "shared", "wire")
	if _, err := os.Stat(dir); err != nil {
		tb.Skip("the recorded traffic in ../shared/wire is absent")
	}
	data, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

// Listen returns a TCP listener on a free loopback port, closed with the test.
func Listen(tb testing.TB) net.Listener {
	tb.Helper()
	ln, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = ln.Close() })
	return ln
}

// Go starts run, and stops it and waits for it when stop is called or the test
// ends, last started first. An error from run fails the test.
func Go(tb testing.TB, run func(ctx context.Context) error) (stop func()) {
	tb.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			tb.Errorf("background task: %v", err)
		}
	})
	tb.Cleanup(stop)
	return stop
}

// Serve runs a simulator's Serve on a free loopback port and returns its address.
func Serve(tb testing.TB, serve func(ctx context.Context, ln net.Listener) error) string {
	tb.Helper()
	ln := Listen(tb)
	Go(tb, func(ctx context.Context) error { return serve(ctx, ln) })
	return ln.Addr().String()
}

// Await returns the first watched state for which done is true.
func Await[T any](tb testing.TB, watch func(context.Context) iter.Seq2[T, error], done func(T) bool) T {
	tb.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	var last T
	for state, err := range watch(ctx) {
		if err != nil {
			break
		}
		if done(state) {
			return state
		}
		last = state
	}
	tb.Fatalf("the awaited state never came; the last was %+v", last)
	return last
}
