package pins

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// How often a pin is read.
const (
	serialPoll  = 2 * time.Millisecond // a port does not announce a change of its lines
	voltagePoll = 10 * time.Millisecond
	healthPoll  = 250 * time.Millisecond // only to notice that the hardware has gone
)

// Config holds the settings of a pin. The zero value works.
type Config struct {
	// FullScaleMillivolts is what a PWM output gives at full duty, measured at
	// its load; 0 means 3300. For an IIO output whose driver states no scale, it
	// is the supply of a 12-bit converter.
	FullScaleMillivolts int
	// Logger gets link events; nil means silent.
	Logger *slog.Logger
}

// handle is an open pin. Its values are millivolts, or 0 and 1 for off and on.
type handle interface {
	// read gives the value of an input. Of an output only its error counts.
	read() (int, error)
	write(value int) error
	Close() error
}

// opener opens a pin, an output at 0. The handle may call changed to be read at once.
type opener func(changed func()) (handle, error)

type state struct {
	shack.Link
	value int
}

// pin is what all kinds of pin share: opening, reopening, reading and releasing.
type pin struct {
	name   name
	output bool
	poll   time.Duration
	open   opener
	log    *slog.Logger
	hub    *watch.Hub[state]
	loop   *link.Loop
	wake   task.Signal

	mu     sync.Mutex // held for each write
	handle handle     // nil unless the pin takes writes
	fault  error      // the failed write that ends this open
}

func (p *pin) init(cfg Config, edge func(a, b state) bool) {
	p.log = logs.OrSilent(cfg.Logger).With("pin", p.name.String())
	p.hub, p.wake = watch.NewHub(state{}, edge), task.NewSignal()
	p.loop = link.NewLoop(p.serve, p.down, p.log)
}

func linkEdge(a, b state) bool  { return a.Connected != b.Connected }
func levelEdge(a, b state) bool { return linkEdge(a, b) || a.value != b.value }

// Run keeps the pin open until ctx ends, then turns an output off and returns nil.
func (p *pin) Run(ctx context.Context) error { return p.loop.Run(ctx) }

// Open opens the pin once, in place of Run, and returns when its state is filled.
// The context bounds only that wait.
func (p *pin) Open(ctx context.Context) error { return p.loop.Dial(ctx) }

// Close turns an output off, ends Run or Open, and waits.
func (p *pin) Close() error {
	p.loop.Close()
	p.hub.Close()
	return nil
}

// String names the pin, without its inversion.
func (p *pin) String() string { return p.name.String() }

func (p *pin) serve(ctx context.Context, up func()) error {
	h, err := p.open(p.wake.Raise)
	if err != nil {
		return fmt.Errorf("%s: %w", p, err)
	}
	defer p.release(h)
	ticker := time.NewTicker(p.poll)
	defer ticker.Stop()
	for {
		if err := p.look(h); err != nil {
			return fmt.Errorf("%s: %w", p, err)
		}
		up()
		select {
		case <-ticker.C:
		case <-p.wake:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// look reads the pin and publishes what is new.
func (p *pin) look(h handle) error {
	value, err := h.read()
	p.mu.Lock()
	defer p.mu.Unlock()
	if err = errors.Join(p.fault, err); err != nil {
		return err
	}
	p.handle = h
	p.hub.UpdateIf(func(s *state) bool {
		if p.output {
			value = s.value
		}
		if s.Connected && s.value == value {
			return false
		}
		*s = state{shack.Link{At: time.Now(), Connected: true}, value}
		return true
	})
	return nil
}

func (p *pin) release(h handle) {
	p.mu.Lock()
	p.handle, p.fault = nil, nil
	p.mu.Unlock()
	if p.output {
		if err := h.write(0); err != nil {
			p.log.Warn("cannot turn the output off", "error", err)
		}
	}
	_ = h.Close() // the pin is given up either way
}

func (p *pin) down(cause error) { p.hub.Set(state{Link: shack.Link{At: time.Now(), Err: cause}}) }

// set writes an output. Turning it off is not subject to ctx.
func (p *pin) set(ctx context.Context, value int) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case value != 0 && ctx.Err() != nil:
		return ctx.Err()
	case p.handle == nil:
		return fmt.Errorf("%s: %w", p, shack.ErrNotConnected)
	}
	switch err := p.handle.write(value); {
	case errors.Is(err, shack.ErrInvalid):
		return fmt.Errorf("%s: %w", p, err)
	case err != nil:
		p.handle, p.fault = nil, err
		p.wake.Raise()
		return fmt.Errorf("%s: %w: %w", p, shack.ErrNotConnected, err)
	}
	p.hub.Set(state{shack.Link{At: time.Now(), Connected: true}, value})
	return nil
}
