package simulation

import (
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/tci"
	"github.com/shackkit/shack/tci/tcisim"
	"github.com/shackkit/shack/xpa/rigctl"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

const (
	flex      = "FlexRadio"
	thetis    = "Thetis"
	expertSDR = "ExpertSDR"
	rigctld   = "rigctld"

	// rigPoll is slower than the driver's default, which makes a run cheaper.
	rigPoll = 20 * time.Millisecond
)

// panel is what every radio has on its front.
type panel interface {
	SetFrequency(f shack.Frequency)
	SetSplit(tx shack.Frequency)
	SetPTT(on bool)
}

type radioDriver interface {
	shack.Radio
	shack.Runner
}

// rig is a simulated radio. The controls that it lacks are nil.
type rig struct {
	panel
	setTune    func(on bool)
	setXIT     func(offset shack.Frequency)
	setAntenna func(name string)
	driver     func() radioDriver
}

func (s *station) addRadio() {
	switch s.radio {
	case flex:
		sim := flexsim.New(flexsim.Config{KeyDelay: s.keyDelay})
		s.radioWire = s.newWire("radio", sim.Open, &s.radioLog)
		s.rig = rig{sim, sim.SetTune, sim.SetXIT, sim.SetAntenna, func() radioDriver {
			return smartsdr.New("flex.invalid", smartsdr.Config{Open: s.radioWire.open, Interlock: &smartsdr.InterlockConfig{}})
		}}
		follow(s, sim.Watch, func(r flexsim.State) {
			held := r.Interlock.State == smartsdr.InterlockPTTRequested || r.Interlock.State == smartsdr.InterlockTXFault
			s.seeRadio(hardware{Down: r.RF || held, RF: r.RF, Carrier: r.Tuning, Elsewhere: r.Antenna == "XVTA", Frequency: r.Frequency})
		})
	case rigctld:
		sim := rigctlsim.New(rigctlsim.Config{})
		s.radioWire = s.newWire("radio", sim.Open, &s.radioLog)
		s.rig = rig{panel: sim, driver: func() radioDriver {
			return rigctl.New("rig.invalid", rigctl.Config{Open: s.radioWire.open, PollInterval: rigPoll})
		}}
		follow(s, sim.Watch, func(r rigctlsim.State) { s.seeRadio(hardware{Down: r.RF, RF: r.RF, Frequency: r.Frequency}) })
	default:
		sim := tcisim.New(tcisim.Config{Program: map[string]tcisim.Program{thetis: tcisim.Thetis, expertSDR: tcisim.ExpertSDR}[s.radio]})
		s.radioWire = s.newWire("radio", sim.Open, &s.radioLog)
		s.rig = rig{panel: sim, setTune: sim.SetTune, setXIT: sim.SetXIT, driver: func() radioDriver {
			return tci.New("127.0.0.1", tci.Config{Open: s.radioWire.open})
		}}
		follow(s, sim.Watch, func(r tcisim.State) {
			s.seeRadio(hardware{Down: r.RF, RF: r.RF, Carrier: r.Tuning, Frequency: r.Frequency})
		})
	}
}
