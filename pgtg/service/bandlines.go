package service

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/pins"
)

func bandLineKinds() []radioKind {
	keys := []string{"pins", "pttInput"}
	return []radioKind{
		{"yaesu", keys, buildCodedRadio(xpa.NewYaesu, "BAND A, B, C and D")},
		{"sunsdr", keys, buildCodedRadio(xpa.NewSunSDR, "X6, X5, X4 and X3")},
		{"yaesu817", keys, buildFT817},
	}
}

func buildCodedRadio(newRadio func([4]shack.Input, xpa.BandLineConfig) *xpa.BandLineRadio, order string) func(*builder, RadioSettings, *slog.Logger) (shack.Radio, error) {
	return func(b *builder, entry RadioSettings, log *slog.Logger) (_ shack.Radio, err error) {
		var lines [4]shack.Input
		if len(entry.Pins) != len(lines) {
			return nil, mistake("pins", "has %d; expected the four inputs on %s, in that order", len(entry.Pins), order)
		}
		for i, spec := range entry.Pins {
			if lines[i], err = usePin[shack.Input](b, spec, pins.NewInput, pins.Config{}); err != nil {
				return nil, at(fmt.Sprintf("pins[%d]", i), err)
			}
		}
		cfg, err := b.bandLineConfig(entry, log)
		return newRadio(lines, cfg), err
	}
}

func buildFT817(b *builder, entry RadioSettings, log *slog.Logger) (shack.Radio, error) {
	if len(entry.Pins) != 1 {
		return nil, mistake("pins", "has %d; expected the one iio: input on the band voltage", len(entry.Pins))
	}
	voltage, err := usePin[shack.VoltageInput](b, entry.Pins[0], pins.NewVoltageInput, pins.Config{})
	if err != nil {
		return nil, at("pins[0]", err)
	}
	cfg, err := b.bandLineConfig(entry, log)
	return xpa.NewFT817(voltage, cfg), err
}

func (b *builder) bandLineConfig(entry RadioSettings, log *slog.Logger) (cfg xpa.BandLineConfig, err error) {
	switch alone := b.settings.XPA == nil; {
	case entry.PTTInput != "" && !alone:
		return cfg, mistake("pttInput", `belongs in "xpa", which reads PTT for every mode`)
	case entry.PTTInput != "":
		cfg.PTT, err = b.input(entry.PTTInput)
	case alone && b.follows(entry):
		b.attach(func(context.Context, *bridge.Engine) error {
			log.Warn(`without a "pttInput" no transmission is seen: nothing is keyed, and the band is not held`)
			return nil
		})
	}
	return cfg, at("pttInput", err)
}
