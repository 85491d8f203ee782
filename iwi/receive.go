package iwi

import (
	"context"
	"errors"
	"iter"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/iwi/afsk"
	"github.com/shackkit/shack/iwi/ax25"
)

// pauseTime without audio means that it has stopped, so that the demodulator
// gives up the frames it holds. It is far longer than any hiccup within a frame.
const pauseTime = 400 * time.Millisecond

func (s *Server) receive(ctx context.Context) error {
	s.channel.restart()
	if s.tnc != nil {
		return task.All(ctx, s.followLink, func(ctx context.Context) error {
			return follow(ctx, s, s.tnc.Frames, func(frame []byte) {
				s.channel.hear(true)
				s.accept(frame, false)
			})
		})
	}
	demodulator, err := afsk.NewDemodulator(afsk.Config{Rate: SampleRate})
	if err != nil {
		return err
	}
	var mu sync.Mutex
	deliver := func(decode func() []afsk.Frame) (carrier bool) {
		mu.Lock()
		defer mu.Unlock()
		for _, frame := range decode() {
			s.accept(frame.Data, frame.Repaired)
		}
		return demodulator.Carrier()
	}
	pause := time.NewTimer(pauseTime)
	defer pause.Stop()
	return task.All(ctx, s.followLink, func(ctx context.Context) error {
		return follow(ctx, s, s.audio.Audio, func(block []int16) {
			pause.Reset(pauseTime)
			carrier := deliver(func() []afsk.Frame { return demodulator.Process(block) })
			if carrier || s.squelched() && isSound(block) {
				s.channel.hear(carrier)
			}
		})
	}, func(ctx context.Context) error {
		for {
			select {
			case <-pause.C:
				deliver(demodulator.Flush)
			case <-ctx.Done():
				return nil
			}
		}
	})
}

// follow calls f for each item of a stream, and takes it up again if it lagged.
func follow[T any](ctx context.Context, s *Server, stream func(context.Context) iter.Seq2[T, error], f func(T)) error {
	for {
		_, err := watch.Until(stream(ctx), func(item T) bool {
			f(item)
			return false
		})
		if !errors.Is(err, shack.ErrLagged) {
			return unlessClosed(err)
		}
		s.warn("RX: fell behind the radio, so packets may have been missed")
	}
}

// unlessClosed leaves it to the radio's Run to tell why it has ended.
func unlessClosed(err error) error {
	if errors.Is(err, shack.ErrClosed) {
		return nil
	}
	return err
}

// followLink logs the loss and return of the radio.
func (s *Server) followLink(ctx context.Context) error {
	connected, lost := false, false
	return unlessClosed(watch.Each(ctx, s.radio.WatchRadio, func(state shack.RadioState) {
		switch {
		case state.Connected && !connected:
			s.channel.restart()
			if lost {
				s.note("Radio link is back")
			}
			lost = false
		case !state.Connected && !lost && state.Err != nil && !errors.Is(state.Err, shack.ErrClosed) && s.status().LinkError != "":
			lost = true
			s.warn("Radio link is down: %s", oneLine(state.Err))
		}
		connected = state.Connected
	}))
}

// squelched reports whether the receiver is silent on an empty channel.
func (s *Server) squelched() bool {
	_, known := s.radio.(SquelchControl)
	s.mu.Lock()
	defer s.mu.Unlock()
	return !s.cfg.OpenSquelch && (!known || s.squelch > 0)
}

// accept passes a frame to the KISS clients, and lists it if it is APRS.
func (s *Server) accept(data []byte, repaired bool) {
	frame, err := ax25.Decode(data)
	if err != nil {
		s.note("RX: dropped a frame: %v", err)
		return
	}
	if !repaired { // a KISS client could not tell, and might forward it
		s.frames.Set(data)
	}
	if !frame.IsAPRS() {
		return
	}
	packet := describe(frame)
	packet.Frame, packet.Repaired = data, repaired
	s.mu.Lock()
	defer s.mu.Unlock()
	// With no two times alike, a client that polls with "since" misses nothing.
	s.lastPacket = max(time.Now().UnixMilli(), s.lastPacket+1)
	packet.UnixMilli = s.lastPacket
	s.packets.add(packet)
	s.events.Set(Event{Packet: &packet})
	s.noteLocked("RX: %s", frame.Printable())
}

func (s *Server) received(since int64) []Packet {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := s.packets.items
	first := len(all)
	for first > 0 && all[first-1].UnixMilli > since {
		first--
	}
	return append([]Packet{}, all[first:]...)
}
