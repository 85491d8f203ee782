package pgxl

import (
	"context"
	"fmt"
	"slices"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgxl/internal/word"
)

// AmplifierSetup holds the general settings of a PGXL.
type AmplifierSetup struct {
	Nickname string
	// LEDIntensity runs from 0 to 255.
	LEDIntensity int
	FanMode      FanMode
	// Efficiency turns the maximum efficiency algorithm on.
	Efficiency bool
}

// Setup reads the general settings.
func (a *Amplifier) Setup(ctx context.Context) (AmplifierSetup, error) {
	if err := a.c.tell(ctx, "status"); err != nil {
		return AmplifierSetup{}, err
	}
	answer, err := a.c.ask(ctx, "setup read")
	if err != nil {
		return AmplifierSetup{}, err
	}
	s := a.State()
	return AmplifierSetup{
		Nickname: nickname(answer.text("nickname")), LEDIntensity: answer.whole("ledintens"),
		FanMode: s.FanMode, Efficiency: s.Efficiency != EfficiencyOff,
	}, nil
}

// SetSetup changes the general settings, but not the access code. They last until
// the next reboot unless [Amplifier.Save] follows.
func (a *Amplifier) SetSetup(ctx context.Context, s AmplifierSetup) error {
	if !slices.Contains([]FanMode{FanStandard, FanContest, FanBroadcast}, s.FanMode) {
		return invalid("fan mode", string(s.FanMode), "want STANDARD, CONTEST or BROADCAST")
	}
	if err := checkSetup(s.Nickname, "LED intensity", s.LEDIntensity, 0, 255); err != nil {
		return err
	}
	efficiency := "OFF"
	if s.Efficiency {
		efficiency = "AUTO"
	}
	return a.c.tell(ctx, "setup nickname=%s meffa=%s ledintens=%d fanmode=%s", word.Of(s.Nickname), efficiency, s.LEDIntensity, s.FanMode)
}

// Save stores the settings, which reboots the amplifier. It returns when the link
// has dropped, or with [shack.ErrTransmitting] if the amplifier is keyed.
func (a *Amplifier) Save(ctx context.Context) error { return a.c.save(ctx) }

// TunerSetup holds the general settings of a TGXL.
type TunerSetup struct {
	Nickname string
	// Backlight runs from 1 to 128.
	Backlight int
	// BypassOnReceiveA and BypassOnReceiveB take the network out of line between transmissions.
	BypassOnReceiveA, BypassOnReceiveB bool
	// PTTWhileTuningA and PTTWhileTuningB work the PTT output during a tune cycle.
	PTTWhileTuningA, PTTWhileTuningB bool
}

// Setup reads the general settings.
func (t *Tuner) Setup(ctx context.Context) (TunerSetup, error) {
	answer, err := t.c.ask(ctx, "setup read")
	return TunerSetup{
		Nickname: nickname(answer.text("nickname")), Backlight: answer.whole("backlight"),
		BypassOnReceiveA: answer.whole("bypass1") == 1, BypassOnReceiveB: answer.whole("bypass2") == 1,
		PTTWhileTuningA: answer.whole("tuneptt1") == 1, PTTWhileTuningB: answer.whole("tuneptt2") == 1,
	}, err
}

// SetSetup changes the general settings, but not the access code. They last until
// the next reboot unless [Tuner.Save] follows.
func (t *Tuner) SetSetup(ctx context.Context, s TunerSetup) error {
	if err := checkSetup(s.Nickname, "backlight", s.Backlight, 1, 128); err != nil {
		return err
	}
	return t.c.tell(ctx, "setup set nickname=%s backlight=%d bypass1=%d bypass2=%d tuneptt1=%d tuneptt2=%d",
		word.Of(s.Nickname), s.Backlight, bit(s.BypassOnReceiveA), bit(s.BypassOnReceiveB), bit(s.PTTWhileTuningA), bit(s.PTTWhileTuningB))
}

// Save stores the settings, and the tuner reboots if they need it. It fails with
// [shack.ErrTransmitting] if the tuner is keyed or tuning.
func (t *Tuner) Save(ctx context.Context) error { return t.c.save(ctx) }

func checkSetup(name, light string, level, low, high int) error {
	if clean := word.Of(name); clean == "" || len(clean) > 64 {
		return invalid("nickname", name, "want 1 to 64 bytes")
	}
	if level < low || level > high {
		return fmt.Errorf("%w: %s %d: want %d to %d", shack.ErrInvalid, light, level, low, high)
	}
	return nil
}

// CAT holds the settings of a TGXL's serial port to a radio.
type CAT struct {
	Input  Input
	Active bool
	// Protocol is "ICOM", "KENWOOD", "FT1000" or "FTDX".
	Protocol string
	Baud     int
	// Framing is data bits, parity and stop bits, such as "8N2".
	Framing string
	// CIVAddress is an Icom radio's.
	CIVAddress uint8
}

// CAT reads the serial port settings of an input.
func (t *Tuner) CAT(ctx context.Context, input Input) (CAT, error) {
	if err := input.check(); err != nil {
		return CAT{}, err
	}
	answer, err := t.c.ask(ctx, "catradio get ch=%d", input)
	return CAT{
		Input: input, Active: answer.whole("active") == 1, Protocol: answer.text("type"),
		Baud: answer.whole("baud"), Framing: answer.text("control"), CIVAddress: uint8(answer.whole("civ")),
	}, err
}

// SetCAT changes the serial port settings of an input, as [Tuner.SetSetup] does its own.
func (t *Tuner) SetCAT(ctx context.Context, c CAT) error {
	protocols := []string{"ICOM", "KENWOOD", "FT1000", "FTDX"}
	framings := []string{"8N1", "8N2", "9N1", "9N2", "8E1", "8E2", "8O1", "8O2"}
	switch {
	case c.Input.check() != nil:
		return c.Input.check()
	case !slices.Contains(protocols, c.Protocol):
		return invalid("CAT protocol", c.Protocol, fmt.Sprint("want one of ", protocols))
	case !slices.Contains(framings, c.Framing):
		return invalid("CAT framing", c.Framing, fmt.Sprint("want one of ", framings))
	case c.Baud <= 0:
		return fmt.Errorf("%w: %d baud: want more than 0", shack.ErrInvalid, c.Baud)
	}
	return t.c.tell(ctx, "catradio set ch=%d active=%d type=%s baud=%d control=%s civ=%d",
		c.Input, bit(c.Active), c.Protocol, c.Baud, c.Framing, c.CIVAddress)
}
