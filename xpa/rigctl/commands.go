package rigctl

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/rig"
)

// SetPTT keys or unkeys the radio, and returns once the state shows it. A
// key-down that fails, or whose context ends first, is followed by an unkey, as is
// one that stands when the client ends or reconnects. An unkey is sent even if
// ctx has ended.
func (c *Client) SetPTT(ctx context.Context, on bool) error {
	return c.rig.SetPTT(ctx, on, func(s State) bool { return !s.ReportsPTT })
}

// SetFrequency tunes the VFO being listened to, and returns once the state shows
// it. Under RF it fails with [shack.ErrTransmitting].
func (c *Client) SetFrequency(ctx context.Context, f shack.Frequency) error {
	if err := rig.CheckFrequency(f, 12); err != nil {
		return err
	}
	return c.rig.Set(ctx, setting("F", strconv.FormatInt(int64(f), 10)), func(s State) bool { return rig.Near(s.Frequency, f) })
}

var hamlibModes = map[shack.Mode]string{
	shack.ModeCWReverse: "CWR", shack.ModeRTTYReverse: "RTTYR", shack.ModeDataLSB: "PKTLSB", shack.ModeDataUSB: "PKTUSB",
}

// SetMode sets the mode with its default passband, as [Client.SetFrequency] sets
// the frequency. A mode that is not one of shack's constants is sent as it is
// spelt, so shack.Mode("DigiU") reaches a server that calls it so.
func (c *Client) SetMode(ctx context.Context, mode shack.Mode) error {
	name := cmp.Or(hamlibModes[mode], string(mode))
	if !isWord(name) {
		return fmt.Errorf("%w: %q is not a mode", shack.ErrInvalid, name)
	}
	return c.rig.Set(ctx, setting("M", name, "0"), func(s State) bool { return s.Mode == shack.ParseMode(name) })
}

func setting(name string, args ...string) func(context.Context, *session) error {
	return func(ctx context.Context, s *session) error {
		_, err := s.exchange(ctx, name, 0, args...)
		s.tuning, s.mode = rig.Due{}, rig.Due{}
		return err
	}
}

// shapes gives the number of arguments and of reply lines of each raw command.
// The server reads words, not lines, so a word too many would run as a command.
var shapes = map[string]struct{ args, lines int }{
	"f": {0, 1}, "m": {0, 2}, "t": {0, 1}, "s": {0, 2}, "i": {0, 1}, "x": {0, 2}, "v": {0, 1},
	"j": {0, 1}, "z": {0, 1}, "l": {1, 1}, "u": {1, 1},
	"F": {1, 0}, "M": {2, 0}, "S": {2, 0}, "I": {1, 0}, "X": {2, 0}, "J": {1, 0}, "Z": {1, 0}, "L": {2, 0},
}

// Command sends one of rigctld's short commands, such as "l RFPOWER" or
// "S 1 VFOB", and returns the lines of its reply, of which a setting has none.
// It takes f m t s i x v j z l u and F M S I X J Z L, and adds the VFO where the
// server wants one. It keys nothing, and refuses a setting under RF.
func (c *Client) Command(ctx context.Context, text string) ([]string, error) {
	words := strings.Split(strings.Trim(text, " "), " ")
	name, args := words[0], words[1:]
	shape, known := shapes[name]
	if !known {
		return nil, fmt.Errorf("%w: %q is not a command that can be sent raw", shack.ErrInvalid, name)
	}
	if len(args) != shape.args {
		return nil, fmt.Errorf("%w: %s takes %d arguments, not %d", shack.ErrInvalid, name, shape.args, len(args))
	}
	for _, arg := range args {
		if !isWord(arg) {
			return nil, fmt.Errorf("%w: %q is not a name or a number", shack.ErrInvalid, arg)
		}
	}
	if shape.lines == 0 {
		return nil, c.rig.Set(ctx, setting(name, args...), func(State) bool { return true })
	}
	var lines []string
	err := c.rig.Do(ctx, func(ctx context.Context, s *session) (err error) {
		lines, err = s.exchange(ctx, name, shape.lines, args...)
		return err
	})
	if err != nil {
		return nil, err
	}
	return lines, nil
}

func isWord(text string) bool {
	const allowed = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-."
	return text != "" && len(text) <= 32 && strings.Trim(text, allowed) == ""
}
