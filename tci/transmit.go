package tci

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

const (
	// usualBuffering is how long a server holds audio back unless it says otherwise.
	usualBuffering = 50 * time.Millisecond
	// audioTail follows the last sample. What comes before it is at most longestPlayOut.
	audioTail      = 100 * time.Millisecond
	longestPlayOut = 2 * time.Second
)

// TransmitAudio keys a receiver and sends it audio until fill returns an error,
// which is [io.EOF] at the proper end, when the audio is played out first. The
// server sets the pace, Rate and Channels: fill is given a silent block and writes
// into its Samples, also when it returns io.EOF. The radio is always unkeyed, even
// while fill hangs, once ctx ends or no audio has flowed for [Config.Timeout].
func (c *Client) TransmitAudio(ctx context.Context, receiver int, fill func(Block) error) error {
	return c.withStream(ctx, StreamAudio, StreamTXClock, receiver, func(s *session, requests <-chan []byte) (err error) {
		if err := s.key(ctx, Message{Command: CmdPTT, Receiver: receiver, On: true, Text: "tci"}); err != nil {
			return err
		}
		flow, cancel := context.WithCancelCause(ctx)
		unkeyed := make(chan error, 1)
		context.AfterFunc(flow, func() { unkeyed <- s.unkey(ctx, Message{Command: CmdPTT, Receiver: receiver}) })
		defer func() {
			cancel(nil)
			err = errors.Join(err, <-unkeyed)
		}()

		idle := time.AfterFunc(c.cfg.Timeout, func() { cancel(fmt.Errorf("%w: no audio flows", shack.ErrTimeout)) })
		defer idle.Stop()
		playedOut, err := s.play(flow, requests, func(b Block) error {
			idle.Reset(c.cfg.Timeout)
			return fill(b)
		})
		if err != nil {
			return err
		}
		idle.Stop()
		return task.Sleep(flow, min(time.Until(playedOut)+s.buffering(), longestPlayOut)+audioTail)
	})
}

// play answers each request, and returns when the last sample will have been due.
func (s *session) play(ctx context.Context, requests <-chan []byte, fill func(Block) error) (playedOut time.Time, _ error) {
	var block Block
	var frame []byte
	var failed error
	err := drain(ctx, s, requests, func(data []byte) bool {
		if block.UnmarshalBinary(data) != nil || block.Rate == 0 {
			return true
		}
		block.Stream, block.Samples = StreamTXAudio, slices.Grow(block.Samples, block.Wanted)[:block.Wanted]
		clear(block.Samples)
		if failed = fill(block); failed != nil && !errors.Is(failed, io.EOF) {
			return false
		}
		frame, _ = block.AppendBinary(frame[:0]) // its header was read, and a request fits one frame
		if now := time.Now(); playedOut.Before(now) {
			playedOut = now
		}
		playedOut = playedOut.Add(time.Duration(block.Wanted/block.Channels) * time.Second / time.Duration(block.Rate))
		if err := s.writeBlock(ctx, frame); err != nil {
			failed = cmp.Or(context.Cause(ctx), err)
		}
		return failed == nil
	})
	if err == nil && !errors.Is(failed, io.EOF) {
		err = failed
	}
	return playedOut, err
}

func (s *session) buffering() time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	return max(usualBuffering, time.Duration(s.mirror.latest[topic{command: CmdTXBuffering}].Value)*time.Millisecond)
}
