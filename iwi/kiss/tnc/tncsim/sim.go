// Package tncsim simulates a KISS TNC with one radio channel.
//
// Make a [Sim] with [New], then serve it on a listener, or pass [Sim.Open] as a
// client's Config.Open. [Sim.Receive] plays a frame heard on the air, and
// [State] shows what was transmitted.
package tncsim

import (
	"context"
	"errors"
	"io"
	"iter"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/iwi/kiss"
)

const (
	maxClients = 8
	keptFrames = 256
	timerStep  = 10 * time.Millisecond
)

// Config holds the settings of a [Sim]. The zero value works.
type Config struct {
	// Channel is the KISS port of the radio, 0 to 15. The others are ignored.
	Channel int
}

// State is the simulated TNC. Every change is an edge.
type State struct {
	// Clients is the number of connections.
	Clients int
	// TXDelay, TXTail and SlotTime start at 300, 100 and 100 ms.
	TXDelay, TXTail, SlotTime time.Duration
	// Persistence starts at 0.25.
	Persistence float64
	// Transmitted holds the last 256 frames, oldest first. Do not change it.
	Transmitted [][]byte
}

// Sim is a simulated TNC for up to 8 clients. It is safe for concurrent use.
type Sim struct {
	cfg Config
	hub *watch.Hub[State]

	mu      sync.Mutex
	clients map[*accept.Outbox]struct{}
}

// New returns a TNC on a quiet channel.
func New(cfg Config) *Sim {
	state := State{TXDelay: 30 * timerStep, TXTail: 10 * timerStep, SlotTime: 10 * timerStep, Persistence: 0.25}
	return &Sim{cfg: cfg, hub: watch.NewHub(state, func(_, _ State) bool { return true }), clients: map[*accept.Outbox]struct{}{}}
}

// Serve serves clients on ln until ctx ends, then closes ln and returns nil.
func (s *Sim) Serve(ctx context.Context, ln net.Listener) error {
	return accept.Serve(ctx, ln, maxClients, s.handle)
}

// ServeConn serves one client until it leaves or ctx ends, then closes conn.
func (s *Sim) ServeConn(ctx context.Context, conn io.ReadWriteCloser) error {
	return accept.One(ctx, conn, s.handle)
}

// Open returns an in-memory connection to the TNC, whatever the address.
func (s *Sim) Open(context.Context, string) (io.ReadWriteCloser, error) {
	return accept.Pipe(s.handle), nil
}

// State returns the present state.
func (s *Sim) State() State { return s.hub.Get() }

// Watch yields the present state, then changes.
func (s *Sim) Watch(ctx context.Context) iter.Seq2[State, error] { return s.hub.Watch(ctx) }

// Receive gives every client an AX.25 frame, as if it was heard on the air.
func (s *Sim) Receive(frame []byte) error {
	encoded, err := kiss.Frame{Port: s.cfg.Channel, Data: frame}.MarshalBinary()
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for client := range s.clients {
		client.Send(encoded)
	}
	return nil
}

func (s *Sim) handle(ctx context.Context, conn io.ReadWriteCloser) error {
	hangUp := func() { _ = conn.Close() } // the client is given up either way
	outbox := accept.NewOutbox(keptFrames, hangUp)
	s.setClient(outbox, true)
	defer s.setClient(outbox, false)
	return task.All(ctx, func(ctx context.Context) error {
		defer context.AfterFunc(ctx, hangUp)()
		return outbox.Drain(ctx, conn)
	}, func(context.Context) error {
		frames := kiss.NewReader(conn)
		for {
			f, err := frames.Read()
			if err != nil && !errors.Is(err, kiss.ErrDamaged) {
				return err
			}
			if f.Port == s.cfg.Channel && len(f.Data) > 0 {
				s.hub.Update(func(state *State) { state.apply(f) })
			}
		}
	})
}

func (s *Sim) setClient(outbox *accept.Outbox, present bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if present {
		s.clients[outbox] = struct{}{}
	} else {
		delete(s.clients, outbox)
	}
	s.hub.Update(func(state *State) { state.Clients = len(s.clients) })
}

func (s *State) apply(f kiss.Frame) {
	switch timer := time.Duration(f.Data[0]) * timerStep; f.Command {
	case kiss.Data:
		s.Transmitted = append(slices.Clip(s.Transmitted[max(0, len(s.Transmitted)+1-keptFrames):]), f.Data)
	case kiss.TXDelay:
		s.TXDelay = timer
	case kiss.TXTail:
		s.TXTail = timer
	case kiss.SlotTime:
		s.SlotTime = timer
	case kiss.Persistence:
		s.Persistence = (float64(f.Data[0]) + 1) / 256
	}
}
