package dmr003sim

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/iwi/dmr003/internal/wire"
)

// The addresses that [Sim.Open] knows.
const (
	Control = "control"
	Audio   = "audio"
)

// Open returns an in-memory connection to the port [Control] or [Audio].
func (s *Sim) Open(_ context.Context, addr string) (io.ReadWriteCloser, error) {
	switch addr {
	case Control:
		return accept.Pipe(s.handleControl), nil
	case Audio:
		return accept.Pipe(s.handleAudio), nil
	}
	return nil, fmt.Errorf("%w: the simulated ports are %q and %q, not %q", shack.ErrInvalid, Control, Audio, addr)
}

// ServeControl serves the control port until the client leaves or ctx ends, then closes conn.
func (s *Sim) ServeControl(ctx context.Context, conn io.ReadWriteCloser) error {
	return accept.One(ctx, conn, s.handleControl)
}

// ServeAudio is [Sim.ServeControl] for the audio port.
func (s *Sim) ServeAudio(ctx context.Context, conn io.ReadWriteCloser) error {
	return accept.One(ctx, conn, s.handleAudio)
}

func (s *Sim) handleControl(ctx context.Context, conn io.ReadWriteCloser) error {
	frames := wire.NewReader(conn)
	return s.handle(ctx, conn, &s.control, func() error {
		f, err := frames.Read()
		if err == nil && f.Direction == wire.Request {
			s.change(func() { s.answer(f) })
		}
		if errors.Is(err, wire.ErrBooted) { // an echo of our own banner
			return nil
		}
		return err
	})
}

func (s *Sim) handleAudio(ctx context.Context, conn io.ReadWriteCloser) error {
	buf := make([]byte, 2*wire.BlockSamples)
	return s.handle(ctx, conn, &s.audio, func() error {
		_, err := io.ReadFull(conn, buf)
		if err == nil {
			s.buffer(wire.ParseBare(buf))
		}
		return err
	})
}

// handle makes conn the client of a port, and calls read until that fails.
func (s *Sim) handle(ctx context.Context, conn io.ReadWriteCloser, port **accept.Outbox, read func() error) error {
	hangUp := func() { _ = conn.Close() } // the client is given up either way
	outbox := accept.NewOutbox(1024, hangUp)
	s.mu.Lock()
	*port = outbox
	s.mu.Unlock()
	defer func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if *port == outbox {
			*port = nil
		}
	}()
	return task.All(ctx, func(ctx context.Context) error {
		defer context.AfterFunc(ctx, hangUp)()
		return outbox.Drain(ctx, conn)
	}, func(context.Context) error {
		for {
			if err := read(); err != nil {
				return err
			}
		}
	})
}

// answer carries out a request. An unknown one gets no reply.
func (s *Sim) answer(f wire.Frame) {
	if !s.state.Powered {
		return
	}
	reply := wire.Frame{Command: f.Command, Direction: wire.Reply}
	known, ok := true, s.state.Ready
	switch {
	case !ok:
		known = f.Command == wire.Ready
	case f.Command == wire.Version:
		reply.Payload = []byte(s.cfg.Firmware + "\x00")
	case f.Command == wire.SetChannel:
		ok = s.setChannel(f.Payload)
	case len(f.Payload) == 1:
		known, ok = s.setValue(f.Command, int(f.Payload[0]))
	default:
		known = false
	}
	if !ok {
		reply.Result = wire.Refused
	}
	if known {
		send(s.control, reply.Bytes())
	}
}

func (s *Sim) setChannel(payload []byte) bool {
	channel, ok := wire.ParseChannel(payload)
	if !ok {
		return false
	}
	if s.state.RF {
		s.endTransmission()
	}
	s.state.Frequency, s.state.Squelch, s.state.LowPower = channel.Frequency, channel.Squelch, channel.LowPower
	s.state.Volume = int(payload[16])
	return true
}

func (s *Sim) setValue(command byte, value int) (known, ok bool) {
	switch command {
	case wire.Ready, wire.Interrupt:
	case wire.Volume:
		if s.cfg.Strict && value > 9 {
			return true, false
		}
		s.state.Volume = value
	case wire.MicGain:
		if s.cfg.Strict && value > 5 {
			return true, false
		}
		s.state.MicGain = value
	case wire.Speaker:
		s.state.Speaker = value != 0
	case wire.TXTimeout:
		s.state.TXLimit = time.Duration(value) * time.Second
	default:
		return false, false
	}
	return true, true
}
