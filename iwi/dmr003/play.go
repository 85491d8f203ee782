package dmr003

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shackkit/shack/iwi/dmr003/internal/wire"
)

// catchUp is how late a block may be and still be made up for by the next. The port
// needs 7 ms for each, so it cannot make up for more.
const catchUp = 3 * time.Millisecond

// Play sends 8 kHz mono samples in real time while the module is keyed, after the
// lead if they are the first of this key-down. It returns once they and the tail have
// played, so that the key may drop. If it fails or ctx ends, it releases the key.
func (c *Client) Play(ctx context.Context, samples []int16) error {
	s, err := c.ready()
	if err != nil {
		return err
	}
	o := s.present()
	if o == nil || !o.isConfirmed() {
		return errUnkeyed
	}
	ctx, end := within(ctx, o.ctx)
	defer end()
	if err := s.play(ctx, o, samples); err != nil {
		return errors.Join(fmt.Errorf("playing: %w", err), s.release(o, err))
	}
	return nil
}

func (s *session) play(ctx context.Context, o *over, samples []int16) error {
	if err := o.playing.take(ctx); err != nil {
		return err
	}
	defer o.playing.give()
	blocks := func(d time.Duration) int { return int((d + wire.BlockTime - 1) / wire.BlockTime) }
	lead := 0
	if !o.led {
		o.led, lead = true, blocks(s.cfg.KeyLead)
	}
	total := lead + (len(samples)+wire.BlockSamples-1)/wire.BlockSamples + blocks(s.cfg.KeyTail)
	buf := make([]byte, 0, 2*wire.BlockSamples)
	due := time.Now()
	for i := range total {
		var block wire.Block
		if i >= lead {
			samples = samples[copy(block[:], samples):]
		}
		if time.Since(due) > catchUp { // the module's buffer is small, so never burst
			due = time.Now().Add(-catchUp)
		}
		if _, err := s.audioPort.Write(block.AppendBare(buf)); err != nil {
			return err
		}
		due = due.Add(wire.BlockTime)
		if err := sleep(ctx, time.Until(due)); err != nil {
			return err
		}
	}
	return nil
}
