package service

import (
	"cmp"
	"context"
	"log/slog"
	"slices"

	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/service/internal/discovery"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/vita49"
)

var geniusTypes = map[pgxl.Model]string{pgxl.PowerGeniusXL: pgxlType, pgxl.TunerGeniusXL: tgxlType}

func (s *Settings) discovery(log *slog.Logger) discovery.Config {
	return discovery.Config{Address: s.Discovery, Access: s.access(), Logger: log}
}

// seeksFlex is true for a station that has a FlexRadio, or no radio yet.
func (s *Settings) seeksFlex() bool {
	isFlex := func(entry RadioSettings) bool { return entry.Type == flexType }
	return len(s.Radios) == 0 && s.XPA == nil || slices.ContainsFunc(s.Radios, isFlex)
}

// heardRadios leaves out our emulated ones.
func (s *Service) heardRadios() []vita49.Announcement {
	emulated := s.State().station.settings.FlexEmulator.serials()
	return slices.DeleteFunc(slices.Clone(s.finder.State().Radios), func(heard vita49.Announcement) bool {
		return slices.Contains(emulated, heard.Serial)
	})
}

// Radios lists the radios heard, and the connected one even if it is not heard.
func (b backend) Radios(context.Context) []pgtg.Radio {
	var radios []pgtg.Radio
	state := b.State()
	for _, heard := range b.heardRadios() {
		radios = append(radios, pgtg.Radio{
			ID: heard.Serial, Name: cmp.Or(heard.Nickname, heard.Model), Model: heard.Model, Serial: heard.Serial, Address: heard.Addr().String(),
		})
	}
	if state.Bridge != pgtg.Running {
		return radios
	}
	entry := RadioSettings{ID: "xpa"}
	if settings := state.station.settings; settings.XPA == nil {
		entry = settings.Radios[0]
	}
	own := pgtg.Radio{ID: entry.ID, Name: entry.ID, Address: entry.Address}
	if flex, ok := state.station.radio.(*smartsdr.Client); ok {
		info := flex.State().Info
		own.ID, own.Name, own.Model, own.Serial = cmp.Or(info.Serial, own.ID), cmp.Or(info.Nickname, info.Model, own.Name), info.Model, info.Serial
	}
	if !slices.ContainsFunc(radios, func(heard pgtg.Radio) bool { return heard.ID == own.ID }) {
		radios = append(radios, own)
	}
	return radios
}
