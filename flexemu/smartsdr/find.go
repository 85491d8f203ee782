package smartsdr

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/vita49"
)

// find discovers the radio, on a listener of its own if none is shared.
func (c *Client) find(ctx context.Context) (none vita49.Announcement, _ error) {
	var heard []vita49.Announcement
	search := udp.Search[vita49.FinderState, vita49.Announcement]{
		RollCall: c.serial == "",
		Wanted: func(state vita49.FinderState) []vita49.Announcement {
			heard = state.Radios
			return slices.DeleteFunc(slices.Clone(heard), c.unwanted)
		},
	}
	finder := c.cfg.Finder
	if finder == nil {
		finder = vita49.NewFinder(vita49.FinderConfig{Logger: c.cfg.Logger})
		search.Run = finder.Run
	}
	search.Watch = finder.Watch
	radios, err := search.Do(ctx)
	switch {
	case err != nil:
		return none, err
	case len(radios) == 0:
		return none, c.notFound(heard)
	case len(radios) > 1:
		return none, fmt.Errorf("%w: several radios found; choose one by serial number or address: %s",
			shack.ErrInvalid, describe(radios))
	}
	return radios[0], nil
}

func (c *Client) unwanted(radio vita49.Announcement) bool {
	if c.serial != "" {
		return radio.Serial != c.serial
	}
	return slices.Contains(c.cfg.Ignore, radio.Serial)
}

func (c *Client) notFound(heard []vita49.Announcement) error {
	if c.serial != "" && len(heard) > 0 {
		return fmt.Errorf("%w: no radio with serial number %s found, only %s", shack.ErrTimeout, c.serial, describe(heard))
	}
	return udp.NotFound("radio")
}

func describe(radios []vita49.Announcement) string {
	names := make([]string, len(radios))
	for i, r := range radios {
		names[i] = fmt.Sprintf("%s (%s at %v)", r.Serial, r.Model, r.Addr())
	}
	return strings.Join(names, ", ")
}
