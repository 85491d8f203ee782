package audio

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"
	"time"

	"github.com/shackkit/shack/internal/task"
)

const (
	// readTime is a little under a sample's, so that a sound card whose clock is
	// fast builds up no delay.
	readTime = sampleTime * 99 / 100
	// catchUp is how much sound may be read at once after a pause.
	catchUp = 100 * time.Millisecond
	// settleTime is how long a command must last to count as working, if it says nothing.
	settleTime = 200 * time.Millisecond
)

var errReplaced = errors.New("the file was replaced or cut short")

// source is where received sound comes from.
type source struct {
	cfg  Config
	emit func([]int16)
}

// read serves the input until it fails or ctx ends, and calls up once it is open.
func (s *source) read(ctx context.Context, up func()) error {
	if len(s.cfg.InputCommand) > 0 {
		return s.readCommand(ctx, up)
	}
	for opened := up; ; opened = func() {} {
		if err := s.readFile(ctx, opened); !errors.Is(err, errReplaced) {
			return err
		}
	}
}

func (s *source) readCommand(ctx context.Context, up func()) error {
	p := newProcess(ctx, s.cfg.Dir, s.cfg.InputCommand)
	defer p.kill()
	stdout, err := p.cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := p.cmd.Start(); err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() { _ = stdout.Close() })() // a child may hold the other end
	settled := make(chan struct{})
	timer := time.AfterFunc(settleTime, func() {
		defer close(settled)
		up()
	})
	err = s.pace(ctx, stdout, func() (bool, error) { return false, io.EOF })
	if failure := p.failure(); failure != nil || !errors.Is(err, io.EOF) {
		if !timer.Stop() {
			<-settled
		}
		return cmp.Or(failure, err)
	}
	// A program that has finished its sound leaves a quiet channel.
	<-settled
	<-ctx.Done()
	return ctx.Err()
}

func (s *source) readFile(ctx context.Context, up func()) error {
	file, err := os.OpenFile(s.cfg.Input, os.O_RDONLY|nonBlocking, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	defer context.AfterFunc(ctx, func() { _ = file.Close() })()
	opened, err := file.Stat()
	if err != nil {
		return err
	}
	if opened.IsDir() {
		return fmt.Errorf("%s is a folder", s.cfg.Input)
	}
	up()
	return s.pace(ctx, file, func() (newWriter bool, _ error) {
		now, err := os.Stat(s.cfg.Input)
		if err != nil {
			return false, err
		}
		offset, _ := file.Seek(0, io.SeekCurrent) // 0 for a FIFO
		if !os.SameFile(opened, now) || now.Mode().IsRegular() && now.Size() < offset {
			return false, errReplaced
		}
		return opened.Mode()&fs.ModeNamedPipe != 0, nil
	})
}

// pace emits what r holds, no faster than real time. At each end of r it asks
// atEnd whether to wait for more, and whether that will be another writer's.
func (s *source) pace(ctx context.Context, r io.Reader, atEnd func() (newWriter bool, err error)) error {
	buf, held := make([]byte, 2*blockSamples), 0
	due := time.Now()
	for {
		if err := task.Sleep(ctx, time.Until(due)); err != nil {
			return err
		}
		n, err := r.Read(buf[held:])
		held += n
		if block := make([]int16, held/2); len(block) > 0 {
			for i := range block {
				block[i] = int16(binary.LittleEndian.Uint16(buf[2*i:]))
			}
			held = copy(buf, buf[2*len(block):held])
			s.emit(block)
			if oldest := time.Now().Add(-catchUp); due.Before(oldest) {
				due = oldest
			}
			due = due.Add(time.Duration(len(block)) * readTime)
		}
		switch {
		case err == nil:
			continue
		case errors.Is(err, io.EOF):
			newWriter, err := atEnd()
			if err != nil {
				return err
			}
			if newWriter {
				held = 0 // half a sample would turn all that follows into noise
			}
		case !errors.Is(err, syscall.EAGAIN):
			return err
		}
		due = time.Now().Add(blockTime)
	}
}
