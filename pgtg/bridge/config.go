// Package bridge is the engine that lets any radio drive any amplifier and
// tuner. It holds the station's safety rules and knows no protocol.
//
// Name the parts in a [Config], make an [Engine] with [New], and call
// [Engine.Run]. [Engine.Watch] shows the station at work. Give commands through
// the engine, not the drivers, so that none switches under RF.
//
// The rules:
//
//  1. A radio with an interlock hears "ready" only after the amplifier is on
//     the transmit band and has confirmed its key, within 400 ms.
//  2. With the amplifier in standby, off, unreachable, or not meant for this
//     band or antenna, the radio transmits barefoot.
//  3. The amplifier is unkeyed when RF has ended, and on loss of the radio,
//     stop or panic.
//  4. Nothing switches under RF. After a band change or a fault the amplifier
//     is out of line for the rest of the transmission.
//  5. Devices follow the transmit frequency.
//  6. Only a fresh key-down keys: never a start or a reconnect.
//  7. Tuning is done with the amplifier out of line, and ends within 30 s.
//  8. A transmission is cut at the TX limit, and the next ones blocked.
//  9. Behind a radio that does not wait, the band still comes before the key.
//  10. No watcher, client or log write delays the key.
package bridge

import (
	"cmp"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/logs"
)

const (
	// confirmWithin leaves room inside the 500 ms that a FlexRadio waits.
	confirmWithin = 400 * time.Millisecond
	// trailWithin replaces it behind a radio that does not wait anyway.
	trailWithin = 2 * time.Second
	// barefootPatience is how long a barefoot request waits for moving relays.
	barefootPatience = 60 * time.Millisecond
	// rfGrace is how long the key outlasts RF that may still be on its way out.
	rfGrace = 150 * time.Millisecond
	// crossedFor is how long RF may stem from a "ready" that has been withdrawn.
	crossedFor = time.Second
	// retryPause follows an unkey or a standby that failed.
	retryPause = 250 * time.Millisecond
	// commandWithin bounds a command of the engine's own that is not on the key path.
	commandWithin = 3 * time.Second
	tuneLimit     = 30 * time.Second
)

// Config describes a station. Every part is optional.
type Config struct {
	// Radio is the source of frequency and PTT.
	Radio shack.Radio
	// Amplifier follows the radio's band.
	Amplifier shack.Amplifier
	// Key keys the amplifier. Nil means that the radio's own key line does.
	Key shack.Switch
	// Tuner follows the radio's frequency. It may be the same value as Amplifier.
	Tuner shack.Tuner
	// Drivers are run by [Engine.Run] and stopped only after it has unkeyed.
	// Whoever runs a driver elsewhere must keep to that order.
	Drivers []shack.Runner

	// Antennas are the radio's antenna ports that lead to the devices; nil means
	// ANT1 and ANT2. A radio that names no antenna always matches.
	Antennas []string
	// Bands limits the amplifier to these bands; 0 means all that it has.
	Bands shack.BandSet
	// MaxDriveWatts keeps the amplifier out of line on a band while the radio's
	// power is set above the band's figure.
	MaxDriveWatts map[shack.Band]float64
	// InhibitWhenUnreachable withholds "ready" while the link to the amplifier
	// or its key is down. By default the radio transmits barefoot.
	InhibitWhenUnreachable bool
	// KeyDuringTune leaves the amplifier in line under a tune carrier.
	KeyDuringTune bool
	// AmplifierGuardsItself says that the amplifier holds the radio's interlock by
	// itself, as a PGXL does with a FlexRadio. The engine then trusts it to be on
	// the band, and leaves it in line under a tune carrier.
	AmplifierGuardsItself bool
	// TunerKeysRadio says that the tuner starts and stops the tune carrier by
	// itself, as a TGXL does with a FlexRadio. [Engine.Tune] then only makes sure
	// that it has stopped.
	TunerKeysRadio bool

	// KeyLead is the time from a confirmed key to "ready"; 0 means 5 ms, and a
	// negative value none.
	KeyLead time.Duration
	// KeyTail is the time from the end of RF to the unkey.
	KeyTail time.Duration
	// TXLimit is the longest transmission; 0 means no limit.
	TXLimit time.Duration
	// TXBlock is how long transmitting is blocked after TXLimit; 0 means 60 s,
	// and a negative value not at all.
	TXBlock time.Duration

	// Logger gets the story of the station; nil means silent.
	Logger *slog.Logger
}

func (c Config) withDefaults() Config {
	if c.Antennas == nil {
		c.Antennas = []string{"ANT1", "ANT2"}
	}
	c.Bands = cmp.Or(c.Bands, ^shack.BandSet(0))
	c.KeyLead = max(0, cmp.Or(c.KeyLead, 5*time.Millisecond))
	c.TXBlock = max(0, cmp.Or(c.TXBlock, time.Minute))
	c.KeyDuringTune = c.KeyDuringTune || c.AmplifierGuardsItself
	c.Logger = logs.OrSilent(c.Logger)
	return c
}

func (c *Config) ownsAntenna(antenna string) bool {
	return antenna == "" || slices.ContainsFunc(c.Antennas, func(own string) bool { return strings.EqualFold(own, antenna) })
}

func (c *Config) wired() bool { return c.Amplifier != nil && c.Key == nil }

func (c *Config) radioState() (state shack.RadioState) {
	if c.Radio != nil {
		state = c.Radio.RadioState()
	}
	return state
}

func (c *Config) amplifierState() (state shack.AmplifierState) {
	if c.Amplifier != nil {
		state = c.Amplifier.AmplifierState()
	}
	if c.AmplifierGuardsItself { // what we know of its band lags behind what it does
		state.Band = c.radioState().Band
	}
	return state
}

func (c *Config) tunerState() (state shack.TunerState) {
	if c.Tuner != nil {
		state = c.Tuner.TunerState()
	}
	return state
}
