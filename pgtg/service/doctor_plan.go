package service

import (
	"cmp"
	"context"
	"path/filepath"

	"github.com/shackkit/shack/iwi/kiss/tnc"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/service/internal/doctor"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/vita49"
	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/rigctl"
)

// plan lists what the doctor tries. Its settings have been checked, so making
// their entries again cannot fail.
type plan struct {
	surroundings
	settings Settings
	*doctor.Plan
}

func planTries(ctx context.Context, settings Settings, around surroundings) []doctor.Try {
	p := &plan{surroundings: around, settings: settings, Plan: doctor.NewPlan(ctx, settings.Listen, settings.WebSocketPort)}
	for i, entry := range settings.Radios {
		p.radio(radioPath(i), entry)
	}
	for i, entry := range settings.Devices {
		p.device(devicePath(i), entry)
	}
	p.listeners()
	p.controller()
	p.iwi()
	if m := settings.MQTT; m != nil {
		p.Broker("mqtt", m.Broker, m.Username, m.Password)
	}
	return p.Tries
}

// alone returns a builder for one entry. As its station has no devices, a
// FlexRadio gets no interlock and no persona; and its engine is never run.
func (p *plan) alone() *builder {
	b := newBuilder(p.settings, p.surroundings)
	b.finder, b.engine = vita49.NewFinder(vita49.FinderConfig{Access: p.settings.access(), Logger: p.log}), bridge.New(bridge.Config{})
	return b
}

// resolve starts a serial port's relative path at the settings file's folder.
func (p *plan) resolve(addr string) string {
	resolved, _ := p.alone().stream(addr, 0, 0)
	return resolved
}

func (p *plan) listeners() {
	s := p.settings
	p.Listen("webSocketPort", s.WebSocketPort, "Else the service takes a lower one, where its clients will not look.")
	for _, input := range s.FlexEmulator.inputs() {
		if port := s.FlexEmulator.APIPort; port != 0 {
			p.Listen("flexEmulator.apiPort", port+int(input-pgxl.InputA), "")
		}
	}
	st, _ := assemble(s, p.surroundings)
	if s.Persona.Enabled && p.alone().followed().Type == flexType {
		const moved = "Else the service takes any port, and SmartSDR may not find the device."
		if unlessGenius(st.amplifier) != nil {
			p.Listen("persona.amplifierPort", s.Persona.AmplifierPort, moved)
		}
		if unlessGenius(st.tuner) != nil {
			p.Listen("persona.tunerPort", s.Persona.TunerPort, moved)
		}
	}
}

func (p *plan) controller() {
	s := p.settings.XPA
	if s == nil {
		return
	}
	p.Listen("xpa.httpPort", s.HTTPPort, "")
	p.input("xpa.pttInput", s.PTTInput)
	if console := fold(s.Console); console != "" && console != stdinConsole && console != "-" {
		p.Open("xpa.console", "console", p.resolve(s.Console), xpa.ConsoleBaud, 0)
	}
}

func (p *plan) iwi() {
	s := p.settings.IWI
	if s == nil {
		return
	}
	p.Listen("iwi.httpPort", s.HTTPPort, "")
	if s.KISSPort != nil {
		p.Listen("iwi.kissPort", *s.KISSPort, "")
	}
	r, path := s.Radio, p.alone().optionalPath
	switch r.Type {
	case "kiss":
		p.Open("iwi.radio", "TNC", p.resolve(r.Address), cmp.Or(r.Baud, 9600), tnc.DefaultPort)
	case "dmr003": // the module answers only once it is powered, which we leave alone
		p.Module("iwi.radio.control", p.resolve(cmp.Or(r.Control, "/dev/ttyS0")))
		p.Module("iwi.radio.audio", p.resolve(cmp.Or(r.Audio, "/dev/ttyS1")))
		p.File("iwi.radio.lines", path(r.Lines))
	}
	p.File("iwi.radio.input", path(r.Input))
	if r.Output != "" {
		p.File("iwi.radio.output", path(filepath.Dir(r.Output))) // the file is made if need be
	}
	p.Program("iwi.radio.inputCommand", r.InputCommand, filepath.Dir(p.settings.File))
	p.Program("iwi.radio.outputCommand", r.OutputCommand, filepath.Dir(p.settings.File))
	if r.Rigctl != "" {
		rig := rigctl.New(r.Rigctl, rigctl.Config{Logger: p.log})
		p.Radio("iwi.radio.rigctl", doctor.Stream{Kind: "rigctl", Addr: r.Rigctl, Port: rigctl.DefaultPort}, rig, rig)
	}
	p.output("iwi.radio.key", r.Key)
	p.output("iwi.radio.power", r.Power)
}
