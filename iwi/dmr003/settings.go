package dmr003

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi/dmr003/internal/wire"
)

const (
	bootPause = 50 * time.Millisecond
	bootPoll  = 500 * time.Millisecond
	bootTries = 10
	// channelGap is the least time between channel writes, as in the stock app.
	channelGap = time.Second
)

// SetFrequency tunes to 136 to 174 or 400 to 480 MHz. It is refused while keyed.
// A module that is off is given it at power-on.
func (c *Client) SetFrequency(ctx context.Context, f shack.Frequency) error {
	if !wire.InBand(f) {
		return fmt.Errorf("%w: the module works 136 to 174 and 400 to 480 MHz, not %v", shack.ErrInvalid, f)
	}
	return c.setChannel(ctx, func(s *State) { s.Frequency = f })
}

// SetSquelch takes a level from 0, which is open, to 9. It is refused while keyed.
// A module that is off is given it at power-on.
func (c *Client) SetSquelch(ctx context.Context, level int) error {
	if level < 0 || level > 9 {
		return fmt.Errorf("%w: squelch %d is not 0 to 9", shack.ErrInvalid, level)
	}
	return c.setChannel(ctx, func(s *State) { s.Squelch = level })
}

// SetVolume takes a speaker level from 0 to 15; some firmware rejects more than 9.
// A module that is off is given it at power-on.
func (c *Client) SetVolume(ctx context.Context, level int) error {
	if level < 0 || level > 15 {
		return fmt.Errorf("%w: volume %d is not 0 to 15", shack.ErrInvalid, level)
	}
	return c.set(ctx, func(s *State) { s.Volume = level }, func(s *session, _ State) error {
		_, err := s.ask(ctx, wire.Volume, byte(level))
		return err
	})
}

// set makes a change to the state once send has made it to the module, if that is on.
func (c *Client) set(ctx context.Context, change func(*State), send func(s *session, next State) error) error {
	if err := c.turn.take(ctx); err != nil {
		return err
	}
	defer c.turn.give()
	if s, err := c.ready(); err == nil {
		next := c.State()
		change(&next)
		if err := send(s, next); err != nil {
			return err
		}
	} else if !errors.Is(err, errOff) {
		return err
	}
	c.update(func(f *facts) { change(&f.State) })
	return nil
}

func (c *Client) setChannel(ctx context.Context, change func(*State)) error {
	return c.set(ctx, change, func(s *session, next State) error {
		if now := c.State(); next.Frequency == now.Frequency && next.Squelch == now.Squelch {
			return nil
		}
		if s.present() != nil {
			return shack.ErrTransmitting
		}
		ctx, end := within(ctx, s.ctx)
		defer end()
		if err := errors.Join(s.resume(), sleep(ctx, time.Until(s.tunedAt.Add(channelGap)))); err != nil {
			return err
		}
		if c.State().Status == StatusTransmitting { // keyed by another hand
			return shack.ErrTransmitting
		}
		if err := s.tune(next); err != nil {
			return err
		}
		if next.Volume != wire.ChannelVolume {
			s.suggest(wire.Volume, byte(next.Volume))
		}
		return nil
	})
}

// tune writes the channel. It cannot be abandoned: a module whose frequency is
// unknown must not be keyed, so one that does not answer is restarted.
func (s *session) tune(to State) error {
	channel := wire.Channel{Frequency: to.Frequency, Squelch: to.Squelch, LowPower: s.cfg.LowPower}
	_, err := s.ask(s.ctx, wire.SetChannel, channel.Payload()...)
	s.tunedAt = time.Now()
	if err == nil {
		return nil
	}
	err = fmt.Errorf("setting the channel: %w", err)
	if !errors.Is(err, shack.ErrRejected) {
		s.fail(err)
	}
	return err
}

// suggest sends a setting that the module can work without.
func (s *session) suggest(command, value byte) bool {
	_, err := s.ask(s.ctx, command, value)
	if err != nil && s.ctx.Err() == nil {
		s.cfg.Logger.Warn("a setting was not taken", "value", value, "error", err)
	}
	return err == nil
}

// start switches the module on and sets it up.
func (s *session) start() error {
	if s.key == nil {
		s.cfg.Logger.Warn("no PTT line: the module can only receive")
	}
	if err := s.boot(); err != nil {
		return err
	}
	if version, err := s.ask(s.ctx, wire.Version, 1); err == nil {
		name, _, _ := strings.Cut(string(version), "\x00")
		s.update(func(f *facts) { f.Firmware = strings.ToValidUTF8(name, "?") })
	}
	if err := s.turn.take(s.ctx); err != nil {
		return err
	}
	defer s.turn.give()
	state := s.State()
	if err := s.tune(state); err != nil {
		return err
	}
	s.suggest(wire.Interrupt, 3)
	s.suggest(wire.MicGain, byte(s.cfg.MicGain))
	if !s.suggest(wire.Volume, byte(state.Volume)) {
		state.Volume = wire.ChannelVolume
	}
	s.suggest(wire.Speaker, 1)
	s.suggest(wire.TXTimeout, byte((s.cfg.TXLimit+time.Second-1)/time.Second))
	if s.ctx.Err() != nil {
		return context.Cause(s.ctx)
	}
	s.session.Store(s)
	s.update(func(f *facts) { f.Connected, f.Err, f.Volume = true, nil, state.Volume })
	return nil
}

// boot gives the module power and asks until it says that it is ready.
func (s *session) boot() error {
	if err := s.setPower(s.ctx, true); err != nil {
		return err
	}
	if err := sleep(s.ctx, bootPause); err != nil {
		return err
	}
	for range bootTries {
		try, cancel := context.WithTimeout(s.ctx, bootPoll)
		_, err := s.ask(try, wire.Ready, 1)
		if err != nil {
			<-try.Done()
		}
		cancel()
		if err == nil || s.ctx.Err() != nil {
			s.booted.Store(true)
			return context.Cause(s.ctx)
		}
	}
	return fmt.Errorf("%w: the module on %s was not ready after %v", shack.ErrTimeout, s.control, bootTries*bootPoll)
}
