package xpa

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/shackkit/shack"
)

const (
	bandNotSet   = "TX blocked as band is not set"
	maxFrequency = 300_000 * shack.MHz
)

// ErrWrongMode means that a command was refused because of the mode, hybrid or serialonly.
var ErrWrongMode = errors.New("not in this mode")

var (
	errNotRigctl  = fmt.Errorf("%w: rigctl is not current mode", ErrWrongMode)
	errSerialOnly = fmt.Errorf("%w: serialonly is on", ErrWrongMode)
	errNoCommand  = fmt.Errorf("%w: no such command", shack.ErrInvalid)
)

// Remote is one connection over which commands come, and so the way for a program
// to command a controller of its own. It is safe for concurrent use.
type Remote struct {
	c   *Controller
	api Mode
}

// Attach returns a remote for a connection on an API: [ModeHTTP], [ModeMQTT] or
// [ModeSerial]. Close it when the connection ends.
func (c *Controller) Attach(api Mode) *Remote {
	if api == ModeMQTT {
		c.tell("MQTT connected")
	}
	return &Remote{c, api}
}

// Close releases the amplifier or rig that this remote keyed.
func (r *Remote) Close() error {
	r.c.update(func() {
		if r.c.holder == r {
			r.c.breakOff()
		}
	})
	r.release()
	return nil
}

// release ends this remote's transmission in the ordinary way, tail included.
func (r *Remote) release() {
	r.c.update(func() {
		if r.c.holder == r {
			r.c.holder = nil
		}
	})
	r.c.releaseRig(context.Background(), r)
}

// Do carries out a command that all three APIs have, such as "setband" with "20":
// setmode, sethybrid, setstate, setband, setfreq, setrigmode, setrigctlfreq,
// setrigctlmode or setrigctlptt. A failure is logged too. After
// [shack.ErrInvalid] or [ErrWrongMode] nothing has changed.
func (r *Remote) Do(ctx context.Context, command, value string) error {
	return r.logged(command, r.do(ctx, command, strings.TrimSpace(value)))
}

func (r *Remote) logged(command string, err error) error {
	if err != nil {
		r.c.log.Warn("command refused", "api", r.api, "command", fmt.Sprintf("%.40s", command), "error", err)
	}
	return err
}

func (r *Remote) do(ctx context.Context, command, value string) error {
	if err := r.gate(r.c.State(), command); err != nil {
		return err
	}
	c := r.c
	switch command {
	case "setmode":
		return with(parseMode(value))(func(mode Mode) error { return c.setMode(ctx, mode) })
	case "sethybrid":
		return with(parseChoice("hybrid", value, "true", "false"))(func(on bool) error { return c.setHybrid(ctx, on) })
	case "setstate":
		return with(parseChoice("state", value, "tx", "rx"))(r.setState)
	case "setband":
		return with(parseAPIBand(value))(func(b Band) error { return r.report(func(s *State) { s.Band = b }) })
	case "setfreq":
		return with(parseHertz(value))(func(f shack.Frequency) error {
			return r.report(func(s *State) { s.Frequency, s.Band = f, BandAt(f) })
		})
	case "setrigmode":
		return with(value, checkRigMode(value))(func(name string) error { return r.report(func(s *State) { s.RigMode = name }) })
	case "setrigctlfreq":
		return with(parseHertz(value))(func(f shack.Frequency) error { return c.setRigFrequency(ctx, f) })
	case "setrigctlmode":
		return with(value, checkRigMode(value))(func(name string) error {
			return c.workRig(ctx, func(ctx context.Context, rig Rig) error { return rig.SetMode(ctx, shack.Mode(name)) })
		})
	case "setrigctlptt":
		return with(parseChoice("ptt", value, "1", "0"))(func(on bool) error { return r.setRigPTT(ctx, on) })
	}
	return errNoCommand
}

// with hands a parsed value on, unless parsing failed.
func with[T any](value T, err error) func(use func(T) error) error {
	return func(use func(T) error) error {
		if err != nil {
			return err
		}
		return use(value)
	}
}

// gate refuses a command that the state does not allow on this API.
func (r *Remote) gate(s State, command string) error {
	if s.SerialOnly && r.api != ModeSerial {
		return errSerialOnly
	}
	disabled := s.Mode != r.api || !r.api.commanded()
	switch command {
	case "setstate":
		if disabled || s.Hybrid && !s.SerialOnly {
			return fmt.Errorf("%w: %s control disabled or hybrid is enabled", ErrWrongMode, strings.ToUpper(string(r.api)))
		}
	case "setband", "setfreq", "setrigmode":
		if disabled {
			return fmt.Errorf("%w: %s control disabled", ErrWrongMode, strings.ToUpper(string(r.api)))
		}
	case "setrigctlfreq", "setrigctlmode", "setrigctlptt":
		if s.Mode != ModeRigctl {
			return errNotRigctl
		}
	}
	return nil
}

// report takes the API's word for how the radio is set, if the mode still allows.
func (r *Remote) report(change func(*State)) (err error) {
	r.c.update(func() {
		if err = r.gate(r.c.now.State, "setband"); err == nil {
			change(&r.c.now.State)
		}
	})
	return err
}

func (r *Remote) setState(tx bool) (err error) {
	c := r.c
	c.update(func() {
		if err = r.gate(c.now.State, "setstate"); err != nil {
			return
		}
		if !tx || !c.now.Transmitting { // a key-down that was cut must end before the next
			c.holder = nil
			c.settle()
		}
		if !tx {
			return
		}
		if err = c.refuseTX(); err == nil {
			c.holder = r
		} else if c.now.BlockSeconds == 0 {
			c.say(bandNotSet)
		}
	})
	return err
}

func (c *Controller) refuseTX() error {
	switch {
	case c.now.BlockSeconds > 0:
		return fmt.Errorf("%w: TX is blocked for %d s after the limit", shack.ErrRejected, c.now.BlockSeconds)
	case c.now.Band == 0:
		return fmt.Errorf("%w: %s", shack.ErrRejected, bandNotSet)
	}
	return nil
}

func (r *Remote) setRigPTT(ctx context.Context, on bool) error {
	if !on { // it is owed whether or not the caller waits
		ctx = context.WithoutCancel(ctx)
	}
	return r.c.workRig(ctx, func(ctx context.Context, rig Rig) error {
		if on {
			return r.c.keyRig(ctx, rig, r)
		}
		r.c.tell("rigctlptt: 0")
		return r.c.unkeyRig(ctx)
	})
}

func parseChoice(name, text, yes, no string) (bool, error) {
	if text != yes && text != no {
		return false, fmt.Errorf("%w: %s %.40q: want %s or %s", shack.ErrInvalid, name, text, yes, no)
	}
	return text == yes, nil
}

func parseHertz(text string) (shack.Frequency, error) {
	f, err := shack.ParseFrequency(text, shack.Hz)
	if err != nil || f < shack.KHz || f > maxFrequency {
		return 0, fmt.Errorf("%w: freq %.40q: want a frequency in Hz, such as 14074000", shack.ErrInvalid, text)
	}
	return f, nil
}

func checkRigMode(name string) error {
	if !isWord(name, "-_+/", 16) {
		return fmt.Errorf("%w: mode %.40q: want a name such as USB, of up to 16 letters and digits", shack.ErrInvalid, name)
	}
	return nil
}

// isWord reports whether text is 1 to limit ASCII letters, digits and marks.
func isWord(text, marks string, limit int) bool {
	return text != "" && len(text) <= limit && !strings.ContainsFunc(text, func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') && !strings.ContainsRune(marks, r)
	})
}
