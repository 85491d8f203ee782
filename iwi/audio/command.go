package audio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

const (
	maxComplaint = 400
	killWait     = 200 * time.Millisecond
)

// process is a command that is killed, with its children, when its context ends.
type process struct {
	cmd    *exec.Cmd
	kill   context.CancelFunc
	stderr complaint
	wait   func() error // names the program and quotes it; may be called again
}

func newProcess(ctx context.Context, dir string, words []string) *process {
	ctx, kill := context.WithCancel(ctx)
	p := &process{cmd: exec.CommandContext(ctx, words[0], words[1:]...), kill: kill}
	p.cmd.Dir, p.cmd.Stderr, p.cmd.WaitDelay = dir, &p.stderr, killWait
	killAsGroup(p.cmd)
	p.wait = sync.OnceValue(func() error {
		defer kill()
		err := p.cmd.Wait()
		if err == nil || errors.Is(err, exec.ErrWaitDelay) || ctx.Err() != nil {
			return ctx.Err()
		}
		if said := strings.Join(strings.Fields(string(p.stderr)), " "); said != "" {
			return fmt.Errorf("%s: %w: %s", words[0], err, said)
		}
		return fmt.Errorf("%s: %w", words[0], err)
	})
	return p
}

// failure gives the program a moment to exit by itself, and returns its failure if it did.
func (p *process) failure() error {
	defer time.AfterFunc(killWait, p.kill).Stop()
	err := p.wait()
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return nil
	}
	return err
}

// complaint keeps the end of a program's standard error.
type complaint []byte

func (c *complaint) Write(p []byte) (int, error) {
	*c = append(*c, p...)
	*c = (*c)[max(0, len(*c)-maxComplaint):]
	return len(p), nil
}

// commandSink starts a program for each transmission. Its exit is the proof that
// the sound card has played the last sample.
type commandSink struct{ cfg Config }

func (s commandSink) check(context.Context) error {
	name := s.cfg.OutputCommand[0]
	if s.cfg.Dir != "" && filepath.Base(name) != name && !filepath.IsAbs(name) {
		name = s.cfg.Dir + string(filepath.Separator) + name
	}
	_, err := exec.LookPath(name)
	return err
}

func (s commandSink) start(ctx context.Context) (playback, error) {
	p := newProcess(ctx, s.cfg.Dir, s.cfg.OutputCommand)
	stdin, err := p.cmd.StdinPipe()
	if err == nil {
		err = p.cmd.Start()
	}
	if err != nil {
		p.kill()
		return nil, err
	}
	return commandPlayback{p, stdin}, nil
}

type commandPlayback struct {
	*process
	io.WriteCloser
}

func (p commandPlayback) finish() error { return errors.Join(p.Close(), p.wait()) }
func (p commandPlayback) abort() error  { return p.failure() }
