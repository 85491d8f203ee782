package iwi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shackkit/shack"
)

const (
	powerTimeout   = 15 * time.Second
	commandTimeout = 5 * time.Second

	maxSquelch = 9
	maxVolume  = 15

	// Outside these a figure is more likely in the wrong unit than meant.
	minFrequency = 1 * shack.MHz
	maxFrequency = 2450 * shack.MHz

	// ownFirmware stands in for the version of a radio that is no module.
	ownFirmware = "shack"
)

func (s *Server) checkFrequency(f shack.Frequency) error {
	between := func(low, high shack.Frequency) bool { return low <= f && f <= high }
	_, isModule := s.radio.(module)
	switch {
	case isModule && !between(136*shack.MHz, 174*shack.MHz) && !between(400*shack.MHz, 480*shack.MHz):
		return fmt.Errorf("%v is out of range; expected 136 to 174 or 400 to 480 MHz", f)
	case !between(minFrequency, maxFrequency):
		return fmt.Errorf("%v is out of range; expected %g to %g MHz", f, minFrequency.Megahertz(), maxFrequency.Megahertz())
	}
	return nil
}

func (s *Server) isPowered() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.powered
}

// tuned returns the frequency that the radio reports, or else the one last set.
func (s *Server) tuned() shack.Frequency {
	if state := s.radio.RadioState(); state.Connected && state.Frequency != 0 {
		return state.Frequency
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.frequency
}

func (s *Server) status() Status {
	state := s.radio.RadioState()
	status := Status{FrequencyMHz: s.tuned().Megahertz(), Firmware: ownFirmware, ModuleStatus: ModuleUnknown, ChannelBusy: s.channel.busy()}
	s.locked(func() {
		status.Powered, status.Squelch, status.Volume, status.Transmitting = s.powered, s.squelch, s.volume, s.keyed
	})
	switch m, ok := s.radio.(module); {
	case ok:
		status.Firmware, status.ModuleStatus = m.Firmware(), ModuleStatus(m.ModuleStatus())
	case status.Transmitting:
		status.ModuleStatus = ModuleTransmitting
	case state.Connected:
		status.ModuleStatus = ModuleReceiving
	}
	status.ModuleStatusText = status.ModuleStatus.String()
	if _, switched := s.radio.(shack.PowerControl); !state.Connected && (status.Powered || !switched) {
		status.LinkError = linkError(state.Link).Error()
	}
	return status
}

func (s *Server) powerAtStart(ctx context.Context) error {
	if s.cfg.PowerOn {
		if err := s.powerOn(ctx, 0, 0); err != nil && ctx.Err() == nil {
			s.warn("%v", err)
		}
	}
	return nil
}

func (s *Server) powerOn(ctx context.Context, f shack.Frequency, squelch int) error {
	if s.isPowered() {
		return errAlreadyOn
	}
	return s.inTurn(ctx, time.After(powerTimeout), func(ctx context.Context) error {
		if s.isPowered() {
			return errAlreadyOn
		}
		return s.switchOn(ctx, f, squelch, time.Now().Add(linkWait))
	})
}

// switchOn and the other methods below that call the radio need the air.
func (s *Server) switchOn(ctx context.Context, f shack.Frequency, squelch int, linkDeadline time.Time) (err error) {
	s.note("=== Power On ===")
	power, switched := s.radio.(shack.PowerControl)
	if !switched {
		err = s.awaitLink(ctx, linkDeadline)
	}
	if err == nil {
		err = s.tune(ctx, cmp.Or(f, s.cfg.Frequency))
	}
	if err == nil {
		err = s.applySquelch(ctx, squelch)
	}
	if err == nil {
		err = s.applyVolume(ctx, s.status().Volume)
	}
	if err == nil && switched {
		if err = bounded(ctx, powerTimeout, func(ctx context.Context) error { return power.SetPower(ctx, true) }); err != nil {
			_ = bounded(s.grace, commandTimeout, func(ctx context.Context) error { return power.SetPower(ctx, false) }) // the first error says more
		}
	}
	if err != nil {
		return fmt.Errorf("power on failed: %w", err)
	}
	if switched {
		s.channel.restart()
	}
	s.locked(func() { s.powered = true })
	s.note("Radio powered on at %v", s.tuned())
	return nil
}

// powerOff always passes: it ends whatever uses the radio, and drops the queue.
func (s *Server) powerOff() error {
	s.offMu.Lock()
	defer s.offMu.Unlock()
	s.mu.Lock()
	inUse := s.powered || s.active != nil || len(s.waiting) > 0
	s.endSpell(errSwitchedOff)
	s.mu.Unlock()
	select {
	case s.air <- struct{}{}:
	case <-s.life.Done():
		return errStopping
	}
	defer s.free()
	inUse = inUse || s.isPowered()
	err := s.switchOff(s.grace)
	s.dropJobs(errSwitchedOff)
	s.locked(func() { s.spell, s.endSpell = context.WithCancelCause(s.life) })
	if err == nil && !inUse {
		return errAlreadyOff
	}
	return err
}

func (s *Server) switchOff(ctx context.Context) error {
	var stuck error
	if s.isKeyed() && ctx.Err() == nil && s.life.Err() == nil { // at a stop, the radio's Run makes the last try
		stuck = s.unkey()
	}
	if !s.isPowered() {
		return stuck
	}
	if power, ok := s.radio.(shack.PowerControl); ok {
		if err := bounded(ctx, commandTimeout, func(ctx context.Context) error { return power.SetPower(ctx, false) }); err != nil {
			return errors.Join(stuck, err)
		}
	}
	s.locked(func() { s.powered = false })
	s.note("=== Power Off ===")
	return stuck
}

func (s *Server) setFrequency(ctx context.Context, f shack.Frequency) error {
	return s.offAir(ctx, func(ctx context.Context) error {
		if !s.isPowered() {
			return errOff
		}
		return s.tune(ctx, f)
	})
}

func (s *Server) tune(ctx context.Context, f shack.Frequency) error {
	if s.isKeyed() {
		return errStuck
	}
	before := s.tuned()
	if control, ok := s.radio.(FrequencyControl); ok {
		if err := bounded(ctx, commandTimeout, func(ctx context.Context) error { return control.SetFrequency(ctx, f) }); err != nil {
			return fmt.Errorf("tuning to %v: %w", f, err)
		}
	}
	s.locked(func() { s.frequency, s.owed = f, 0 })
	if f != before {
		s.channel.restart()
		s.note("Frequency set to %v", f)
	}
	return nil
}

func (s *Server) applySquelch(ctx context.Context, level int) error {
	if control, ok := s.radio.(SquelchControl); ok {
		if err := bounded(ctx, commandTimeout, func(ctx context.Context) error { return control.SetSquelch(ctx, level) }); err != nil {
			return fmt.Errorf("squelch level %d: %w", level, err)
		}
	}
	s.locked(func() { s.squelch = level })
	return nil
}

func (s *Server) applyVolume(ctx context.Context, level int) error {
	if control, ok := s.radio.(VolumeControl); ok {
		if err := bounded(ctx, commandTimeout, func(ctx context.Context) error { return control.SetVolume(ctx, level) }); err != nil {
			return fmt.Errorf("volume level %d: %w", level, err)
		}
	}
	s.locked(func() { s.volume = level })
	return nil
}

// setLevel waits for the radio only if it is a Control; else nothing reaches it.
func setLevel[Control any](ctx context.Context, s *Server, apply func(context.Context, int) error, level int) error {
	if _, ok := s.radio.(Control); !ok {
		return apply(ctx, level)
	}
	return s.offAir(ctx, func(ctx context.Context) error { return apply(ctx, level) })
}
