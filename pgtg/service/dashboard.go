package service

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg/service/internal/dashboard"
	"github.com/shackkit/shack/pgxl"
)

// frontPanel is the service as the dashboard sees it.
type frontPanel struct{ *Service }

func (p frontPanel) Station() dashboard.Station { return panelOf(p.State()) }

func (p frontPanel) WatchStation(ctx context.Context) iter.Seq2[dashboard.Station, error] {
	return watch.Map(p.hub.Watch(ctx), panelOf)
}

func panelOf(s State) dashboard.Station {
	st := s.station
	panel := dashboard.Station{
		State: s.Station, Bridge: s.Bridge, Err: s.Err, RadioName: st.radioCaption(),
		AmplifierModel: st.amplifier.panelModel(), TunerModel: st.tuner.panelModel(),
		Key: st.panelKey(), Warnings: st.wiringAdvice(s.Station.Radio),
	}
	if s.live() {
		panel.Engine = st.engine
	}
	return panel
}

var radioCaptions = map[string]string{
	flexType: "FlexRadio", "tci": "TCI", "rigctl": "Hamlib rigctld", "icom": "Icom CI-V", "elecraft": "Elecraft CAT", "hermes": "Hermes-Lite",
	"yaesu": "Yaesu band lines", "sunsdr": "SunSDR band lines", "yaesu817": "FT-817 band voltage",
}

// radioCaption names the radio that the station follows. It is empty if there is none.
func (st *station) radioCaption() string {
	switch {
	case st.radio == nil:
		return ""
	case st.settings.XPA != nil:
		return "XPA controller"
	}
	entry := st.settings.Radios[0]
	caption := cmp.Or(radioCaptions[entry.Type], entry.Type)
	if entry.ID != entry.Type {
		caption += " · " + entry.ID
	}
	return caption
}

// wiringAdvice holds the warnings of safety rule 9 that apply.
func (st *station) wiringAdvice(radio shack.RadioState) (advice []string) {
	if amp := st.amplifier; amp != nil && amp.entry.Key != wiredKey && radio.Connected && !radio.Interlocked && st.leadsToDevices(radio.Antenna) {
		advice = append(advice, "Wire the key line. This radio does not wait for the amplifier, so a software key trails the RF and the relays may close under power.")
	}
	switch emulator := st.settings.FlexEmulator; {
	case emulator.Enabled && emulator.LANKeying:
		advice = append(advice, "Wire the key line instead of lanKeying. This radio does not wait for the amplifier, so its relays may close under power.")
	case emulator.Enabled:
		advice = append(advice, "Wire the key line from the radio's PTT output to the amplifier's PTT input. The network carries the band, not the key.")
	}
	return advice
}

// leadsToDevices reports whether the devices are wired to an antenna port of the radio.
func (st *station) leadsToDevices(port string) bool {
	ports := []string{"ANT1", "ANT2"}
	for _, d := range st.devices {
		if d.entry.Antennas != nil {
			ports = d.entry.Antennas
		}
	}
	return port == "" || slices.ContainsFunc(ports, func(own string) bool { return strings.EqualFold(strings.TrimSpace(own), port) })
}

// panelModel returns the device as the dashboard shows it. It takes a nil device.
func (d *device) panelModel() dashboard.Model {
	if d == nil {
		return dashboard.Model{}
	}
	model := dashboard.Model{Name: d.name, Driver: d.driver, Power: d.power}
	switch driver := d.driver.(type) {
	case *elecraft.KAT500:
		model.Antennas = 3
	case *pgxl.Tuner:
		if driver.State().Info.ThreeWay {
			model.Antennas = 3
		}
	case shack.AntennaControl:
		model.Antennas = 2
	}
	return model
}

// panelKey returns the amplifier's key as the dashboard shows it.
func (st *station) panelKey() (key dashboard.Key) {
	d, output := st.amplifier, st.wiring.Key
	if d == nil {
		return key
	}
	switch d.entry.Key {
	case wiredKey:
		key.Name = "From the radio"
	case softwareKey:
		key.Name = "Software"
		if output == nil {
			output = d.softwareKey
		}
	default:
		key.Name = cmp.Or(d.entry.Key, "Relays")
	}
	if remote, ok := output.(shack.RemoteSwitch); ok {
		key.Link = new(remote.SwitchState().Link)
	}
	return key
}
