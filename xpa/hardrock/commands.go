package hardrock

import (
	"context"
	"fmt"

	"github.com/shackkit/shack"
)

// Follow selects band, and the tuner's segment for f, and returns once the
// amplifier has reported the band. [shack.NoBand] stops it amplifying, and so
// does a band above 6 m, which gives [shack.ErrInvalid]. As the amplifier stores
// its band in EEPROM, only changes are sent.
func (c *Client) Follow(ctx context.Context, band shack.Band, f shack.Frequency) error {
	if band != shack.NoBand && bandNumber(band) == noBandNumber {
		if err := c.Follow(ctx, shack.NoBand, 0); err != nil {
			return err
		}
		return fmt.Errorf("%w: the amplifier has no %s band", shack.ErrInvalid, band)
	}
	return c.command(ctx, func(ctx context.Context, s *session) error {
		settings, wanted := "", segment(band, f)
		if s.unsure || s.State().Band != band {
			settings, s.segment = bandCommand(band), 0
		}
		if wanted != 0 && wanted != s.segment {
			settings, s.segment = settings+frequencyCommand(f), 0
		}
		if settings == "" {
			return nil
		}
		err := s.set(ctx, settings, func(now State) bool { return now.Band == band })
		if err == nil {
			s.segment = wanted
		}
		return err
	})
}

// SetOperate selects the keying mode OFF, or else the one in which the amplifier
// last amplified: PTT unless it was seen in COR. It returns once the amplifier
// has reported the mode, which it cannot do while it transmits.
func (c *Client) SetOperate(ctx context.Context, on bool) error {
	return c.command(ctx, func(ctx context.Context, s *session) error {
		setting, wanted := "HRMD0;", KeyingOff
		switch {
		case !s.unsure && s.State().Keying.amplifies() == on:
			return nil
		case on && c.usesCOR.Load():
			setting, wanted = "HRMD2;", KeyingCOR
		case on:
			setting, wanted = "HRMD1;", KeyingPTT
		}
		return s.set(ctx, setting, func(now State) bool { return now.Keying == wanted })
	})
}
