package elecraftsim

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/shackkit/shack"
)

// model is one kind of device.
type model struct {
	name, prefix, firmware string
	mode                   string // the tuner's mode when in line; empty without one
	antennas               int
	gain, volts            float64
	maxDrive, maxWatts     float64
	overdrive, noMatch     int // fault codes
	commands               map[string]command
}

// command is one name on the wire.
type command struct {
	get    func(s *Sim) string                 // the reply after the name
	set    func(s *Sim, c *client, arg string) // also takes the bare name if get is nil
	asleep bool                                // a KPA1500 takes it while off
}

// execute runs one command. What is unknown or malformed gets no answer.
func (s *Sim) execute(c *client, text string) {
	text = strings.ToUpper(strings.TrimSpace(text))
	body, prefixed := strings.CutPrefix(text, s.model.prefix)
	switch {
	case s.unreachable(c):
	case text == "":
		c.send(";")
	case !prefixed:
	case body == "I" && s.model != &kpa500:
		if s.cfg.BootBlock {
			c.send(s.model.prefix + strings.ToLower(s.model.name) + ";")
		} else {
			c.send(s.model.prefix + s.model.name + ";")
		}
	case !s.cfg.BootBlock:
		s.dispatch(c, body)
	}
}

func (s *Sim) dispatch(c *client, body string) {
	for end := len(body); end > 0; end-- {
		name, arg := body[:end], strings.TrimSpace(body[end:])
		cmd, known := s.model.commands[name]
		switch {
		case !known:
			continue
		case s.model == &kpa1500 && !s.state.Powered && !cmd.asleep:
		case arg == "" && cmd.get != nil:
			c.send(s.model.prefix + name + cmd.get(s) + ";")
		case cmd.set != nil:
			cmd.set(s, c, arg)
		}
		return
	}
}

// whole formats a reading as a whole number of at least that many digits.
func whole(width int, reading float64) string {
	return fmt.Sprintf("%0*d", width, int(math.Round(reading)))
}

func meter(width int, read func(s *Sim) float64) command {
	return command{get: func(s *Sim) string { return whole(width, read(s)) }}
}

func fixed(text string) command {
	return command{get: func(*Sim) string { return text }, asleep: true}
}

// action is a command without a value.
func action(do func(s *Sim, c *client)) command {
	return command{set: func(s *Sim, c *client, arg string) {
		if arg == "" {
			do(s, c)
		}
	}}
}

// upTo returns a setter for a number from 0 to high.
func upTo(high int64, set func(s *Sim, n int64)) func(*Sim, *client, string) {
	return func(s *Sim, _ *client, arg string) {
		if n, err := strconv.ParseUint(arg, 10, 63); err == nil && int64(n) <= high {
			set(s, int64(n))
		}
	}
}

// stored is a number that is only kept.
func stored(width int, high int64, field func(s *Sim) *int) command {
	return command{
		get: func(s *Sim) string { return whole(width, float64(*field(s))) },
		set: upTo(high, func(s *Sim, n int64) { *field(s) = int(n) }),
	}
}

func flag(read func(s *Sim) bool) func(*Sim) string {
	return func(s *Sim) string { return strconv.Itoa(digit(read(s))) }
}

// move works a relay after the lag, even if a later command undoes it. A KAT500
// ignores that while it is off, tuning or under RF; the amplifiers leave such
// care to their user.
func (s *Sim) move(f func()) {
	if s.model == &kat500 && (!s.state.Powered || s.state.Tuning || s.state.DriveWatts > 0) {
		return
	}
	s.moves = append(s.moves, relayMove{time.Now().Add(s.cfg.RelayLag), f})
	s.moveRelays()
}

// relayMove is a command that waits for its relay.
type relayMove struct {
	due time.Time
	do  func()
}

// moveRelays makes the next move when it is due.
func (s *Sim) moveRelays() {
	if len(s.moves) == 0 {
		return
	}
	s.after("relays", time.Until(s.moves[0].due), func() {
		next := s.moves[0]
		s.moves = s.moves[1:]
		next.do()
		s.moveRelays()
	})
}

func (s *Sim) moveTo(f shack.Frequency) { s.move(func() { s.tuneTo(f) }) }

// modeCommand takes one of the letters as the tuner's mode.
func modeCommand(letters string) command {
	return command{
		get: func(s *Sim) string { return s.state.Mode },
		set: func(s *Sim, _ *client, arg string) {
			if len(arg) == 1 && strings.Contains(letters, arg) {
				s.move(func() { s.selectMode(arg) })
			}
		},
	}
}

func (s *Sim) moveBypass(on bool) {
	s.move(func() { s.state.Bypassed = on || s.state.Mode == "B" })
}

// The commands that several models share.
var (
	firmwareCommand = command{get: func(s *Sim) string { return s.cfg.Firmware }, asleep: true}
	clearCommand    = action(func(s *Sim, _ *client) { s.clearFault() })
	tuningCommand   = command{get: flag(func(s *Sim) bool { return s.state.Tuning })}
	celsiusCommand  = meter(3, func(s *Sim) float64 { return s.state.Celsius })
	bandCommand     = command{
		get: func(s *Sim) string { return whole(2, float64(s.state.Band-shack.Band160m)) },
		set: upTo(10, func(s *Sim, n int64) {
			s.move(func() { s.selectBand(shack.Band160m + shack.Band(n)) })
		}),
	}
	antennaCommand = command{
		get: func(s *Sim) string { return strconv.Itoa(s.state.Antenna) },
		set: upTo(32, func(s *Sim, n int64) { s.move(func() { s.selectAntenna(int(n)) }) }),
	}
	operateCommand = command{
		get: flag(func(s *Sim) bool { return s.state.Operate }),
		set: upTo(1, func(s *Sim, n int64) { s.move(func() { s.operate(n == 1) }) }),
	}
	powered = flag(func(s *Sim) bool { return s.state.Powered })
)
