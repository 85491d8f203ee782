package tci

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"time"

	"github.com/coder/websocket"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

const (
	// tapLimit is how many blocks or messages a reader may leave unread.
	tapLimit = 1024
	// audioTail follows the last sample, beyond the server's own buffer.
	audioTail = 100 * time.Millisecond
)

// switches are the commands that start and stop each stream from the server.
var switches = map[Stream]struct{ start, stop Command }{
	StreamIQ:      {CmdIQStart, CmdIQStop},
	StreamAudio:   {CmdAudioStart, CmdAudioStop},
	StreamLineOut: {CmdLineOutStart, CmdLineOutStop},
}

// IQ starts a receiver's IQ stream and yields its blocks, whose Samples are valid
// until the next one. Leaving the loop stops the stream. Otherwise it ends with an
// error: the context's, [shack.ErrNotConnected] or [shack.ErrLagged].
func (c *Client) IQ(ctx context.Context, receiver int) iter.Seq2[Block, error] {
	return c.stream(ctx, StreamIQ, receiver)
}

// Audio is [Client.IQ] for a receiver's audio.
func (c *Client) Audio(ctx context.Context, receiver int) iter.Seq2[Block, error] {
	return c.stream(ctx, StreamAudio, receiver)
}

// LineOut is [Client.IQ] for the audio of the radio's line output.
func (c *Client) LineOut(ctx context.Context, receiver int) iter.Seq2[Block, error] {
	return c.stream(ctx, StreamLineOut, receiver)
}

// Messages yields what the server says from now on, unknown commands included.
// It is for events, such as a click on a spot, and ends as [Client.IQ] does.
func (c *Client) Messages(ctx context.Context) iter.Seq2[Message, error] {
	return func(yield func(Message, error) bool) {
		s, err := c.live()
		if err == nil {
			queue, leave := s.messages.join(s, topic{})
			defer leave()
			err = drain(ctx, s, queue, func(m Message) bool { return yield(m, nil) })
		}
		if err != nil {
			yield(Message{}, err)
		}
	}
}

func (c *Client) stream(ctx context.Context, stream Stream, receiver int) iter.Seq2[Block, error] {
	return func(yield func(Block, error) bool) {
		err := c.withStream(stream, stream, receiver, func(s *session, queue <-chan []byte) error {
			var block Block
			return drain(ctx, s, queue, func(data []byte) bool { return block.UnmarshalBinary(data) != nil || yield(block, nil) })
		})
		if err != nil {
			yield(Block{}, err)
		}
	}
}

// withStream runs f with the blocks of the stream heard, while the stream started is on.
func (c *Client) withStream(started, heard Stream, receiver int, f func(*session, <-chan []byte) error) error {
	s, start, err := c.prepare(Message{Command: switches[started].start, Receiver: receiver})
	if err != nil {
		return err
	}
	queue, leave := s.blocks.join(s, blockTopic(heard, receiver))
	defer leave()
	if err := s.useStream(start, 1, start); err != nil {
		return err
	}
	stop := Message{Command: switches[started].stop, Receiver: receiver}
	defer func() { _ = s.useStream(start, -1, stop) }() // a broken link has stopped it too
	return f(s, queue)
}

// useStream counts a stream's readers, and sends m for the first in or the last out.
func (s *session) useStream(start Message, change int, m Message) error {
	s.turn <- struct{}{}
	defer func() { <-s.turn }()
	before := s.streams[start.topic()]
	if s.streams[start.topic()] += change; before == 0 || before+change == 0 {
		return s.writeInTurn(m)
	}
	return nil
}

// TransmitAudio keys a receiver and sends it audio until fill returns an error,
// which is [io.EOF] at the proper end, when the audio is played out first. It
// always unkeys. The server sets the pace, Rate and Channels: fill is given a
// silent block and writes into its Samples, also when it returns io.EOF.
func (c *Client) TransmitAudio(ctx context.Context, receiver int, fill func(Block) error) error {
	return c.withStream(StreamAudio, StreamTXClock, receiver, func(s *session, requests <-chan []byte) (err error) {
		if err := s.key(ctx, Message{Command: CmdPTT, Receiver: receiver, On: true, Text: "tci"}); err != nil {
			return err
		}
		defer func() {
			if failed := s.unkey(ctx, Message{Command: CmdPTT, Receiver: receiver}); err == nil {
				err = failed
			}
		}()
		return s.play(ctx, requests, fill)
	})
}

func (s *session) play(ctx context.Context, requests <-chan []byte, fill func(Block) error) error {
	// A radio that was unkeyed at its own end asks for no more.
	asking, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	idle := time.AfterFunc(s.client.cfg.Timeout, func() { cancel(fmt.Errorf("%w: the radio asks for no audio", shack.ErrTimeout)) })
	defer idle.Stop()

	var block Block
	var frame []byte
	var failed error
	var playedOut time.Time // when the radio can have played all that it was sent
	err := drain(asking, s, requests, func(data []byte) bool {
		if block.UnmarshalBinary(data) != nil || block.Rate == 0 {
			return true
		}
		idle.Reset(s.client.cfg.Timeout)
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
		if err := s.writeBlock(frame); err != nil {
			failed = err
		}
		return failed == nil
	})
	switch {
	case err != nil:
		return err
	case !errors.Is(failed, io.EOF):
		return failed
	}
	var buffering time.Duration
	s.locked(func() {
		buffering = time.Duration(s.mirror.latest[topic{command: CmdTXBuffering}].Value) * time.Millisecond
	})
	return task.Sleep(ctx, min(time.Until(playedOut)+max(buffering, 50*time.Millisecond), time.Second)+audioTail)
}

func (s *session) writeBlock(frame []byte) error {
	s.turn <- struct{}{}
	defer func() { <-s.turn }()
	return s.writeFrame(websocket.MessageBinary, frame)
}

func (s *session) readBlock(data []byte) {
	header, _, err := parseHeader(data)
	if err != nil {
		s.log.Debug("skipped", "error", err)
		return
	}
	s.hear()
	s.locked(func() {
		s.blocks.send(blockTopic(header.Stream, header.Receiver), func() []byte { return bytes.Clone(data) })
	})
}

func blockTopic(stream Stream, receiver int) topic {
	return topic{command: switches[stream].start, receiver: receiver, channel: Channel(stream)}
}

// taps hand items to readers without waiting for them. The session's mu guards them.
type taps[T any] map[chan T]topic

func (t *taps[T]) join(s *session, wanted topic) (_ <-chan T, leave func()) {
	queue := make(chan T, tapLimit)
	s.locked(func() {
		if *t == nil {
			*t = taps[T]{}
		}
		(*t)[queue] = wanted
	})
	return queue, func() { s.locked(func() { delete(*t, queue) }) }
}

// send closes the queue of a reader that has fallen behind.
func (t *taps[T]) send(about topic, item func() T) {
	for queue, wanted := range *t {
		if wanted != about {
			continue
		}
		select {
		case queue <- item():
		default:
			close(queue)
			delete(*t, queue)
		}
	}
}

// drain gives each item to take, and returns nil if that wants no more.
func drain[T any](ctx context.Context, s *session, queue <-chan T, take func(T) bool) error {
	for ctx.Err() == nil {
		select {
		case item, open := <-queue:
			if !open {
				return shack.ErrLagged
			}
			if !take(item) {
				return nil
			}
		case <-s.conn.Done():
			if len(queue) == 0 {
				return s.conn.Err()
			}
		case <-ctx.Done():
		}
	}
	return context.Cause(ctx)
}
