// Package pinsim simulates pins, and the amplifiers and radios that hang on them.
//
// A [Line] or [Voltage] is a wire with both its ends: what one side sets, the
// other reads. An [Amplifier] or [Radio] comes with its wires. None of them needs
// running.
//
// Make them with [NewLine] and [NewVoltage]; [NewXPA125B] and [NewMiniPA50]; and
// [NewYaesu], [NewSunSDR] and [NewFT817].
package pinsim

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

var errUnplugged = errors.New("the simulated pin is unplugged")

type state struct {
	shack.Link
	value int
}

// wire is what a line and a voltage share.
type wire struct {
	hub *watch.Hub[state]
	// changed tells the hardware on the wire, before any watcher. It may be nil.
	changed func(value int)
}

func newWire(edge func(a, b state) bool) wire {
	return wire{hub: watch.NewHub(state{Link: shack.Link{At: time.Now(), Connected: true}}, edge)}
}

// Unplug takes the pin's link down and its level to 0, or brings the link back.
func (w *wire) Unplug(on bool) {
	w.hub.Update(func(s *state) {
		s.Link = shack.Link{At: time.Now(), Connected: !on}
		if on {
			s.Err = errUnplugged
			w.store(s, 0)
		}
	})
}

func (w *wire) set(value int) (err error) {
	w.hub.UpdateIf(func(s *state) bool {
		if !s.Connected {
			err = fmt.Errorf("%w: %w", shack.ErrNotConnected, s.Err)
			return false
		}
		w.store(s, value)
		return true
	})
	return err
}

func (w *wire) store(s *state, value int) {
	s.At, s.value = time.Now(), value
	if w.changed != nil {
		w.changed(value)
	}
}

// Line is an on-or-off wire: a [shack.RemoteSwitch] at one end and a
// [shack.Input] at the other. It is safe for concurrent use.
type Line struct{ wire }

// NewLine returns a line that is connected and off.
func NewLine() *Line {
	return &Line{newWire(func(a, b state) bool { return a.Connected != b.Connected || a.value != b.value })}
}

// Set turns the line on or off. It fails only while the line is unplugged.
func (l *Line) Set(_ context.Context, on bool) error { return l.set(bit(on)) }

func bit(on bool) int {
	if on {
		return 1
	}
	return 0
}

// SwitchState returns the present state of the end that is written.
func (l *Line) SwitchState() shack.SwitchState { return switchState(l.hub.Get()) }

// WatchSwitch yields that state, then changes.
func (l *Line) WatchSwitch(ctx context.Context) iter.Seq2[shack.SwitchState, error] {
	return watch.Map(l.hub.Watch(ctx), switchState)
}

// InputState returns the present state of the end that is read.
func (l *Line) InputState() shack.InputState { return inputState(l.hub.Get()) }

// WatchInput yields that state, then changes.
func (l *Line) WatchInput(ctx context.Context) iter.Seq2[shack.InputState, error] {
	return watch.Map(l.hub.Watch(ctx), inputState)
}

func switchState(s state) shack.SwitchState { return shack.SwitchState{Link: s.Link, On: s.value != 0} }
func inputState(s state) shack.InputState {
	return shack.InputState{Link: s.Link, Active: s.value != 0}
}

// Voltage is an analogue wire: a [shack.VoltageOutput] at one end and a
// [shack.VoltageInput] at the other. It is safe for concurrent use.
type Voltage struct{ wire }

// NewVoltage returns a wire that is connected and at 0 mV.
func NewVoltage() *Voltage {
	return &Voltage{newWire(func(a, b state) bool { return a.Connected != b.Connected })}
}

// SetMillivolts sets the voltage. It fails only while the wire is unplugged.
func (v *Voltage) SetMillivolts(_ context.Context, millivolts int) error { return v.set(millivolts) }

// VoltageState returns the present state.
func (v *Voltage) VoltageState() shack.VoltageState { return voltageState(v.hub.Get()) }

// WatchVoltage yields the present state, then changes.
func (v *Voltage) WatchVoltage(ctx context.Context) iter.Seq2[shack.VoltageState, error] {
	return watch.Map(v.hub.Watch(ctx), voltageState)
}

func voltageState(s state) shack.VoltageState {
	return shack.VoltageState{Link: s.Link, Millivolts: s.value}
}
