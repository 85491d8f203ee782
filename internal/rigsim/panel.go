// Package rigsim is what simulated transceivers share: the hardware behind the
// front panel, and serving a client.
package rigsim

import (
	"context"
	"errors"
	"io"
	"iter"
	"sync"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// MaxClients limits the connections to a simulator.
const MaxClients = 16

// Knobs are the radio's settings.
type Knobs struct {
	A, B, XIT  shack.Frequency // an XIT of 0 is off
	Mode       shack.Mode
	Split, PTT bool
}

// Output is what leaves the antenna socket. Each simulator's State has its fields.
type Output struct {
	RF        bool
	Frequency shack.Frequency
	Mode      shack.Mode
}

// Output returns what the settings amount to.
func (k Knobs) Output() Output {
	f := k.A
	if k.Split {
		f = k.B
	}
	return Output{RF: k.PTT, Frequency: f + k.XIT, Mode: k.Mode}
}

// Panel is a radio that starts on 14.074 MHz in USB. It is safe for concurrent use.
type Panel struct {
	hub      *watch.Hub[Output]
	announce func(before, after Knobs) string

	mu      sync.Mutex
	knobs   Knobs
	onRF    []func(Output)
	clients map[*accept.Outbox]bool
}

// New returns a radio. What announce returns for a change at the front panel is
// sent to every client; it may be nil.
func New(announce func(before, after Knobs) string) *Panel {
	k := Knobs{A: 14074 * shack.KHz, B: 14074 * shack.KHz, Mode: shack.ModeUSB}
	edge := func(a, b Output) bool {
		return a.RF != b.RF || a.Mode != b.Mode || a.Frequency.Band() != b.Frequency.Band()
	}
	return &Panel{hub: watch.NewHub(k.Output(), edge), announce: announce, knobs: k, clients: map[*accept.Outbox]bool{}}
}

// SetFrequency tunes VFO A.
func (p *Panel) SetFrequency(f shack.Frequency) { p.turn(func(k *Knobs) { k.A = f }) }

// SetSplit transmits on VFO B at tx, or with 0 on VFO A.
func (p *Panel) SetSplit(tx shack.Frequency) {
	p.turn(func(k *Knobs) {
		if k.Split = tx != 0; k.Split {
			k.B = tx
		}
	})
}

// SetXIT sets the transmit offset.
func (p *Panel) SetXIT(offset shack.Frequency) { p.turn(func(k *Knobs) { k.XIT = offset }) }

// SetMode sets the mode.
func (p *Panel) SetMode(mode shack.Mode) { p.turn(func(k *Knobs) { k.Mode = mode }) }

// SetPTT presses or releases the key.
func (p *Panel) SetPTT(on bool) { p.turn(func(k *Knobs) { k.PTT = on }) }

// OnRF adds a function that is called at the instant when RF starts or ends.
func (p *Panel) OnRF(f func(Output)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.onRF = append(p.onRF, f)
}

// Output returns the present output.
func (p *Panel) Output() Output { return p.hub.Get() }

// Watch yields the present output, then changes.
func (p *Panel) Watch(ctx context.Context) iter.Seq2[Output, error] { return p.hub.Watch(ctx) }

func (p *Panel) turn(change func(*Knobs)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	before := p.knobs
	change(&p.knobs)
	p.settle()
	if p.announce != nil {
		if text := p.announce(before, p.knobs); text != "" {
			for client := range p.clients {
				client.Send([]byte(text))
			}
		}
	}
}

func (p *Panel) settle() {
	before, after := p.hub.Get(), p.knobs.Output()
	if before == after {
		return
	}
	p.hub.Set(after)
	if before.RF != after.RF {
		for _, f := range p.onRF {
			f(after)
		}
	}
}

// Serve serves one client. It calls answer, under the panel's lock, for each
// request that next reads, and sends what that returns.
func (p *Panel) Serve(ctx context.Context, conn io.ReadWriteCloser, next func() ([]byte, error), answer func(k *Knobs, request string) string) error {
	outbox := accept.NewOutbox(1024, func() { _ = conn.Close() })
	p.mu.Lock()
	p.clients[outbox] = true
	p.mu.Unlock()
	defer func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.clients, outbox)
	}()
	reply := func(request string) {
		p.mu.Lock()
		defer p.mu.Unlock()
		text := answer(&p.knobs, request)
		p.settle()
		if text != "" {
			outbox.Send([]byte(text))
		}
	}
	drain := func(ctx context.Context) error { return outbox.Drain(ctx, conn) }
	return task.All(ctx, drain, func(ctx context.Context) error {
		for {
			request, err := next()
			if errors.Is(err, io.EOF) {
				outbox.End()
				<-ctx.Done()
			}
			if err != nil {
				return err
			}
			reply(string(request))
		}
	})
}

// Pipe is [accept.Pipe] that returns only once handle reads, and so has joined
// the panel's clients. Nothing announced after it is missed.
func Pipe(handle accept.Handler) io.ReadWriteCloser {
	reading := make(chan struct{})
	client := accept.Pipe(func(ctx context.Context, conn io.ReadWriteCloser) error {
		return handle(ctx, watched{conn, sync.OnceFunc(func() { close(reading) })})
	})
	<-reading
	return client
}

type watched struct {
	io.ReadWriteCloser
	onRead func()
}

func (w watched) Read(p []byte) (int, error) {
	w.onRead()
	return w.ReadWriteCloser.Read(p)
}
