package pins

import (
	"context"
	"iter"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/serialport"
	"github.com/shackkit/shack/internal/watch"
)

// Output is a line that keys an amplifier or works a relay. It is a
// [shack.RemoteSwitch], and safe for concurrent use.
type Output struct{ pin }

// NewOutput returns a GPIO, RTS or DTR line that is high when on. An inverted
// GPIO is low when on, and needs a resistor that holds it high while no program does.
func NewOutput(name string, cfg Config) (*Output, error) {
	n, err := parse(name, lineOut)
	if err != nil {
		return nil, err
	}
	o := &Output{pin{name: n, output: true, poll: healthPoll, open: lineOpener(n, true, openWire)}}
	o.init(cfg, levelEdge)
	return o, nil
}

// Set returns once the line is set. It turns the line off even if ctx has ended.
func (o *Output) Set(ctx context.Context, on bool) error { return o.set(ctx, bit(on)) }

// SwitchState returns the present state.
func (o *Output) SwitchState() shack.SwitchState { return switchState(o.hub.Get()) }

// WatchSwitch yields the present state, then changes.
func (o *Output) WatchSwitch(ctx context.Context) iter.Seq2[shack.SwitchState, error] {
	return watch.Map(o.hub.Watch(ctx), switchState)
}

func switchState(s state) shack.SwitchState { return shack.SwitchState{Link: s.Link, On: s.value != 0} }

// Input is a line that is read. It is a [shack.Input], and safe for concurrent use.
type Input struct{ pin }

// NewInput returns a line that is active when high or asserted, as a band line
// is. A GPIO is pulled to its inactive level.
func NewInput(name string, cfg Config) (*Input, error) { return newInput(name, false, cfg) }

// NewPTTInput is [NewInput] for a radio's key line: a GPIO is active when grounded.
func NewPTTInput(name string, cfg Config) (*Input, error) { return newInput(name, true, cfg) }

func newInput(name string, grounding bool, cfg Config) (*Input, error) {
	n, err := parse(name, lineIn)
	if err != nil {
		return nil, err
	}
	poll := healthPoll
	if n.isSerial() {
		poll = serialPoll
	} else if grounding {
		n.inverted = !n.inverted
	}
	in := &Input{pin{name: n, poll: poll, open: lineOpener(n, false, openWire)}}
	in.init(cfg, levelEdge)
	return in, nil
}

// InputState returns the present state.
func (in *Input) InputState() shack.InputState { return inputState(in.hub.Get()) }

// WatchInput yields the present state, then changes.
func (in *Input) WatchInput(ctx context.Context) iter.Seq2[shack.InputState, error] {
	return watch.Map(in.hub.Watch(ctx), inputState)
}

func inputState(s state) shack.InputState {
	return shack.InputState{Link: s.Link, Active: s.value != 0}
}

// wire is an open line in electrical terms: true is high.
type wire interface {
	Get() (high bool, err error)
	Set(high bool) error
	Close() error
}

// wireOpener opens a line that rests at its inactive level: high if n is inverted.
type wireOpener func(n name, output bool, changed func()) (wire, error)

func openWire(n name, output bool, changed func()) (wire, error) {
	if n.isSerial() {
		return serialport.OpenLine(n.target, serialport.Signal(strings.ToUpper(n.scheme)))
	}
	return openGPIO(n, output, changed)
}

func lineOpener(n name, output bool, open wireOpener) opener {
	return func(changed func()) (handle, error) {
		w, err := open(n, output, changed)
		return line{w, n.inverted}, err
	}
}

// line applies a pin's polarity to a wire.
type line struct {
	wire
	inverted bool
}

func (l line) read() (int, error) {
	high, err := l.Get()
	return bit(high != l.inverted), err
}

func (l line) write(value int) error { return l.Set((value != 0) != l.inverted) }

func bit(on bool) int {
	if on {
		return 1
	}
	return 0
}
