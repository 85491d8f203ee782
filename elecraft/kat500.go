package elecraft

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"sync/atomic"

	"github.com/shackkit/shack"
)

// KAT500 is a client for a KAT500 antenna tuner. It is a [shack.Tuner], and is
// safe for concurrent use.
type KAT500 struct {
	core    *core[KAT500State]
	wasAuto atomic.Bool // before SetBypass took it out of line
}

// NewKAT500 returns a client for a serial port or host:port. It does no I/O.
func NewKAT500(addr string, cfg Config) *KAT500 {
	return &KAT500{core: newCore(&kat500Model, addr, cfg)}
}

// DialKAT500 makes one link and returns once the state is filled. The context
// bounds only the connecting.
func DialKAT500(ctx context.Context, addr string, cfg Config) (*KAT500, error) {
	t := NewKAT500(addr, cfg)
	if err := t.core.dial(ctx); err != nil {
		return nil, err
	}
	return t, nil
}

// Run keeps the link up until ctx ends, then returns nil.
func (t *KAT500) Run(ctx context.Context) error { return t.core.loop.Run(ctx) }

// Close ends the link and waits.
func (t *KAT500) Close() error { return t.core.close() }

// State returns the present state.
func (t *KAT500) State() KAT500State { return t.core.hub.Get() }

// Watch yields the present state, then changes.
func (t *KAT500) Watch(ctx context.Context) iter.Seq2[KAT500State, error] {
	return t.core.hub.Watch(ctx)
}

// TunerState returns the present state as that of any tuner.
func (t *KAT500) TunerState() shack.TunerState { return t.State().tuner() }

// WatchTuner yields the present tuner state, then changes.
func (t *KAT500) WatchTuner(ctx context.Context) iter.Seq2[shack.TunerState, error] {
	return views(t.Watch(ctx), KAT500State.tuner, tunerLink)
}

// Follow selects band, and the memory for f if f lies in it. It sends nothing
// if both are set already.
func (t *KAT500) Follow(ctx context.Context, band shack.Band, f shack.Frequency) error {
	return t.core.follow(ctx, band, f, "F %d;", func(s KAT500State) (shack.Band, shack.Frequency) {
		return s.Band, s.Frequency
	})
}

// SetPower switches the tuner on or off. When off it still answers, and its
// relays fall to antenna 1, bypassed.
func (t *KAT500) SetPower(ctx context.Context, on bool) error {
	s, err := t.core.linked()
	if err != nil {
		return err
	}
	s.followed.Store(-followTickets.Add(1))
	return t.core.confirm(ctx, s, t.core.cfg.Timeout, pick(on, "PS1;", "PS0;"), "PS", func(s KAT500State) bool { return s.Powered == on })
}

// SetMode selects bypass, manual or automatic tuning.
func (t *KAT500) SetMode(ctx context.Context, mode TunerMode) error {
	if !slices.Contains(tunerModes[:], mode) {
		return fmt.Errorf("%w: tuner mode %q: want B, M or A", shack.ErrInvalid, mode)
	}
	return t.core.set(ctx, "MD"+string(mode)+";", "MD", func(s KAT500State) bool { return s.Mode == mode })
}

// SetBypass takes the tuner out of line until further notice, or puts it back
// in the mode that it had. It sets both the mode and the relays.
func (t *KAT500) SetBypass(ctx context.Context, on bool) error {
	if err := t.core.refresh(ctx, "MD"); err != nil {
		return err
	}
	if mode := t.State().Mode; on != (mode == TunerBypass) {
		if on {
			t.wasAuto.Store(mode == TunerAuto)
		}
		if err := t.SetMode(ctx, pick(on, TunerBypass, pick(t.wasAuto.Load(), TunerAuto, TunerManual))); err != nil {
			return err
		}
	}
	return t.SetBypassRelay(ctx, on)
}

// SetBypassRelay moves only the relays; the next memory may move them back.
func (t *KAT500) SetBypassRelay(ctx context.Context, bypassed bool) error {
	return t.core.set(ctx, pick(bypassed, "BYPB;", "BYPN;"), "BYP", func(s KAT500State) bool { return s.Bypassed == bypassed })
}

func kat500Antenna(s KAT500State) int { return s.Antenna }

// SetAntenna selects antenna 1 to 3. One that is disabled on this band is
// [shack.ErrRejected].
func (t *KAT500) SetAntenna(ctx context.Context, antenna int) error {
	return t.core.setNumber(ctx, "antenna", "AN", antenna, 1, 3, kat500Antenna)
}

// NextAntenna steps to the next enabled antenna.
func (t *KAT500) NextAntenna(ctx context.Context) error {
	return t.core.nextAntenna(ctx, kat500Antenna)
}

func kat500Tuning(s KAT500State) bool { return s.Tuning }

// StartTune begins a full tune, which waits for a carrier of 15 to 30 W. It
// turns bypass mode into manual.
func (t *KAT500) StartTune(ctx context.Context) error { return t.core.startTune(ctx, kat500Tuning) }

// StopTune cancels a tune cycle. Without one it does nothing.
func (t *KAT500) StopTune(ctx context.Context) error {
	return t.core.stopTune(ctx, "CT;", kat500Tuning)
}

// ClearFault resets the fault, which closes the amplifier's key line again.
func (t *KAT500) ClearFault(ctx context.Context) error {
	return t.core.set(ctx, "FLTC;", "FLT", func(s KAT500State) bool { return s.Fault == 0 })
}

// SetKeyInterrupt opens the amplifier's key line, or closes it again.
func (t *KAT500) SetKeyInterrupt(ctx context.Context, open bool) error {
	return t.core.setFlag(ctx, "AMPI", open, func(s KAT500State) bool { return s.KeyInterrupted })
}

// SetSleep says whether the tuner sleeps when idle. Polling keeps it awake.
func (t *KAT500) SetSleep(ctx context.Context, on bool) error {
	return t.core.setFlag(ctx, "SL", on, func(s KAT500State) bool { return s.Sleeps })
}

// ParseCommand checks text against the writable commands MD, BYP, AN, PS and
// FLTC (or FLC), and sends nothing.
func (t *KAT500) ParseCommand(text string) (shack.Command, error) {
	return t.core.parseCommand(text, map[string]writable{
		"PS":   onOff(false, t.SetPower),
		"AN":   antennaCommand(t, 3),
		"FLC":  clearCommand(t, true),
		"FLTC": clearCommand(t, true),
		"MD":   switching(letter("BMA"), "B, M or A", func(ctx context.Context, n int) error { return t.SetMode(ctx, tunerModes[n]) }),
		"BYP":  switching(letter("NB"), "B or N", func(ctx context.Context, n int) error { return t.SetBypassRelay(ctx, n == 1) }),
	})
}
