package bridge

import (
	"context"
	"errors"
	"fmt"

	"github.com/shackkit/shack"
)

var errNoStandby = fmt.Errorf("its key is wired and it has no remote standby (%w)", errors.ErrUnsupported)

// standBy takes the amplifier out of line without its key, and notes that it is
// owed operate afterwards.
func (e *Engine) standBy(ctx context.Context) error {
	control, ok := e.cfg.Amplifier.(shack.OperateControl)
	if !ok {
		return errNoStandby
	}
	e.standbys.Add(1)
	e.unsure.Store(false)
	e.restore.Store(e.cfg.amplifierState().Fault == "")
	return control.SetOperate(ctx, false)
}

// mayRestore reports whether the amplifier is owed operate, and the next
// transmission would not take it out again.
func (e *Engine) mayRestore(radio shack.RadioState) bool {
	if !e.restore.Load() || !radio.Connected || !e.State().BlockedUntil.IsZero() {
		return false
	}
	amp := e.cfg.amplifierState()
	amp.Operate = true
	if !e.cfg.wired() { // the key alone will keep it out
		return amp.Connected && amp.Powered && amp.Fault == "" && !e.cfg.tunerState().Tuning
	}
	reason, _ := e.obstacle(radio, amp)
	return reason == InLine && amp.Band == radio.Band
}

func (e *Engine) restoreOperate(ctx context.Context) error {
	control, ok := e.cfg.Amplifier.(shack.OperateControl)
	if !ok || !e.restore.Load() { // a client's standby may have come first
		return nil
	}
	standbys := e.standbys.Load()
	err := control.SetOperate(ctx, true)
	e.unsure.Store(err != nil && e.standbys.Load() == standbys && errors.Is(context.Cause(ctx), shack.ErrTransmitting))
	if e.standbys.Load() != standbys || err != nil && (errors.Is(err, shack.ErrNotConnected) || errors.Is(context.Cause(ctx), shack.ErrTransmitting)) {
		return err // still owed
	}
	if e.restore.Swap(false) && err != nil {
		e.note("the amplifier stays in standby", err)
	}
	return err
}
