package elecraft

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/shackkit/shack"
)

// Limits of a client's command text.
const (
	maxCommandText = 256
	maxCommands    = 16
)

// writable is a command that clients may send. Their text is only ever parsed:
// what reaches the device is written by the typed setters.
type writable struct {
	form form
	want string // what form takes, in words
	// command returns the command for a value.
	command func(n int) shack.Command
}

// readOnlyError has the wording that clients of the WebSocket API expect.
type readOnlyError string

func (e readOnlyError) Error() string { return "Command '" + string(e) + "' is read-only" }
func (readOnlyError) Unwrap() error   { return shack.ErrInvalid }

// switching is a writable that can move a relay in the RF path.
func switching(form form, want string, set func(ctx context.Context, n int) error) writable {
	return writable{form, want, func(n int) shack.Command {
		return shack.Command{Switches: true, Send: func(ctx context.Context) error { return set(ctx, n) }}
	}}
}

// onOff is a writable whose 1 can move a relay and whose 0 always passes.
func onOff(offIsStandby bool, set func(ctx context.Context, on bool) error) writable {
	return writable{flag, "0 or 1", func(n int) shack.Command {
		on := n == 1
		return shack.Command{Switches: on, Standby: !on && offIsStandby, Send: func(ctx context.Context) error { return set(ctx, on) }}
	}}
}

func bandCommand(device shack.Follower) writable {
	return switching(bandNumber, "00 to 10", func(ctx context.Context, n int) error { return device.Follow(ctx, bandOf(n), 0) })
}

func clearCommand(device shack.FaultClearer, switches bool) writable {
	return writable{bare, "no value", func(int) shack.Command { return shack.Command{Switches: switches, Send: device.ClearFault} }}
}

func (c *core[S]) parseCommand(text string, list map[string]writable) (shack.Command, error) {
	if len(text) > maxCommandText {
		return shack.Command{}, fmt.Errorf("%w: the command is longer than %d bytes", shack.ErrInvalid, maxCommandText)
	}
	if c.onlySwitchesOn(text) && c.hub.Get().shared().Powered {
		// Nothing is sent, so this may pass under RF.
		return shack.Command{Send: func(context.Context) error { return nil }}, nil
	}
	var all shack.Command
	var steps []func(context.Context) error
	for part := range strings.SplitSeq(text, ";") {
		if part = strings.TrimSpace(part); part == "" {
			continue
		}
		one, err := c.parseOne(part, list)
		if err != nil {
			return shack.Command{}, err
		}
		all.Switches, all.Standby = all.Switches || one.Switches, all.Standby || one.Standby
		steps = append(steps, one.Send)
	}
	if len(steps) == 0 || len(steps) > maxCommands {
		return shack.Command{}, fmt.Errorf("%w: %d commands: want 1 to %d", shack.ErrInvalid, len(steps), maxCommands)
	}
	all.Send = func(ctx context.Context) error {
		for _, send := range steps {
			if err := send(ctx); err != nil {
				return err
			}
		}
		return nil
	}
	return all, nil
}

func (c *core[S]) onlySwitchesOn(text string) bool {
	return strings.EqualFold(strings.Trim(text, "; "), pick(c.amplifier, "^ON1", "PS1"))
}

func (c *core[S]) parseOne(part string, list map[string]writable) (shack.Command, error) {
	invalid := func(cause string) (shack.Command, error) {
		return shack.Command{}, fmt.Errorf("%w: command %q: %s", shack.ErrInvalid, part, cause)
	}
	if strings.ContainsFunc(part, func(r rune) bool { return r < ' ' || r > '~' }) {
		return invalid("only printable ASCII is allowed")
	}
	body, caret := strings.CutPrefix(strings.ToUpper(part), "^")
	if caret != (c.prefix != "") {
		return invalid(c.name + pick(caret, " commands have no ^ prefix", " commands start with ^"))
	}
	name, arg := splitCommand(body, list)
	w, listed := list[name]
	switch {
	case name == "":
		return invalid("it has no name")
	case !listed:
		return shack.Command{}, readOnlyError(name)
	}
	if v, ok := w.form([]byte(arg)); ok {
		return w.command(v.n), nil
	}
	if arg != "" {
		return invalid(name + " takes " + w.want)
	}
	return shack.Command{Send: func(ctx context.Context) error {
		if err := c.refresh(ctx, c.prefix+name); !errors.Is(err, errOff) {
			return err
		}
		return nil
	}}, nil
}

// splitCommand cuts after the leading letters, or before the last of them if
// that one is the value, as in MDA.
func splitCommand(body string, list map[string]writable) (name, arg string) {
	end := len(body) - len(strings.TrimLeft(body, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
	if _, whole := list[body[:end]]; !whole && end > 0 {
		if _, listed := list[body[:end-1]]; listed {
			end--
		}
	}
	return body[:end], strings.TrimSpace(body[end:])
}

// antennaSwitch is a device that can also step to its next antenna.
type antennaSwitch interface {
	shack.AntennaControl
	NextAntenna(ctx context.Context) error
}

func antennaCommand(device antennaSwitch, last int) writable {
	want := fmt.Sprintf("1 to %d, or 0 for the next", last)
	return switching(number(0, last), want, func(ctx context.Context, n int) error {
		if n == 0 {
			return device.NextAntenna(ctx)
		}
		return device.SetAntenna(ctx, n)
	})
}
