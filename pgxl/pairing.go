package pgxl

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgxl/internal/word"
)

// PTTSource is where a paired input takes its key from.
type PTTSource string

// The sources.
const (
	PTTLAN PTTSource = "LAN"
	// PTTRCA is the key line. Only a TGXL is known to take this word.
	PTTRCA PTTSource = "RCA"
)

// Pairing ties an input of a device to a FlexRadio, real or emulated.
type Pairing struct {
	Input Input
	// Serial is the radio's. It is empty if the input is not paired.
	Serial string
	// Antenna is the radio's port that leads to the input; empty means "ANT1".
	Antenna string
	// PTT defaults to [PTTLAN].
	PTT PTTSource
}

// Pairing reads the pairing of an input.
func (a *Amplifier) Pairing(ctx context.Context, input Input) (Pairing, error) {
	return a.c.pairing(ctx, input)
}

// Pair sets pairings, and then does what [Amplifier.Save] does: the amplifier reboots.
func (a *Amplifier) Pair(ctx context.Context, pairings ...Pairing) error {
	return a.c.pair(ctx, pairings)
}

// Unpair ends the pairing of inputs, and then does what [Amplifier.Save] does.
func (a *Amplifier) Unpair(ctx context.Context, inputs ...Input) error {
	return a.c.unpair(ctx, inputs)
}

// Pairing reads the pairing of an input.
func (t *Tuner) Pairing(ctx context.Context, input Input) (Pairing, error) {
	return t.c.pairing(ctx, input)
}

// Pair sets pairings, and then does what [Tuner.Save] does.
func (t *Tuner) Pair(ctx context.Context, pairings ...Pairing) error { return t.c.pair(ctx, pairings) }

// Unpair ends the pairing of inputs, and then does what [Tuner.Save] does.
func (t *Tuner) Unpair(ctx context.Context, inputs ...Input) error { return t.c.unpair(ctx, inputs) }

func (c *client) pairing(ctx context.Context, input Input) (Pairing, error) {
	p, active, err := c.readPairing(ctx, input)
	if !active {
		p.Serial = ""
	}
	return p, err
}

// readPairing also returns the serial number that an unpaired input still holds.
func (c *client) readPairing(ctx context.Context, input Input) (p Pairing, active bool, err error) {
	if err := input.check(); err != nil {
		return p, false, err
	}
	command, antenna, ptt := "flexradio read=%v", "txant", "ptt"
	if c.model == TunerGeniusXL {
		command, antenna, ptt = "flexradio get ch=%d", "antenna", "source"
	}
	answer, err := c.ask(ctx, command, input)
	if err != nil {
		return p, false, err
	}
	if answer.text("active") == "" {
		return p, false, fmt.Errorf("%w: the pairing is not understood: %.80q", shack.ErrRejected, answer.Body)
	}
	p = Pairing{Input: input, Serial: answer.text("serial"), Antenna: answer.text(antenna), PTT: PTTSource(answer.text(ptt))}
	return p, answer.text("active") == "1", nil
}

func (c *client) pair(ctx context.Context, pairings []Pairing) error {
	antennas := []string{"", "ANT1", "ANT2"}
	if c.model == TunerGeniusXL {
		antennas = append(antennas, "XVRT")
	}
	for _, p := range pairings {
		switch {
		case p.Input.check() != nil:
			return p.Input.check()
		case p.Serial == "" || len(p.Serial) > 64 || word.Of(p.Serial) != p.Serial:
			return invalid("pairing", p.Serial, "want the radio's serial number, such as 1234-5678-9012-3456")
		case !slices.Contains(antennas, p.Antenna):
			return invalid("pairing", p.Antenna, fmt.Sprintf("want an antenna of %v", antennas[1:]))
		case !slices.Contains([]PTTSource{"", PTTLAN, PTTRCA}, p.PTT):
			return invalid("pairing", string(p.PTT), "want LAN or RCA")
		}
	}
	return c.writePairings(ctx, pairings, true)
}

func (c *client) unpair(ctx context.Context, inputs []Input) error {
	var pairings []Pairing
	for _, input := range inputs {
		p, _, err := c.readPairing(ctx, input)
		if err != nil {
			return err
		}
		pairings = append(pairings, p)
	}
	return c.writePairings(ctx, pairings, false)
}

func (c *client) writePairings(ctx context.Context, pairings []Pairing, active bool) error {
	if len(pairings) == 0 {
		return fmt.Errorf("%w: no input is named", shack.ErrInvalid)
	}
	if err := c.idle(ctx); err != nil {
		return err
	}
	command := "flexradio ampslice=%v serial=%s txant=%s ptt=%s active=%d"
	if c.model == TunerGeniusXL {
		command = "flexradio set ch=%[1]d active=%[5]d serial=%[2]s antenna=%[3]s source=%[4]s"
	}
	for _, p := range pairings {
		if err := c.tell(ctx, command, p.Input, p.Serial, cmp.Or(p.Antenna, "ANT1"), cmp.Or(p.PTT, PTTLAN), bit(active)); err != nil {
			return err
		}
	}
	return c.save(ctx)
}
