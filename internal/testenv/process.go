package testenv

import (
	"bytes"
	"context"
	"io"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"testing"

	"github.com/shackkit/shack/internal/watch"
)

// Build compiles a program of this module, such as "examples/bridge", and
// returns its path.
func Build(tb testing.TB, program string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), filepath.Base(program))
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	build := exec.Command(Program(tb, "go"), "build", "-buildvcs=false", "-ldflags=-s -w", "-o", path, "./"+program)
	build.Dir = Root(tb)
	if out, err := build.CombinedOutput(); err != nil {
		tb.Fatalf("building %s: %v\n%s", program, err, out)
	}
	return path
}

// Process is a running program whose standard output and error are collected.
type Process struct {
	// Stdin is the program's standard input.
	Stdin io.WriteCloser

	cmd    *exec.Cmd
	output collector
	done   chan struct{}
}

type collector struct{ *watch.Hub[[]byte] }

func (c collector) Write(p []byte) (int, error) {
	c.Update(func(all *[]byte) { *all = append(*all, p...) })
	return len(p), nil
}

// Start starts cmd, and kills it when the test ends. A stream that cmd sets
// itself is not collected.
func Start(tb testing.TB, cmd *exec.Cmd) *Process {
	tb.Helper()
	p := &Process{cmd: cmd, output: collector{watch.NewHub([]byte(nil), nil)}, done: make(chan struct{})}
	for _, stream := range []*io.Writer{&cmd.Stdout, &cmd.Stderr} {
		if *stream == nil {
			*stream = p.output
		}
	}
	var err error
	if cmd.Stdin == nil {
		p.Stdin, err = cmd.StdinPipe()
	}
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		tb.Fatal(err)
	}
	go func() {
		_ = cmd.Wait() // Wait gives the exit code
		p.output.Close()
		close(p.done)
	}()
	tb.Cleanup(func() {
		p.Signal(os.Kill)
		<-p.done
	})
	return p
}

// Output returns all that the program has printed so far.
func (p *Process) Output() string { return string(bytes.Clone(p.output.Get())) }

// Await waits for the output to match pattern, and returns the last group of the
// match, or all of it.
func (p *Process) Await(tb testing.TB, pattern string) string {
	tb.Helper()
	re := regexp.MustCompile(pattern)
	text := Await(tb, func(ctx context.Context) iter.Seq2[string, error] {
		return watch.Map(p.output.Watch(ctx), func(all []byte) string { return string(all) })
	}, re.MatchString)
	groups := re.FindStringSubmatch(text)
	return groups[len(groups)-1]
}

// Signal signals the program, if it still runs.
func (p *Process) Signal(signal os.Signal) { _ = p.cmd.Process.Signal(signal) }

// Wait waits for the program to end and returns its exit code.
func (p *Process) Wait() int {
	<-p.done
	return p.cmd.ProcessState.ExitCode()
}
