package civ

import (
	"cmp"
	"context"
	"fmt"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/civframe"
	"github.com/shackkit/shack/internal/rig"
)

// SetPTT keys or unkeys the radio, and returns once the state shows it. A
// key-down that fails, or whose context ends first, is followed by an unkey, as is
// one that stands when the client ends or reconnects. An unkey is sent even if
// ctx has ended. With ListenOnly, every setter fails with [errors.ErrUnsupported].
func (c *Client) SetPTT(ctx context.Context, on bool) error {
	if c.listenOnly {
		return errListening
	}
	return c.rig.SetPTT(ctx, on, func(s State) bool { return !s.ReportsPTT })
}

func (s *session) SetPTT(ctx context.Context, on bool) error {
	s.state.Radio = cmp.Or(s.state.Radio, *s.keyed)
	*s.keyed = s.state.Radio
	return s.set(ctx, civframe.PTT+civframe.Flag(on))
}

// SetFrequency tunes the VFO being listened to, and returns once the state shows
// it. Under RF it fails with [shack.ErrTransmitting].
func (c *Client) SetFrequency(ctx context.Context, f shack.Frequency) error {
	if err := rig.CheckFrequency(f, civframe.Digits); err != nil {
		return err
	}
	return c.rig.Set(ctx, func(ctx context.Context, s *session) error {
		s.tuning = rig.Due{}
		return s.set(ctx, civframe.SetFrequency+civframe.BCD(f))
	}, func(s State) bool { return rig.Near(s.Frequency, f) })
}

// SetMode sets the mode, as [Client.SetFrequency] sets the frequency.
func (c *Client) SetMode(ctx context.Context, mode shack.Mode) error {
	code, data, ok := civframe.ModeCode(mode)
	if !ok {
		return fmt.Errorf("%w: CI-V has no mode %q", shack.ErrInvalid, mode)
	}
	return c.rig.Set(ctx, func(ctx context.Context, s *session) error {
		s.mode = rig.Due{}
		err := s.set(ctx, civframe.SetMode+civframe.Byte(code))
		if err == nil && (data || s.data.works && (mode == shack.ModeUSB || mode == shack.ModeLSB)) {
			return s.set(ctx, civframe.DataMode+civframe.Flag(data)+civframe.Flag(data)) // on with filter 1, or off
		}
		return err
	}, func(s State) bool { return s.Mode == mode })
}
