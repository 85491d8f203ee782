package service

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net"
	"slices"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgxl/persona"
)

const flexType = "flex"

func flexKind() radioKind {
	return radioKind{flexType, []string{"address", "serial", "meterPort"}, buildFlex}
}

// buildFlex gives the radio that the station follows one interlock, and a
// persona for each device. A radio holds one device per connection, so a tuner
// beside an amplifier gets a second one. A real Genius registers by itself, so it
// gets no persona, and a station of nothing else gets no interlock.
func buildFlex(b *builder, entry RadioSettings, log *slog.Logger) (shack.Radio, error) {
	if entry.Address != "" {
		if err := checkHost(entry.Address, smartsdr.DefaultPort); err != nil {
			return nil, err
		}
	}
	cfg := smartsdr.Config{Serial: entry.Serial, Ignore: b.settings.FlexEmulator.serials(), Finder: b.finder, MeterPort: entry.MeterPort, Logger: log}
	if slices.Contains(cfg.Ignore, entry.Serial) {
		return nil, mistake("serial", "%s is that of the emulated radio; give flexEmulator another", entry.Serial)
	}
	amplifier, tuner := unlessGenius(b.amplifier), unlessGenius(b.tuner)
	if !b.follows(entry) || cmp.Or(amplifier, tuner) == nil {
		return smartsdr.New(entry.Address, cfg), checkPort("meterPort", entry.MeterPort)
	}
	guarded := cfg
	guarded.Interlock = &smartsdr.InterlockConfig{Name: "TG", Antennas: b.wiring.Antennas}
	if amplifier != nil {
		guarded.Interlock.Name = "PG-XL"
	}
	radio := smartsdr.New(entry.Address, guarded)
	if b.settings.Persona.Enabled {
		second := radio
		if amplifier != nil && tuner != nil {
			cfg.Logger = log.With("for", "tuner")
			second = smartsdr.New(entry.Address, cfg)
			b.drive(second)
		}
		b.addPersonas(radio, second)
	}
	return radio, checkPort("meterPort", entry.MeterPort)
}

func (b *builder) addPersonas(forAmplifier, forTuner *smartsdr.Client) {
	config := func(d *device) persona.Config {
		nickname := d.name[strings.LastIndex(d.name, " ")+1:]
		return persona.Config{Nickname: nickname, Antennas: b.wiring.Antennas, Access: b.settings.access(), Logger: b.log}
	}
	if d := unlessGenius(b.amplifier); d != nil {
		b.attach(func(ctx context.Context, engine *bridge.Engine) error {
			return b.servePersona(ctx, b.settings.Persona.AmplifierPort, persona.NewAmplifier(d.amplifier(), engine, forAmplifier, config(d)).Serve)
		})
	}
	if d := unlessGenius(b.tuner); d != nil {
		b.attach(func(ctx context.Context, engine *bridge.Engine) error {
			return b.servePersona(ctx, b.settings.Persona.TunerPort, persona.NewTuner(d.tuner(), engine, forTuner, config(d)).Serve)
		})
	}
}

// servePersona takes another port if the usual one is busy, since the radio is told which.
func (b *builder) servePersona(ctx context.Context, port int, serve func(context.Context, net.Listener) error) error {
	ln, busy := b.listen(port)
	if busy != nil {
		var err error
		if ln, err = b.listen(0); err != nil {
			return errors.Join(busy, err)
		}
		b.log.Warn("SmartSDR may not find the device on this port", "address", ln.Addr(), "because", busy)
	}
	return serve(ctx, ln)
}
