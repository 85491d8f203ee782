package service

import (
	"cmp"
	"context"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/pgtg/monitor"
	"github.com/shackkit/shack/pgtg/service/internal/discovery"
	"github.com/shackkit/shack/pgtg/service/internal/doctor"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/tci"
	"github.com/shackkit/shack/xpa/rigctl"
)

// usualLinks holds the speed and TCP port that each type's driver assumes.
var usualLinks = map[string]doctor.Stream{
	"kpa1500": {Baud: 38400, Port: elecraft.KPA1500Port}, "kpa500": {Baud: 38400}, "kat500": {Baud: 38400},
	"elecraft": {Baud: 38400, Port: elecraft.K4Port}, "icom": {Baud: 19200}, "hardrock50": {Baud: 19200},
	flexType: {Port: smartsdr.DefaultPort}, "tci": {Port: tci.DefaultPort}, "rigctl": {Port: rigctl.DefaultPort},
	pgxlType: {Port: pgxl.AmplifierPort}, tgxlType: {Port: pgxl.TunerPort},
}

// stream describes an entry's link. Only a built-in type is asked at other speeds.
func (p *plan) stream(kind, addr string, baud int) doctor.Stream {
	s := usualLinks[kind]
	if p.isOwn(kind) {
		s = doctor.Stream{}
	}
	if s.Kind, s.Addr = kind, p.resolve(addr); s.Baud != 0 {
		s.Baud = cmp.Or(baud, s.Baud)
	}
	return s
}

func (p *plan) radio(setting string, entry RadioSettings) {
	b := p.alone()
	kind, _ := pick(radioKinds(p.drivers), &entry.Type, entry)
	radio, _ := kind.build(b, entry, p.log.With("radio", entry.ID))
	var driver any = radio
	switch _, isFlex := radio.(*smartsdr.Client); {
	case len(entry.Pins) > 0:
		p.pins(setting, b)
		return
	case entry.ListenOnly:
		p.Open(setting, entry.Type, p.resolve(entry.Address), p.stream(entry.Type, entry.Address, entry.Baud).Baud, 0)
		return
	case entry.Type == "hermes":
		p.Open(setting, entry.Type, p.resolve(entry.Address), cmp.Or(entry.Baud, 9600), 0)
		return
	case isFlex && entry.Address == "":
		hear := func(ctx context.Context) error {
			return discovery.HearRadios(ctx, b.finder, p.settings.discovery(p.log))
		}
		driver = runnerFunc(func(ctx context.Context) error { return task.All(ctx, radio.(shack.Runner).Run, hear) })
	case entry.Type == "tci":
		entry.Address = cmp.Or(entry.Address, "127.0.0.1")
	}
	p.Radio(setting, p.stream(entry.Type, entry.Address, entry.Baud), radio, driver)
}

func (p *plan) device(setting string, entry DeviceSettings) {
	b := p.alone()
	kind, _ := pick(deviceKinds(p.drivers), &entry.Type, entry)
	d, _ := kind.build(b, entry, p.log.With("device", entry.Type))
	switch {
	case entry.Band != "" || entry.Outputs != nil:
		p.pins(setting, b)
	case d.driver == nil:
		p.Open(setting, entry.Type, p.resolve(entry.Address), cmp.Or(entry.Baud, 9600), monitor.DefaultPort)
	default:
		var key shack.Switch
		if entry.Key == softwareKey {
			key = d.softwareKey
		}
		p.Device(setting, p.stream(entry.Type, entry.Address, entry.Baud), d.driver, key)
	}
	p.output(setting+".key", entry.Key)
}

func (p *plan) output(setting, spec string) {
	if b := p.alone(); strings.Contains(spec, ":") {
		_, _ = b.output(spec)
		p.pins(setting, b)
	}
}

func (p *plan) input(setting, spec string) {
	if b := p.alone(); spec != "" {
		_, _ = b.input(spec)
		p.pins(setting, b)
	}
}

// pins tries the pins and relay services that an entry has made on b.
func (p *plan) pins(setting string, b *builder) {
	for addr, client := range b.pins.relays {
		var outputs []string
		for name := range b.claimed {
			if output, ok := strings.CutPrefix(name, "pigpio:"+addr+"/"); ok {
				outputs = append(outputs, output)
			}
		}
		p.Relays(setting, addr, client, outputs)
	}
	p.Pins(setting, b.driven)
}
