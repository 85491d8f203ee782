package pgxl

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/shackkit/shack"
)

// Follow sets nothing, as a TGXL takes its frequency only from its radio. It
// returns once the tuner shows the band, or after 300 ms with
// [shack.ErrRejected]. Only an input that follows a radio's frequency is awaited.
func (t *Tuner) Follow(ctx context.Context, band shack.Band, _ shack.Frequency) error {
	t.update(func(s *TunerState) { s.wanted = band })
	return t.c.follow(ctx, band, func() bool {
		s := t.State()
		source := s.input(t.c.cfg.Input).Source
		return s.Band == band || source != SourceFlex && source != SourceCAT
	})
}

// SetOperate returns once the tuner shows operate or standby.
func (t *Tuner) SetOperate(ctx context.Context, on bool) error {
	return t.c.set(ctx, fmt.Sprint("operate set=", bit(on)), func() bool { return t.State().Operate == on })
}

// SetBypass takes the matching network out of line, or puts it back, which also
// ends standby.
func (t *Tuner) SetBypass(ctx context.Context, on bool) error {
	err := t.c.set(ctx, fmt.Sprint("bypass set=", bit(on)), func() bool { return t.State().Bypass == on })
	if err != nil || on || t.State().Operate {
		return err
	}
	return t.SetOperate(ctx, true)
}

// SetAntenna selects antenna 1 to 3 of the model that has three.
func (t *Tuner) SetAntenna(ctx context.Context, antenna int) error {
	if antenna < 1 || antenna > 3 {
		return fmt.Errorf("%w: antenna %d: want 1 to 3", shack.ErrInvalid, antenna)
	}
	if s := t.State(); s.Connected && !s.Info.ThreeWay {
		return fmt.Errorf("%w: this TGXL has no antenna switch", errors.ErrUnsupported)
	}
	return t.c.set(ctx, fmt.Sprint("activate ant=", antenna), func() bool { return t.State().Antenna == antenna })
}

// SetInput selects the radio input of the model that has two.
func (t *Tuner) SetInput(ctx context.Context, input Input) error {
	if err := input.check(); err != nil {
		return err
	}
	return t.c.set(ctx, fmt.Sprintf("activate ch=%d", input), func() bool { return t.State().Active == input })
}

// StartTune begins a tune cycle, unless one runs. A tuner that is paired with a
// FlexRadio then puts a PGXL in standby and keys the radio's carrier by itself.
// A start that fails, or whose context ends, is followed by a stop.
func (t *Tuner) StartTune(ctx context.Context) error {
	sent, err := t.toggle(ctx, true)
	if err != nil && sent {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), t.c.cfg.Timeout)
		defer cancel()
		_ = t.StopTune(ctx) // the first failure is the one to report
	}
	return err
}

// StopTune cancels a tune cycle. Without one it does nothing.
func (t *Tuner) StopTune(ctx context.Context) error {
	_, err := t.toggle(ctx, false)
	return err
}

// toggle looks afresh before it sends, as one command both starts and stops.
func (t *Tuner) toggle(ctx context.Context, on bool) (sent bool, err error) {
	select {
	case t.toggling <- struct{}{}:
		defer func() { <-t.toggling }()
	case <-ctx.Done():
		return false, ctx.Err()
	}
	shown := func() bool { return t.State().Tuning == on }
	if err := t.c.tell(ctx, "status"); err != nil || shown() {
		return false, err
	}
	return true, t.c.set(ctx, "autotune", shown)
}

// ParseCommand takes "operate set=" and "bypass set=" with 0 or 1, "activate ch="
// with 1 or 2, and "activate ant=" with 1 to 3.
func (t *Tuner) ParseCommand(text string) (shack.Command, error) {
	text = strings.Join(strings.Fields(text), " ")
	_, value, _ := strings.Cut(text, "=")
	command := shack.Command{Switches: true}
	switch text {
	case "operate set=0", "operate set=1":
		command.Send = func(ctx context.Context) error { return t.SetOperate(ctx, value == "1") }
	case "bypass set=0", "bypass set=1":
		command.Send = func(ctx context.Context) error { return t.SetBypass(ctx, value == "1") }
	case "activate ch=1", "activate ch=2":
		command.Send = func(ctx context.Context) error { return t.SetInput(ctx, Input(value[0]-'0')) }
	case "activate ant=1", "activate ant=2", "activate ant=3":
		command.Send = func(ctx context.Context) error { return t.SetAntenna(ctx, int(value[0]-'0')) }
	default:
		return shack.Command{}, invalid("command", masked(text), "want operate set=, bypass set=, activate ch= or activate ant=")
	}
	return command, nil
}
