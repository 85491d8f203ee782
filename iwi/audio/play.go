package audio

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

const (
	// writeAhead is how far the output is fed ahead of the clock, so that a late
	// wake-up leaves no gap in the sound.
	writeAhead = 60 * time.Millisecond
	// stallLimit is how long an output may fall behind before it has failed.
	stallLimit = 3 * time.Second
)

var (
	errNoOutput = fmt.Errorf("no audio output is configured: %w", errors.ErrUnsupported)
	errStalled  = fmt.Errorf("%w: the sound is not being taken", shack.ErrTimeout)
)

// sink is where transmitted sound goes.
type sink interface {
	// check finds what would keep start from working.
	check(ctx context.Context) error
	// start begins one transmission, whose writes fail once ctx ends.
	start(ctx context.Context) (playback, error)
}

type playback interface {
	Write(p []byte) (int, error)
	// finish returns once all that was written has been taken.
	finish() error
	// abort throws away what has not been played. It returns what is known of the
	// cause of a failure.
	abort() error
}

func newSink(cfg Config) sink {
	switch {
	case len(cfg.OutputCommand) > 0:
		return commandSink{cfg}
	case cfg.Output != "":
		return &fileSink{path: cfg.Output, padding: cfg.KeyTail}
	}
	return nil
}

// CheckOutput reports whether sound could be played, without keying.
func (r *Radio) CheckOutput(ctx context.Context) error {
	if r.output == nil {
		return errNoOutput
	}
	if err := r.output.check(ctx); err != nil {
		return fmt.Errorf("audio output: %w", err)
	}
	return nil
}

// Play sends samples while the radio is keyed. It returns once their time has
// passed, the output has taken them all, and the tail time is over.
func (r *Radio) Play(ctx context.Context, samples []int16) error {
	over := r.presentOver()
	switch {
	case r.output == nil:
		return errNoOutput
	case over == nil:
		return errUnkeyed
	case over.ctx.Err() != nil:
		return context.Cause(over.ctx)
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(over.ctx, func() { cancel(context.Cause(over.ctx)) })()

	stalled := time.AfterFunc(stallLimit, func() { cancel(fmt.Errorf("audio output: %w", errStalled)) })
	err := r.play(ctx, samples, func() { stalled.Reset(stallLimit) })
	stalled.Stop()
	if err == nil {
		err = task.Sleep(ctx, r.cfg.KeyTail)
	}
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case err != nil:
		return fmt.Errorf("audio output: %w", err)
	}
	return nil
}

func (r *Radio) play(ctx context.Context, samples []int16, progress func()) error {
	out, err := r.output.start(ctx)
	if err != nil {
		return err
	}
	fail := func(err error) error {
		if cause := out.abort(); cause != nil {
			return cause
		}
		return err
	}
	played := time.Now() // when all that is written will have played
	buf := make([]byte, 0, 2*blockSamples)
	for block := range slices.Chunk(samples, blockSamples) {
		if err := task.Sleep(ctx, time.Until(played)-writeAhead); err != nil {
			return fail(err)
		}
		buf = buf[:0]
		for _, sample := range block {
			buf = binary.LittleEndian.AppendUint16(buf, uint16(sample))
		}
		if _, err := out.Write(buf); err != nil {
			return fail(err)
		}
		progress()
		if now := time.Now(); now.After(played) {
			played = now
		}
		played = played.Add(time.Duration(len(block)) * sampleTime)
	}
	if err := out.finish(); err != nil {
		return fail(err)
	}
	return task.Sleep(ctx, time.Until(played))
}
