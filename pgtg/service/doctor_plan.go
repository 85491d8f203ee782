package service

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/broker"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/serialport"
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
	tries    []doctor.Try
	// besideStation is true if a station may be running, since its port is taken.
	besideStation bool
}

func planTries(ctx context.Context, settings Settings, around surroundings) []doctor.Try {
	p := &plan{surroundings: around, settings: settings}
	p.besideStation = doctor.Listen(ctx, settings.Listen, settings.WebSocketPort, "").Problem == doctor.Busy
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
		p.add("mqtt", "broker at "+m.Broker, m.Broker, func(ctx context.Context) doctor.Verdict {
			if err := broker.Try(ctx, m.Broker, m.Username, m.Password); err != nil {
				return doctor.Explain(err, m.Broker)
			}
			return doctor.Fine("logged in")
		})
	}
	return p.tries
}

func (p *plan) add(setting, what, uses string, run func(context.Context) doctor.Verdict) {
	p.tries = append(p.tries, doctor.Try{Setting: setting, What: what, Uses: uses, Run: run})
}

// alone returns a builder for one entry. As its station has no devices, a
// FlexRadio gets no interlock and no persona; and its engine is never run.
func (p *plan) alone() *builder {
	b := newBuilder(p.settings, p.surroundings)
	b.finder, b.engine = vita49.NewFinder(vita49.FinderConfig{Logger: p.log}), bridge.New(bridge.Config{})
	return b
}

// resolve starts a serial port's relative path at the settings file's folder.
func (p *plan) resolve(addr string) string {
	resolved, _ := p.alone().stream(addr, 0, 0)
	return resolved
}

func (p *plan) listen(setting string, port int, fallback string) {
	if port != 0 {
		p.add(setting, fmt.Sprint("TCP port ", port), fmt.Sprint(port), func(ctx context.Context) doctor.Verdict {
			return doctor.Listen(ctx, p.settings.Listen, port, fallback)
		})
	}
}

func (p *plan) listeners() {
	s := p.settings
	p.listen("webSocketPort", s.WebSocketPort, "Else the service takes a lower one, where its clients will not look.")
	for _, input := range s.FlexEmulator.inputs() {
		if port := s.FlexEmulator.APIPort; port != 0 {
			p.listen("flexEmulator.apiPort", port+int(input-pgxl.InputA), "")
		}
	}
	st, _ := assemble(s, p.surroundings)
	if s.Persona.Enabled && p.alone().followed().Type == flexType {
		const moved = "Else the service takes any port, and SmartSDR may not find the device."
		if unlessGenius(st.amplifier) != nil {
			p.listen("persona.amplifierPort", s.Persona.AmplifierPort, moved)
		}
		if unlessGenius(st.tuner) != nil {
			p.listen("persona.tunerPort", s.Persona.TunerPort, moved)
		}
	}
}

func (p *plan) controller() {
	s := p.settings.XPA
	if s == nil {
		return
	}
	p.listen("xpa.httpPort", s.HTTPPort, "")
	p.input("xpa.pttInput", s.PTTInput)
	if console := fold(s.Console); console != "" && console != stdinConsole && console != "-" {
		p.open("xpa.console", "console", s.Console, xpa.ConsoleBaud, 0)
	}
}

func (p *plan) iwi() {
	s := p.settings.IWI
	if s == nil {
		return
	}
	p.listen("iwi.httpPort", s.HTTPPort, "")
	if s.KISSPort != nil {
		p.listen("iwi.kissPort", *s.KISSPort, "")
	}
	r := s.Radio
	switch r.Type {
	case "kiss":
		p.open("iwi.radio", "TNC", r.Address, cmp.Or(r.Baud, 9600), tnc.DefaultPort)
	case "dmr003": // the module answers only once it is powered, which we leave alone
		p.untouched("iwi.radio.control", cmp.Or(r.Control, "/dev/ttyS0"))
		p.untouched("iwi.radio.audio", cmp.Or(r.Audio, "/dev/ttyS1"))
		p.file("iwi.radio.lines", r.Lines)
	}
	p.file("iwi.radio.input", r.Input)
	if r.Output != "" {
		p.file("iwi.radio.output", filepath.Dir(r.Output)) // the file is made if need be
	}
	p.program("iwi.radio.inputCommand", r.InputCommand)
	p.program("iwi.radio.outputCommand", r.OutputCommand)
	if r.Rigctl != "" {
		rig := rigctl.New(r.Rigctl, rigctl.Config{Logger: p.log})
		p.reach("iwi.radio.rigctl", doctor.Stream{Kind: "rigctl", Addr: r.Rigctl, Port: rigctl.DefaultPort}, rig,
			func() shack.Link { return rig.RadioState().Link }, func() doctor.Verdict { return doctor.Radio(rig) })
	}
	p.output("iwi.radio.key", r.Key)
	p.output("iwi.radio.power", r.Power)
}

// open tries a link on which nothing can be asked.
func (p *plan) open(setting, what, addr string, baud, port int) {
	addr = p.resolve(addr)
	p.add(setting, what+" at "+addr, addr, func(ctx context.Context) doctor.Verdict {
		return doctor.Open(ctx, serialport.Opener(baud, port), addr)
	})
}

func (p *plan) untouched(setting, addr string) {
	if addr = p.resolve(addr); !link.IsSerial(addr) {
		p.open(setting, "module", addr, 0, 0)
		return
	}
	p.add(setting, addr, addr, func(context.Context) doctor.Verdict { return doctor.Untouched("port:"+addr, true) })
}

func (p *plan) file(setting, name string) {
	if name != "" {
		name = p.alone().path(name)
		p.add(setting, name, name, func(context.Context) doctor.Verdict { return doctor.Untouched("file:"+name, false) })
	}
}

func (p *plan) program(setting string, command []string) {
	if len(command) > 0 {
		p.add(setting, strings.TrimSpace(command[0]), setting, func(context.Context) doctor.Verdict {
			return doctor.Program(command[0], filepath.Dir(p.settings.File))
		})
	}
}
