package elecraftsim

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"time"

	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/task"
)

const (
	maxCommand  = 64
	maxReplies  = 256
	maxDatagram = 256
	// maxClients is what a serial server is usually set to take.
	maxClients = 3

	sleepAfter   = 3 * time.Second
	wakeTime     = 100 * time.Millisecond
	shutdownTime = time.Second
)

// client is one link to the device.
type client struct {
	network bool // a KPA1500's own Ethernet port
	send    func(reply string)
	drop    func()
}

// Serve serves TCP clients on ln until ctx ends, then closes ln and returns
// nil. A KPA1500 takes one client and refuses more; when switched off it drops
// that client and is silent. The others act as if behind a serial server.
func (s *Sim) Serve(ctx context.Context, ln net.Listener) error {
	return accept.Serve(ctx, ln, maxClients, s.handler(s.model == &kpa1500))
}

// ServeConn serves conn as the serial port until it ends or ctx does, then closes it.
func (s *Sim) ServeConn(ctx context.Context, conn io.ReadWriteCloser) error {
	return accept.One(ctx, conn, s.handler(false))
}

// Open returns an in-memory connection: to the serial port if addr names one,
// and otherwise as from [Sim.Serve].
func (s *Sim) Open(_ context.Context, addr string) (io.ReadWriteCloser, error) {
	return accept.Pipe(s.handler(s.model == &kpa1500 && !link.IsSerial(addr))), nil
}

// ServeUDP takes a KPA1500's wake-on-LAN packets, and its commands one to a
// datagram, until ctx ends. It then closes conn and returns nil.
func (s *Sim) ServeUDP(ctx context.Context, conn net.PacketConn) error {
	defer conn.Close()
	if s.model != &kpa1500 {
		return errors.ErrUnsupported
	}
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	magic := append(bytes.Repeat([]byte{0xFF}, 6), bytes.Repeat(s.cfg.MAC, 16)...)
	buf := make([]byte, maxDatagram)
	for {
		n, from, err := conn.ReadFrom(buf)
		if ctx.Err() != nil {
			return nil
		}
		if err != nil {
			return err
		}
		if bytes.Contains(buf[:n], magic) {
			s.change(s.start)
		} else if text, _, whole := bytes.Cut(buf[:n], []byte(";")); whole {
			c := &client{network: true, send: func(reply string) { _, _ = conn.WriteTo([]byte(reply), from) }}
			s.change(func() { s.execute(c, string(text)) })
		}
	}
}

func (s *Sim) handler(network bool) accept.Handler {
	return func(ctx context.Context, conn io.ReadWriteCloser) error {
		drop := func() { _ = conn.Close() } // the reader sees it
		outbox := accept.NewOutbox(maxReplies, drop)
		c := &client{network: network, drop: drop, send: func(reply string) { outbox.Send([]byte(reply)) }}
		if !s.join(c) {
			return nil
		}
		leave := func() { s.change(func() { delete(s.clients, c) }) }
		return task.All(ctx,
			func(ctx context.Context) error {
				defer drop()
				return outbox.Drain(ctx, conn)
			},
			func(context.Context) error {
				defer leave()
				return s.listen(c, conn)
			})
	}
}

func (s *Sim) join(c *client) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for other := range s.clients {
		if c.network && other.network {
			return false
		}
	}
	s.clients[c] = struct{}{}
	return true
}

func (s *Sim) listen(c *client, r io.Reader) error {
	if !c.network {
		r = serialLine{s, c, bufio.NewReader(r)}
	}
	frames := link.NewFrames(r, ";", maxCommand)
	for {
		frame, err := frames.Next()
		if err != nil {
			return err
		}
		s.change(func() { s.execute(c, string(frame)) })
	}
}

func (s *Sim) unreachable(c *client) bool {
	return c.network && !s.state.Powered && !s.cfg.AnswersWhenOff
}

// serialLine passes on, one by one, the bytes that reach the command parser.
type serialLine struct {
	sim    *Sim
	client *client
	in     *bufio.Reader
}

func (l serialLine) Read(p []byte) (int, error) {
	for {
		b, err := l.in.ReadByte()
		if err != nil {
			return 0, err
		}
		var heard bool
		l.sim.change(func() { heard = l.sim.hear(l.client, b) })
		if heard {
			return copy(p, []byte{b}), nil
		}
	}
}

// hear reports whether a byte gets past sleep and the boot loader.
func (s *Sim) hear(c *client, b byte) bool {
	if s.model == &kpa500 && !s.state.Powered {
		s.bootLoader(c, b)
		return false
	}
	now := time.Now()
	if drowsy := s.sleeps == 1 && s.model == &kat500 || s.model == &kpa1500 && !s.state.Powered; drowsy && now.Sub(s.input) > sleepAfter {
		s.deafUntil = now.Add(wakeTime)
	}
	s.input = now
	return !now.Before(s.deafUntil)
}

func (s *Sim) bootLoader(c *client, b byte) {
	switch {
	case s.state.Downloading || s.timers["start"] != nil:
	case b == 'P' || time.Since(s.stopped) < shutdownTime:
		s.start()
	case b == 'D':
		s.state.Downloading = true
	case b == 'I':
		c.send("KPA500")
	case !s.cfg.SilentWhenOff:
		c.send(string([]byte{b}))
	}
}
