// Package persona shows any amplifier to a FlexRadio as a Power Genius XL, and
// any tuner as a Tuner Genius XL, so that SmartSDR displays and works them.
//
// Make one with [NewAmplifier] or [NewTuner] and call its Serve. A radio holds
// one such device per connection, so each persona needs a [smartsdr.Client] of
// its own. A persona reads its device but commands it only through [Controls].
// It creates no interlock and keys nothing itself.
//
// The Genius ports have no password, so they serve only local networks unless
// [Config.Access] allows more.
package persona

import (
	"cmp"
	"context"
	"log/slog"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/pgxl/internal/word"
)

// Controls carries out what the operator asks for, under the station's safety
// rules. Each method returns soon after its context ends. The text of an error
// is shown to the operator. It will gain no methods: later controls get interfaces
// of their own.
type Controls interface {
	// SetOperate puts the amplifier in operate or standby.
	SetOperate(ctx context.Context, on bool) error
	// SetBypass takes the tuner out of line, or puts it back.
	SetBypass(ctx context.Context, on bool) error
	// SetAntenna selects an antenna, counted from 1.
	SetAntenna(ctx context.Context, antenna int) error
	// Tune runs a whole tune cycle, carrier included. Ending ctx aborts it.
	Tune(ctx context.Context) error
}

// Config holds the settings of a persona. The zero value works. Characters that
// a protocol cannot carry are dropped.
type Config struct {
	// Nickname names the device in toasts and to Genius clients; empty means
	// "Amplifier" or "Tuner".
	Nickname string
	// Serial is the serial number shown; empty means "shack-" and the nickname.
	Serial string
	// Antennas are the radio's ports that the device is wired to; empty means
	// ANT1 and ANT2. SmartSDR tunes only on these.
	Antennas []string
	// Announce sends a Genius discovery datagram once a second. The radio and
	// SmartSDR do not need it.
	Announce bool
	// AnnounceTo lists who is told, as "host" or "host:port". Empty means the
	// broadcast address of each interface.
	AnnounceTo []string
	// Access says which peers are served. Its token and origins do not apply.
	Access shack.Access
	// Logger gets refusals, and commands at debug level; nil means silent.
	Logger *slog.Logger
}

// maxSerial is the longest serial number that a radio takes.
const maxSerial = 64

func (c Config) withDefaults(nickname string) Config {
	c.Nickname = cmp.Or(strings.TrimSpace(smartsdr.CleanText(c.Nickname)), nickname)
	c.Serial = cmp.Or(cleanWord(c.Serial), cleanWord("shack-"+c.Nickname))
	c.Serial = strings.ToValidUTF8(c.Serial[:min(len(c.Serial), maxSerial)], "")
	var antennas []string
	for _, name := range c.Antennas {
		if name = strings.ToUpper(cleanWord(name)); name != "" {
			antennas = append(antennas, name)
		}
	}
	if c.Antennas = antennas; antennas == nil {
		c.Antennas = []string{"ANT1", "ANT2"}
	}
	c.Logger = logs.OrSilent(c.Logger)
	return c
}

// cleanWord makes text safe as a value in both protocols.
func cleanWord(text string) string { return word.Of(smartsdr.CleanWord(text)) }
