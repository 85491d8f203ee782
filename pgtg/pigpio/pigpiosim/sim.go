// Package pigpiosim simulates the PgTgPiGpio relay service, timers included.
//
// Make a [Sim] with [New], then serve it on a listener, or pass [Sim.Open] as a
// client's Config.Open.
package pigpiosim

import (
	"context"
	"io"
	"iter"
	"maps"
	"net"
	"sync"
	"time"

	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/watch"
)

// Config holds the settings of a [Sim]. The zero value works.
type Config struct {
	// Outputs names the outputs; nil means output1 to output4.
	Outputs []string
}

// State is the simulated hardware. Every change is an edge.
type State struct {
	// Outputs tells for each output's name whether it is on. Do not change it.
	Outputs map[string]bool
}

// Sim is a simulated relay service. As with the real one, a new client
// displaces the old, and a disconnect changes no output. It is safe for
// concurrent use.
type Sim struct {
	hub *watch.Hub[State]

	mu     sync.Mutex
	timers map[string]*time.Timer
	client io.Closer
	outbox *accept.Outbox
}

// New returns a service with all outputs off.
func New(cfg Config) *Sim {
	if cfg.Outputs == nil {
		cfg.Outputs = []string{"output1", "output2", "output3", "output4"}
	}
	state := State{Outputs: map[string]bool{}}
	for _, name := range cfg.Outputs {
		state.Outputs[name] = false
	}
	edge := func(a, b State) bool { return !maps.Equal(a.Outputs, b.Outputs) }
	return &Sim{hub: watch.NewHub(state, edge), timers: map[string]*time.Timer{}}
}

// Serve serves clients on ln until ctx ends, then closes ln and returns nil.
func (s *Sim) Serve(ctx context.Context, ln net.Listener) error {
	return accept.Serve(ctx, ln, 8, s.handle)
}

// ServeConn serves one client until it leaves or ctx ends, then closes conn.
func (s *Sim) ServeConn(ctx context.Context, conn io.ReadWriteCloser) error {
	return accept.One(ctx, conn, s.handle)
}

// Open returns an in-memory connection to the service, whatever the address.
func (s *Sim) Open(context.Context, string) (io.ReadWriteCloser, error) {
	return accept.Pipe(s.handle), nil
}

// State returns the present state.
func (s *Sim) State() State { return s.hub.Get() }

// Watch yields the present state, then changes.
func (s *Sim) Watch(ctx context.Context) iter.Seq2[State, error] { return s.hub.Watch(ctx) }
