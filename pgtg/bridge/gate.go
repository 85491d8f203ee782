package bridge

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

var errNotRunning = fmt.Errorf("%w: the engine is not running", shack.ErrNotConnected)

// moveKind tells the commands in flight apart.
type moveKind uint8

const (
	harmless  moveKind = iota // moves nothing in the RF path
	following                 // a lane's band or frequency
	restoring                 // our return to operate
	switching                 // a client's
)

// move is a command in flight.
type move struct {
	kind   moveKind
	lane   *lane
	cancel context.CancelCauseFunc
	done   chan struct{}
}

// gate keeps relays still from key-down to unkey, and knows which are moving.
// Its lock is never held across a call to a driver.
type gate struct {
	moved task.Signal // raised when a move ends

	mu      sync.Mutex
	radio   radioView
	shut    bool
	tuning  bool
	stopped bool
	moves   []*move
	undoing int     // moves that were called off and are being undone
	invited []*lane // may move although the gate is shut
	cutOff  bool    // RF came while a relay of a client's was moving
}

// observe records the radio, shuts the gate at key-down, and calls off moves
// when RF appears. It runs then before anyone can read the new view.
func (g *gate) observe(radio radioView, then func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	old := g.radio
	g.radio = radio
	g.shut = g.shut || onAir(radio.RadioState)
	if radio.keyDown != old.keyDown {
		g.cutOff = false
	}
	if radio.Phase == shack.Transmitting && old.Phase != shack.Transmitting {
		g.invited = g.invited[:0]
		for _, m := range g.moves {
			if m.kind != harmless {
				m.cancel(shack.ErrTransmitting)
			}
			g.cutOff = g.cutOff || m.kind >= restoring
		}
	}
	then()
}

func (g *gate) view() radioView {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.radio
}

// open ends the hold that began with keyDown, unless there is a later one.
func (g *gate) open(keyDown uint64) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.shut = g.shut && g.radio.keyDown != keyDown
}

func (g *gate) isShut() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.shut
}

// invite lets just these lanes through the shut gate, while the radio is as seen.
func (g *gate) invite(seen radioView, lanes ...*lane) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.invited = g.invited[:0]
	if !g.radio.supersedes(seen) {
		g.invited = append(g.invited, lanes...)
	}
}

// setTuning reports whether the flag changed.
func (g *gate) setTuning(on bool) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	changed := g.tuning != on
	g.tuning = on
	return changed
}

func (g *gate) isTuning() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.tuning
}

// pass runs send as a move if the gate allows it. The lane is nil for a client,
// and live says that the drivers show RF that the gate has not yet heard of.
func (g *gate) pass(ctx context.Context, kind moveKind, l *lane, live bool, send func(context.Context) error) error {
	m := &move{kind: kind, lane: l, done: make(chan struct{})}
	ctx, m.cancel = context.WithCancelCause(ctx)
	defer m.cancel(nil)
	if err := g.enter(m, live); err != nil {
		return err
	}
	defer g.leave(m)
	err := send(ctx)
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (g *gate) enter(m *move, live bool) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	switch {
	case g.stopped:
		return errNotRunning
	case m.kind == harmless:
	case g.tuning:
		return fmt.Errorf("%w: a tune cycle is running", shack.ErrTransmitting)
	case m.kind == following && slices.Contains(g.invited, m.lane):
		if g.radio.Phase == shack.Transmitting {
			g.invited = g.invited[:0] // under RF, one move must do
		}
	case g.shut || live:
		return shack.ErrTransmitting
	}
	g.moves = append(g.moves, m)
	return nil
}

func (g *gate) leave(m *move) {
	g.mu.Lock()
	g.moves = slices.DeleteFunc(g.moves, func(other *move) bool { return other == m })
	g.mu.Unlock()
	close(m.done)
	g.moved.Raise()
}

// commanding reports whether a client's move, or our return to operate, is in flight.
func (g *gate) commanding() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.undoing > 0 || slices.ContainsFunc(g.moves, func(m *move) bool { return m.kind >= restoring })
}

func (g *gate) wasCutOff() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.cutOff
}

func (g *gate) matching(match func(*move) bool) []*move {
	g.mu.Lock()
	defer g.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(g.moves), func(m *move) bool { return !match(m) })
}

func isRestoring(m *move) bool { return m.kind == restoring }

// callOff cancels the moves that match, and waits for them.
func (g *gate) callOff(cause error, match func(*move) bool) {
	moves := g.matching(match)
	for _, m := range moves {
		m.cancel(cause)
	}
	for _, m := range moves {
		<-m.done
	}
}

// undo is callOff for moves that may take effect all the same. A key-down goes on
// waiting as if for them, until the caller has undone them and calls done.
func (g *gate) undo(match func(*move) bool) (done func()) {
	g.mu.Lock()
	count := 0
	if slices.ContainsFunc(g.moves, match) {
		count = 1
	}
	g.undoing += count
	g.mu.Unlock()
	g.callOff(context.Canceled, match)
	return func() {
		g.mu.Lock()
		defer g.mu.Unlock()
		g.undoing -= count
	}
}

// run waits for the end of the engine, then for every command to clean up.
func (g *gate) run(ctx context.Context) error {
	<-ctx.Done()
	g.mu.Lock()
	g.stopped = true
	g.mu.Unlock()
	g.callOff(errNotRunning, func(*move) bool { return true })
	return nil
}
