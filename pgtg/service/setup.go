package service

import (
	"encoding/json"
	"hash/maphash"
	"net/http"
	"slices"

	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/pgtg/service/internal/pairing"
	"github.com/shackkit/shack/pgtg/service/internal/setup"
)

// setupPage is the service as the setup page sees it.
type setupPage struct {
	*Service
	first  Settings     // in effect at the start
	seed   maphash.Seed // of revisions, which must tell nothing of a secret
	serial string       // for the emulated radio, should a pairing need one
}

func (s *Service) mountSetup(mux *http.ServeMux) {
	page := &setupPage{Service: s, first: s.State().station.settings, seed: maphash.MakeSeed(), serial: pairing.NewSerial()}
	setup.Mount(mux, page, setup.Config{Trusted: access.New(page.first.access(), s.log).Trusted, ReadOnly: s.readOnly})
}

func (p *setupPage) Form() (setup.Form, error) {
	file, err := p.read()
	if err != nil {
		return setup.Form{}, err
	}
	form := setup.Form{
		File: file.Path, Exists: file.Exists, Revision: file.Revision,
		Radios: offer(radioKinds(p.drivers), p.drivers, "id"), Devices: offer(deviceKinds(p.drivers), p.drivers),
	}
	if st, err := p.stationOf(file.settings); err == nil { // a save names the mistake
		form.Warning, form.Restart = keyLineWarning(st), p.awaitingRestart(st.settings)
	}
	form.Settings, err = json.Marshal(file.settings.Masked())
	return form, err
}

// offer describes each kind once, as a program's driver may replace one of ours.
func offer[S, T any](kinds []kind[S, T], drivers []Driver, keys ...string) (offered []setup.Kind) {
	for _, k := range kinds {
		if slices.ContainsFunc(offered, func(other setup.Kind) bool { return fold(other.Type) == fold(k.name) }) {
			continue
		}
		var name string
		if i := slices.IndexFunc(drivers, func(d Driver) bool { return d.Type == k.name }); i >= 0 {
			name = drivers[i].Name
		}
		offered = append(offered, setup.NewKind[S](k.name, name, slices.Concat(k.keys, keys)))
	}
	return offered
}

func (p *setupPage) Check(draft setup.Draft) (string, error) {
	file, err := p.edit(draft)
	if err != nil {
		return "", err
	}
	st, err := p.stationOf(file.settings)
	if err != nil {
		return "", err
	}
	return keyLineWarning(st), nil
}

// stationOf checks settings. Its station opens nothing and is never run.
func (p *setupPage) stationOf(settings Settings) (*station, error) {
	return assemble(settings, surroundings{drivers: p.drivers})
}

// keyLineWarning is empty where the amplifier is safely keyed without a wire.
func keyLineWarning(st *station) string {
	if st.amplifier == nil || st.radio == nil {
		return ""
	}
	const wire = "Wire the radio's key line (its PTT or TX output) to the amplifier's key input"
	s, wired := st.settings, st.amplifier.entry.Key == wiredKey
	switch waits := s.XPA == nil && s.Radios[0].Type == flexType; {
	case waits && (!wired || isGenius(st.amplifier)):
		return ""
	case wired && !s.FlexEmulator.LANKeying:
		return wire + ". With these settings nothing else keys it."
	}
	return wire + ", and set the key to `wired`. Only a FlexRadio waits for the amplifier: " +
		"with this radio a key from the computer comes after the RF, and the relays switch under power."
}

func (p *setupPage) Look() setup.Scene {
	p.ears.Look()
	state := p.State()
	st := state.station
	progress := setup.Progress{
		Station: state.Station, Err: state.Err, Stopped: !state.wanted,
		Radio: st.radio != nil, Amplifier: st.amplifier != nil, Tuner: st.tuner != nil && st.tuner != st.amplifier,
	}
	scene := setup.Scene{Listening: p.ears.Addresses(), Lamps: progress.Lamps()}
	for _, radio := range p.heardRadios() {
		scene.Heard = append(scene.Heard, setup.Heard{
			Type: flexType, Model: radio.Model, Nickname: radio.Nickname, Serial: radio.Serial, Address: radio.IP.String(),
		})
	}
	for _, heard := range p.ears.Genius() {
		scene.Heard = append(scene.Heard, setup.Heard{
			Type: geniusTypes[heard.Model], Model: string(heard.Model), Nickname: heard.Nickname, Serial: heard.Serial, Address: heard.IP.String(),
		})
	}
	return scene
}
