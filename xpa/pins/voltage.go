package pins

import (
	"context"
	"fmt"
	"iter"
	"math"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// VoltageInput is a channel of an analogue-to-digital converter, read every
// 10 ms. It is a [shack.VoltageInput], and safe for concurrent use.
type VoltageInput struct{ voltage }

// NewVoltageInput returns the IIO channel of that name.
func NewVoltageInput(name string, cfg Config) (*VoltageInput, error) {
	n, err := parse(name, voltIn)
	if err != nil {
		return nil, err
	}
	open := func(func()) (handle, error) { return openADC(n.target) }
	in := &VoltageInput{voltage{pin{name: n, poll: voltagePoll, open: open}}}
	in.init(cfg, linkEdge)
	return in, nil
}

// VoltageOutput is a filtered PWM signal or a digital-to-analogue converter. It
// is a [shack.VoltageOutput], and safe for concurrent use.
type VoltageOutput struct{ voltage }

// NewVoltageOutput returns the PWM or IIO channel of that name. PWM runs at 30 kHz.
func NewVoltageOutput(name string, cfg Config) (*VoltageOutput, error) {
	n, err := parse(name, voltOut)
	if err != nil {
		return nil, err
	}
	if cfg.FullScaleMillivolts < 0 {
		return nil, fmt.Errorf("%w: a full scale of %d mV", shack.ErrInvalid, cfg.FullScaleMillivolts)
	}
	open := func(func()) (handle, error) {
		if n.scheme == "pwm" {
			return openPWM(n, cfg.FullScaleMillivolts)
		}
		return openDAC(n.target, cfg.FullScaleMillivolts)
	}
	out := &VoltageOutput{voltage{pin{name: n, output: true, poll: healthPoll, open: open}}}
	out.init(cfg, linkEdge)
	return out, nil
}

// SetMillivolts sets the output. Up to 50 mV past full scale it gives full
// scale; beyond that it fails with [shack.ErrInvalid] and changes nothing.
func (out *VoltageOutput) SetMillivolts(ctx context.Context, millivolts int) error {
	return out.set(ctx, millivolts)
}

type voltage struct{ pin }

// VoltageState returns the present state.
func (v *voltage) VoltageState() shack.VoltageState { return voltageState(v.hub.Get()) }

// WatchVoltage yields the present state, then changes.
func (v *voltage) WatchVoltage(ctx context.Context) iter.Seq2[shack.VoltageState, error] {
	return watch.Map(v.hub.Watch(ctx), voltageState)
}

func voltageState(s state) shack.VoltageState {
	return shack.VoltageState{Link: s.Link, Millivolts: s.value}
}

// overreach lets a 3.3 V output stand for the 3330 mV of an FT-817's 6 m.
const overreach = 50

// counts converts a voltage for an output of step millivolts a count, up to most counts.
func counts(millivolts int, step float64, most int) (int, error) {
	if full := step * float64(most); millivolts < 0 || float64(millivolts) > full+overreach {
		return 0, fmt.Errorf("%w: %d mV is outside the output's range, 0 to %.0f mV", shack.ErrInvalid, millivolts, full)
	}
	return min(int(math.Round(float64(millivolts)/step)), most), nil
}
