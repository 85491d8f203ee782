package service

import (
	"context"
	"log/slog"
	"slices"
	"strings"

	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgxl"
)

const (
	pgxlType = "pgxl"
	tgxlType = "tgxl"
)

var geniusPower = pgtg.Meter{Max: 2000, GreenMax: 1500, YellowMax: 1800}

func geniusKinds() []deviceKind {
	return []deviceKind{
		{pgxlType, amplifierKeys("address", "serial", "code"), buildPGXL},
		{tgxlType, []string{"address", "serial", "code", "antennas"}, buildTGXL},
	}
}

func isGenius(d *device) bool {
	if d != nil {
		switch d.driver.(type) {
		case *pgxl.Amplifier, *pgxl.Tuner:
			return true
		}
	}
	return false
}

func unlessGenius(d *device) *device {
	if isGenius(d) {
		return nil
	}
	return d
}

func buildPGXL(b *builder, entry DeviceSettings, log *slog.Logger) (*device, error) {
	cfg, err := b.geniusConfig(entry, pgxl.AmplifierPort, log)
	if err != nil {
		return nil, err
	}
	switch pin := strings.Contains(entry.Key, ":"); {
	case pin && b.followed().Type == flexType:
		return nil, mistake("key", "a PGXL takes its key from a FlexRadio by itself; leave the key out")
	case pin && b.settings.FlexEmulator.Enabled && b.settings.FlexEmulator.LANKeying:
		return nil, mistake("key", "flexEmulator.lanKeying keys the PGXL already; use one of the two")
	}
	return &device{id: "PGXL", name: "Power Genius XL", driver: pgxl.NewAmplifier(entry.Address, cfg), power: geniusPower}, nil
}

func buildTGXL(b *builder, entry DeviceSettings, log *slog.Logger) (*device, error) {
	cfg, err := b.geniusConfig(entry, pgxl.TunerPort, log)
	return &device{id: "TGXL", name: "Tuner Genius XL", driver: pgxl.NewTuner(entry.Address, cfg), power: geniusPower}, err
}

// geniusConfig has the device show the band of the input that the station's radio is on.
func (b *builder) geniusConfig(entry DeviceSettings, port int, log *slog.Logger) (pgxl.Config, error) {
	cfg := pgxl.Config{AccessCode: entry.Code, Serial: entry.Serial, Input: b.followedInput(), Logger: log}
	switch {
	case strings.ContainsAny(entry.Code, " \t\r\n|"):
		return cfg, mistake("code", "an access code has no spaces or bars")
	case entry.Address == "":
		return cfg, nil
	}
	return cfg, checkHost(entry.Address, port)
}

// shareWithGenius settles what the engine leaves to a real Genius.
func (b *builder) shareWithGenius() error {
	behindFlex := b.followed().Type == flexType
	b.wiring.TunerKeysRadio = behindFlex && isGenius(b.tuner)
	// Another maker's tuner is unknown to a PGXL, so we hold the radio and take it out of line.
	b.wiring.AmplifierGuardsItself = behindFlex && isGenius(b.amplifier) && unlessGenius(b.tuner) == nil
	switch {
	case !isGenius(b.amplifier):
	case b.wiring.AmplifierGuardsItself && b.settings.WhenUnreachable == inhibit:
		return mistake("whenUnreachable", "%q needs our interlock, and a PGXL behind a FlexRadio holds its own", inhibit)
	case behindFlex || b.followedInput() != 0:
	case !slices.Contains(b.sides(), "") && b.settings.XPA == nil:
		return mistake("flexEmulator.sideA", "the station follows %q, which is on neither input of the PGXL; list one of the sides first in radios", b.followed().ID)
	default:
		b.attach(func(context.Context, *bridge.Engine) error {
			b.log.Warn("the PGXL gets no band from this program: turn on flexEmulator for its radio, or wire CAT or band data. " +
				"It is put in standby while its band is not the radio's")
			return nil
		})
	}
	return nil
}
