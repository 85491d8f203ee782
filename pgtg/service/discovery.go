package service

import (
	"cmp"
	"context"
	"slices"

	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/pgtg"
)

// discover listens for FlexRadios, unless the station has only other radios: a
// listener on the shared port can take datagrams that were sent to another program.
func (s *Service) discover(ctx context.Context) error {
	for warned := false; ; {
		settings := s.State().station.settings
		isFlex := func(entry RadioSettings) bool { return entry.Type == flexType }
		if len(settings.Radios) == 0 && settings.XPA == nil || slices.ContainsFunc(settings.Radios, isFlex) {
			conn, err := udp.Listen(ctx, settings.Discovery)
			if err == nil {
				err = s.finder.Serve(ctx, access.New(settings.access(), s.log).PacketConn(conn))
			}
			if err != nil && !warned {
				warned = true
				s.log.Warn("radios cannot be discovered, so name yours by its address", "error", err)
			}
		}
		if err := task.Sleep(ctx, failurePause); err != nil {
			return err
		}
	}
}

// Radios lists the radios heard, but for our emulated ones, and the connected one
// even if it is not heard.
func (b backend) Radios(context.Context) []pgtg.Radio {
	var radios []pgtg.Radio
	state := b.State()
	emulated := state.station.settings.FlexEmulator.serials()
	for _, heard := range b.finder.State().Radios {
		if slices.Contains(emulated, heard.Serial) {
			continue
		}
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
