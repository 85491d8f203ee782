package tci

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shackkit/shack"
)

// SetPower switches the radio on or off. This and the other setters are
// shorthand for [Client.Send], which takes every command.
func (c *Client) SetPower(ctx context.Context, on bool) error {
	if on {
		return c.Send(ctx, Message{Command: CmdStart})
	}
	return c.Send(ctx, Message{Command: CmdStop})
}

// SetFrequency tunes a VFO.
func (c *Client) SetFrequency(ctx context.Context, receiver int, vfo Channel, f shack.Frequency) error {
	return c.Send(ctx, Message{Command: CmdVFO, Receiver: receiver, Channel: vfo, Frequency: f})
}

// SetCenter moves the panorama and the IQ stream.
func (c *Client) SetCenter(ctx context.Context, receiver int, f shack.Frequency) error {
	return c.Send(ctx, Message{Command: CmdCenter, Receiver: receiver, Frequency: f})
}

// SetMode selects a mode, under the name that the server has for it.
func (c *Client) SetMode(ctx context.Context, receiver int, mode shack.Mode) error {
	name, err := modeName(c.State().Modes, mode)
	if err != nil {
		return err
	}
	return c.Send(ctx, Message{Command: CmdMode, Receiver: receiver, Mode: strings.ToLower(name)})
}

func modeName(names []string, mode shack.Mode) (string, error) {
	if len(names) == 0 && mode != "" {
		return string(mode), nil
	}
	mode = shack.ParseMode(string(mode))
	sideband := map[shack.Mode]shack.Mode{shack.ModeCW: "CWU", shack.ModeCWReverse: "CWL"}[mode]
	for _, want := range []shack.Mode{mode, sideband} {
		// Thetis lists NFM and then FM, and reports FM.
		for _, name := range slices.Backward(names) {
			if shack.ParseMode(name) == want {
				return name, nil
			}
		}
	}
	return "", fmt.Errorf("%w: mode %q: the radio has %s", shack.ErrInvalid, mode, strings.Join(names, ", "))
}

// SetFilter sets the passband, which is negative below the carrier.
func (c *Client) SetFilter(ctx context.Context, receiver int, passband Range) error {
	if passband.Low >= passband.High {
		return fmt.Errorf("%w: a passband from %d to %d Hz", shack.ErrInvalid, passband.Low, passband.High)
	}
	return c.Send(ctx, Message{Command: CmdFilter, Receiver: receiver, Frequency: passband.Low, High: passband.High})
}

// SetSplit has the transmitter use [VFOB], or [VFOA] again.
func (c *Client) SetSplit(ctx context.Context, receiver int, on bool) error {
	return c.Send(ctx, Message{Command: CmdSplit, Receiver: receiver, On: on})
}

// SetRIT sets the receiver's offset. 0 turns it off.
func (c *Client) SetRIT(ctx context.Context, receiver int, offset shack.Frequency) error {
	return c.setOffset(ctx, CmdRIT, Message{Command: CmdRITOffset, Receiver: receiver, Frequency: offset})
}

// SetXIT sets the transmitter's offset. 0 turns it off.
func (c *Client) SetXIT(ctx context.Context, receiver int, offset shack.Frequency) error {
	return c.setOffset(ctx, CmdXIT, Message{Command: CmdXITOffset, Receiver: receiver, Frequency: offset})
}

func (c *Client) setOffset(ctx context.Context, enable Command, offset Message) error {
	if offset.Frequency != 0 {
		if err := c.Send(ctx, offset); err != nil {
			return err
		}
	}
	return c.Send(ctx, Message{Command: enable, Receiver: offset.Receiver, On: offset.Frequency != 0})
}

// SetDrive sets the transmit power, from 0 to 100 percent.
func (c *Client) SetDrive(ctx context.Context, receiver, percent int) error {
	return c.Send(ctx, Message{Command: CmdDrive, Receiver: receiver, Value: percent})
}

// SetTuneDrive sets the power of the tune carrier, from 0 to 100 percent.
func (c *Client) SetTuneDrive(ctx context.Context, receiver, percent int) error {
	return c.Send(ctx, Message{Command: CmdTuneDrive, Receiver: receiver, Value: percent})
}

// SetMeters asks for the signal and power readings once per period, from 30 ms to
// 1 s, for the life of this link. 0 stops them.
func (c *Client) SetMeters(ctx context.Context, period time.Duration) error {
	if period != 0 && (period < 30*time.Millisecond || period > time.Second) {
		return fmt.Errorf("%w: a period of %v: want 30ms to 1s", shack.ErrInvalid, period)
	}
	m := Message{Command: CmdRXSensorsEnable, On: period != 0, Value: int(period.Milliseconds())}
	if err := c.Send(ctx, m); err != nil {
		return err
	}
	m.Command = CmdTXSensorsEnable
	return c.Send(ctx, m)
}

// SendCW has the radio send text in Morse, and returns at once. In the text, ">"
// and "<" change the speed by 5 words per minute, and "|SK|" is a prosign.
// Closing the client stops the sending.
func (c *Client) SendCW(ctx context.Context, receiver int, text string) error {
	return c.Send(ctx, Message{Command: CmdCWText, Receiver: receiver, Text: text})
}

// StopCW ends the sending of Morse, even if ctx has ended.
func (c *Client) StopCW(ctx context.Context) error { return c.Send(ctx, Message{Command: CmdCWStop}) }
