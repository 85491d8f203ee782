package tci

import (
	"bytes"
	"context"
	"iter"

	"github.com/shackkit/shack"
)

// tapLimit is how many blocks or messages a reader may leave unread.
const tapLimit = 1024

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
		err := c.withStream(ctx, stream, stream, receiver, func(s *session, queue <-chan []byte) error {
			var block Block
			return drain(ctx, s, queue, func(data []byte) bool { return block.UnmarshalBinary(data) != nil || yield(block, nil) })
		})
		if err != nil {
			yield(Block{}, err)
		}
	}
}

// withStream runs f with the blocks of the stream heard, while the stream started is on.
func (c *Client) withStream(ctx context.Context, started, heard Stream, receiver int, f func(*session, <-chan []byte) error) error {
	s, start, err := c.prepare(Message{Command: switches[started].start, Receiver: receiver})
	if err != nil {
		return err
	}
	queue, leave := s.blocks.join(s, blockTopic(heard, receiver))
	defer leave()
	begun := s.useStream(start, 1, start)
	defer func() {
		select {
		case <-s.useStream(start, -1, Message{Command: switches[started].stop, Receiver: receiver}): //nolint:errcheck // a broken link has stopped it too
		case <-ctx.Done():
		}
	}()
	select {
	case err := <-begun:
		if err != nil {
			return err
		}
		return f(s, queue)
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// useStream counts a stream's readers, and sends m for the first in or the last out.
func (s *session) useStream(start Message, change int, m Message) <-chan error {
	return s.turns.post(func() error {
		before := s.streams[start.topic()]
		if s.streams[start.topic()] += change; before == 0 || before+change == 0 {
			return s.writeInTurn(m)
		}
		return nil
	}, nil)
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
