package smartsdr

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/vita49"
)

// Radios announce themselves once a second.
const (
	// rollCall is long enough to hear them all.
	rollCall = 1200 * time.Millisecond
	// searchTimeout ends one try, so that the user is told what is wrong.
	searchTimeout = 3 * time.Second
)

// find discovers the radio, on a listener of its own if none is shared.
func (c *Client) find(ctx context.Context) (radio vita49.Announcement, err error) {
	if c.cfg.Finder != nil {
		return c.search(ctx, c.cfg.Finder)
	}
	finder := vita49.NewFinder(vita49.FinderConfig{Logger: c.cfg.Logger})
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if failure := task.All(ctx, finder.Run, func(ctx context.Context) error {
		defer stop()
		radio, err = c.search(ctx, finder)
		return nil
	}); failure != nil {
		return radio, failure
	}
	return radio, err
}

func (c *Client) search(ctx context.Context, finder *vita49.Finder) (none vita49.Announcement, _ error) {
	ctx, cancel := context.WithTimeout(ctx, searchTimeout)
	defer cancel()
	if c.serial == "" {
		if err := task.Sleep(ctx, rollCall); err != nil {
			return none, err
		}
	}
	var radios []vita49.Announcement
	_, err := watch.Until(finder.Watch(ctx), func(heard vita49.FinderState) bool {
		radios = slices.DeleteFunc(slices.Clone(heard.Radios), c.unwanted)
		return len(radios) > 0
	})
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return none, c.notFound(finder.State().Radios)
	case err != nil:
		return none, err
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
	return fmt.Errorf("%w: no radio found; discovery does not cross routers, so give its address if it is on another network",
		shack.ErrTimeout)
}

func describe(radios []vita49.Announcement) string {
	names := make([]string, len(radios))
	for i, r := range radios {
		names[i] = fmt.Sprintf("%s (%s at %v)", r.Serial, r.Model, r.Addr())
	}
	return strings.Join(names, ", ")
}
