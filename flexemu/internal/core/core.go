// Package core is the FlexRadio that the simulator and the emulator share: the
// TCP API, its objects, and the interlock cycle.
//
// One lock guards a [Core], and nothing waits for a peer while it is held.
package core

import (
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
)

// Station is the handle of the one GUI client, which owns every slice. An
// amplifier answers only if the slice's owner is the client that transmits.
const Station smartsdr.Handle = 0x66B137B7

// Config holds the settings of a [Core].
type Config struct {
	Identity Identity
	// Mirror makes the radio the picture of another one. Clients then cannot
	// tune or key it, and get what a Genius needs without asking for it.
	Mirror bool
	// FlagIsPTT makes a mirror's "tx" flag follow [Panel].OnAir.
	FlagIsPTT bool
	// KeyDelay runs from the last "interlock ready" to RF.
	KeyDelay time.Duration
	// Dial reaches a registered amplifier. Nil means TCP, and only to the host
	// that registered it.
	Dial link.Opener
	// Changed is called under the lock, before any client hears of the change.
	Changed func(State)
	// Logger must not block.
	Logger *slog.Logger
}

// State is a copy of what the radio holds.
type State struct {
	Panel     Panel
	Interlock smartsdr.Interlock
	// Timeouts counts the requests that an interlock did not answer.
	Timeouts   int
	Clients    int
	Devices    []Device
	Interlocks []Interlock
	Toasts     []smartsdr.Message
}

// Core is one radio. It is safe for concurrent use.
type Core struct {
	cfg Config

	mu         sync.Mutex
	panel      Panel
	key        keyer
	clients    []*client
	lastHandle smartsdr.Handle
	interlocks []*interlock
	toasts     []smartsdr.Message
	leaving    bool
}

// New returns an idle radio that shows panel.
func New(cfg Config, panel Panel) *Core {
	cfg.Logger = logs.OrSilent(cfg.Logger)
	c := &Core{cfg: cfg, panel: panel, lastHandle: 0x22E82139}
	c.key.shown = c.idleStatus(0)
	c.publish()
	return c
}

func (c *Core) publish() {
	s := State{
		Panel: c.panel, Interlock: c.key.shown, Timeouts: c.key.timeouts,
		Clients: len(c.clients), Toasts: c.toasts,
	}
	for _, cl := range c.clients {
		if cl.amplifier != nil {
			s.Devices = append(s.Devices, Device{cl.amplifier.Amplifier, cl.amplifier.relay != nil, slices.Clone(cl.meters)})
		}
	}
	for _, i := range c.interlocks {
		s.Interlocks = append(s.Interlocks, i.Interlock)
	}
	c.cfg.Changed(s)
}

// locked runs f under the lock.
func (c *Core) locked(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	f()
}

// broadcast sends a status line to the subscribers of a topic.
func (c *Core) broadcast(to topic, from smartsdr.Handle, text string) {
	line := statusLine(from, text)
	for _, cl := range c.clients {
		if cl.topics&to != 0 {
			cl.outbox.Send(line)
		}
	}
}

func statusLine(from smartsdr.Handle, text string) []byte {
	return smartsdr.Line{Kind: smartsdr.KindStatus, Handle: from, Text: text}.Append(nil)
}

// underRF reports whether RF is on, or may be.
func (c *Core) underRF() bool {
	return c.panel.OnAir || c.key.shown.State.Phase() != shack.Receiving
}
