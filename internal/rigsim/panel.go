// Package rigsim is a simulated transceiver without its protocol: the hardware
// behind the front panel, and the serving of clients.
//
// A public simulator forwards each of its methods to a [Panel] in one line. It
// does not embed one, as its documentation would then show none of them.
package rigsim

import (
	"context"
	"iter"
	"sync"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/watch"
)

// Knobs are the radio's settings.
type Knobs struct {
	A, B, Offset    shack.Frequency // the offset counts while XIT is on
	Mode            shack.Mode
	Split, XIT, PTT bool
}

// State is a simulator's own name for [Output].
type State interface{ ~Output }

// Output is what leaves the antenna socket.
type Output = struct {
	RF        bool
	Frequency shack.Frequency
	Mode      shack.Mode
}

// TXVFO returns the frequency of the VFO that transmits.
func (k Knobs) TXVFO() shack.Frequency {
	if k.Split {
		return k.B
	}
	return k.A
}

// Output returns what the settings amount to.
func (k Knobs) Output() Output {
	f := k.TXVFO()
	if k.XIT {
		f += k.Offset
	}
	return Output{RF: k.PTT, Frequency: f, Mode: k.Mode}
}

// Panel is a radio that starts on 14.074 MHz in USB. It is safe for concurrent use.
type Panel[S State] struct {
	hub      *watch.Hub[S]
	handle   accept.Handler
	announce func(before, after Knobs) string

	mu      sync.Mutex
	knobs   Knobs
	onRF    []func(S)
	clients map[*accept.Outbox]bool
}

// New returns a radio. Handle serves a client, by way of [Panel.Converse]. What
// announce returns for a change at the front panel is sent to every client; it
// may be nil.
func New[S State](handle accept.Handler, announce func(before, after Knobs) string) *Panel[S] {
	k := Knobs{A: 14074 * shack.KHz, B: 14074 * shack.KHz, Mode: shack.ModeUSB}
	hub := watch.NewHub(S(k.Output()), func(a, b S) bool { return edge(Output(a), Output(b)) })
	return &Panel[S]{hub: hub, handle: handle, announce: announce, knobs: k, clients: map[*accept.Outbox]bool{}}
}

func edge(a, b Output) bool {
	return a.RF != b.RF || a.Mode != b.Mode || a.Frequency.Band() != b.Frequency.Band()
}

// SetFrequency tunes VFO A.
func (p *Panel[S]) SetFrequency(f shack.Frequency) { p.turn(func(k *Knobs) { k.A = f }) }

// SetSplit transmits on VFO B at tx, or with 0 on VFO A.
func (p *Panel[S]) SetSplit(tx shack.Frequency) {
	p.turn(func(k *Knobs) {
		if k.Split = tx != 0; k.Split {
			k.B = tx
		}
	})
}

// SetXIT sets the transmit offset, or with 0 turns it off.
func (p *Panel[S]) SetXIT(offset shack.Frequency) {
	p.turn(func(k *Knobs) { k.Offset, k.XIT = offset, offset != 0 })
}

// SetMode sets the mode.
func (p *Panel[S]) SetMode(mode shack.Mode) { p.turn(func(k *Knobs) { k.Mode = mode }) }

// SetPTT presses or releases the key.
func (p *Panel[S]) SetPTT(on bool) { p.turn(func(k *Knobs) { k.PTT = on }) }

// OnRF adds a function that is called at the instant when RF starts or ends.
func (p *Panel[S]) OnRF(f func(S)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.onRF = append(p.onRF, f)
}

// State returns the present output.
func (p *Panel[S]) State() S { return p.hub.Get() }

// Watch yields the present output, then changes.
func (p *Panel[S]) Watch(ctx context.Context) iter.Seq2[S, error] { return p.hub.Watch(ctx) }

func (p *Panel[S]) turn(change func(*Knobs)) {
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

func (p *Panel[S]) settle() {
	before, after := Output(p.hub.Get()), p.knobs.Output()
	if before == after {
		return
	}
	p.hub.Set(S(after))
	if before.RF != after.RF {
		for _, f := range p.onRF {
			f(S(after))
		}
	}
}
