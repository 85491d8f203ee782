package elecraft

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
)

// Follow selects band, and the ATU's memory for f if f lies in it. It sends
// nothing if both are set already.
func (a *KPA1500) Follow(ctx context.Context, band shack.Band, f shack.Frequency) error {
	return a.core.follow(ctx, band, f, "^FR%05d;", func(s KPA1500State) (shack.Band, shack.Frequency) {
		return s.Band, s.Frequency
	})
}

// SetOperate selects operate or standby. Operate also clears any fault but
// high temperature.
func (a *KPA1500) SetOperate(ctx context.Context, on bool) error {
	err := a.core.setFlag(ctx, "^OS", on, func(s KPA1500State) bool { return s.Operate })
	if err == nil && on && a.State().Fault != 0 {
		return a.core.refresh(ctx, "^FL")
	}
	return standbyIfOff(on, err)
}

// ClearFault resets the fault and leaves the amplifier in standby. High
// temperature clears only by cooling.
func (a *KPA1500) ClearFault(ctx context.Context) error {
	return a.core.set(ctx, "^FLC;", "^FL", func(s KPA1500State) bool { return s.Fault == 0 })
}

func kpa1500Antenna(s KPA1500State) int { return s.Antenna }

// SetAntenna selects connector 1 or 2, or a sub-antenna up to 32. One that is
// disabled on this band is [shack.ErrRejected].
func (a *KPA1500) SetAntenna(ctx context.Context, antenna int) error {
	return a.core.setNumber(ctx, "antenna", "^AN", antenna, 1, 32, kpa1500Antenna)
}

// NextAntenna steps to the next enabled antenna.
func (a *KPA1500) NextAntenna(ctx context.Context) error {
	return a.core.nextAntenna(ctx, kpa1500Antenna)
}

// SetOnlyAntenna enables just connector 1 or 2 on this band, or both with 0.
func (a *KPA1500) SetOnlyAntenna(ctx context.Context, antenna int) error {
	return a.core.setNumber(ctx, "connector", "^AE", antenna, 0, 2, func(s KPA1500State) int { return s.OnlyAntenna })
}

// SetFanMinimum sets the lowest fan speed, from 0 to 5.
func (a *KPA1500) SetFanMinimum(ctx context.Context, speed int) error {
	return a.core.setNumber(ctx, "fan speed", "^FC", speed, 0, 5, func(s KPA1500State) int { return s.FanMinimum })
}

// SetBypass takes the ATU out of line until further notice, or puts it back.
// It sets both the mode and the relays.
func (a *KPA1500) SetBypass(ctx context.Context, on bool) error {
	err := a.core.set(ctx, pick(on, "^AMB;", "^AMI;"), "^AM", func(s KPA1500State) bool { return s.BypassMode == on })
	if err != nil {
		return err
	}
	return a.SetBypassRelay(ctx, on)
}

// SetBypassRelay moves only the ATU's relays; its next memory may move them back.
func (a *KPA1500) SetBypassRelay(ctx context.Context, bypassed bool) error {
	return a.core.setFlag(ctx, "^AI", !bypassed, func(s KPA1500State) bool { return !s.Bypassed })
}

func kpa1500Tuning(s KPA1500State) bool { return s.Tuning }

// StartTune begins a full tune, which waits for a carrier of about 15 W.
func (a *KPA1500) StartTune(ctx context.Context) error { return a.core.startTune(ctx, kpa1500Tuning) }

// StopTune cancels a tune cycle. Without one it does nothing.
func (a *KPA1500) StopTune(ctx context.Context) error {
	return a.core.stopTune(ctx, "^FE;", kpa1500Tuning)
}

// TunerMemory returns the ATU settings stored for the present frequency, in
// the amplifier's own words.
func (a *KPA1500) TunerMemory(ctx context.Context) (string, error) {
	s, err := a.core.powered()
	if err != nil {
		return "", err
	}
	if err := a.core.confirm(ctx, s, a.core.cfg.Timeout, "", "^DF", func(KPA1500State) bool { return true }); err != nil {
		return "", err
	}
	return s.known().memory, nil
}

// SetPower switches the amplifier on or off. On the network it falls silent
// when off, so a link that ends counts as off, and it is switched on by
// wake-on-LAN, after which only Run can reach it again.
func (a *KPA1500) SetPower(ctx context.Context, on bool) error {
	if on {
		return a.core.switchOn(ctx, time.Second, a.start)
	}
	s, err := a.core.linked()
	if err != nil {
		return err
	}
	if err := s.write(ctx, []byte("^ON0;")); err != nil {
		return fmt.Errorf("%s: switching off: %w", nameKPA1500, err)
	}
	err = a.core.confirm(ctx, s, powerTimeout, "", "^ON", func(s KPA1500State) bool { return !s.Powered })
	if isLost(err) || errors.Is(err, errOff) {
		return nil
	}
	return err
}

func (a *KPA1500) start(ctx context.Context, s *session) error {
	if s != nil && s.ready.Load() && !a.State().Powered {
		// Its controller may be asleep, and lose what wakes it.
		if s.wake(ctx) != nil || s.write(ctx, []byte("^ON1;")) != nil {
			return errNotYet
		}
		return nil
	}
	if link.IsSerial(a.core.addr) {
		return pick(s == nil, shack.ErrNotConnected, errNotYet)
	}
	if err := a.wake.send(ctx); err != nil {
		return fmt.Errorf("%w, and no wake-on-LAN: %w", shack.ErrNotConnected, err)
	}
	if a.core.dialled && s == nil {
		return fmt.Errorf("%w: wake-on-LAN was sent; dial again", shack.ErrNotConnected)
	}
	return nil
}

// ParseCommand checks text against the writable commands ^AN, ^ON, ^BN, ^AI,
// ^FS, ^OS and ^FLC, and sends nothing. ^FS sets the minimum fan speed.
func (a *KPA1500) ParseCommand(text string) (shack.Command, error) {
	return a.core.parseCommand(text, map[string]writable{
		"ON":  onOff(true, a.SetPower),
		"OS":  onOff(true, a.SetOperate),
		"BN":  bandCommand(a),
		"FLC": clearCommand(a, false),
		"AN":  antennaCommand(a, 32),
		"AI":  switching(flag, "0 or 1", func(ctx context.Context, n int) error { return a.SetBypassRelay(ctx, n == 0) }),
		"FS": {number(0, 5), "0 to 5", func(n int) shack.Command {
			return shack.Command{Send: func(ctx context.Context) error { return a.SetFanMinimum(ctx, n) }}
		}},
	})
}

// standbyIfOff forgives a request for standby to an amplifier that is off.
func standbyIfOff(operate bool, err error) error {
	if !operate && errors.Is(err, errOff) {
		return nil
	}
	return err
}
