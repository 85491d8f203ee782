package dashboard

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

const (
	// sampleInterval is the plot's step, and the longest that a viewer hears nothing.
	sampleInterval = 500 * time.Millisecond
	maxHistory     = 15 * time.Minute
	maxSamples     = int(maxHistory / sampleInterval)
)

// Board is the dashboard of one service. It is safe for concurrent use.
type Board struct {
	backend Backend
	hub     *watch.Hub[picture]
	viewers chan struct{} // an element for each
	tune    tuneCycle

	mu      sync.Mutex // over the rest
	errors  lastErrors
	peaks   peaks
	pending sample
	history history
}

// picture is what every viewer is shown. Nothing that it points to is changed.
type picture struct {
	view    view
	history history
}

// sample holds the highest readings of one interval. A meter without one is left out.
type sample struct {
	TX          bool     `json:"tx,omitempty"`
	Power       *float64 `json:"power,omitempty"`
	SWR         *float64 `json:"swr,omitempty"`
	Temperature *float64 `json:"temperature,omitempty"`
}

func (s *sample) note(m meter) {
	field := &s.Power
	switch m.ID {
	case swrMeter:
		field = &s.SWR
	case temperatureMeter:
		field = &s.Temperature
	}
	if !m.Stale && m.Value >= m.Min && (*field == nil || m.Value > **field) {
		*field = &m.Value
	}
}

// history holds the latest samples. Adding one leaves every copy as it was.
type history struct {
	samples []sample
	count   int // of all that were ever added
}

func (h *history) add(s sample) {
	h.samples = append(h.samples[max(0, len(h.samples)+1-maxSamples):], s)
	h.count++
}

// since returns the samples that were added after the first n.
func (h history) since(n int) []sample {
	return h.samples[max(0, len(h.samples)-(h.count-n)):]
}

// New returns the dashboard of backend. It does no I/O.
func New(backend Backend) *Board {
	b := &Board{
		backend: backend, hub: watch.NewHub(picture{}, nil), viewers: make(chan struct{}, maxViewers),
		errors: lastErrors{}, peaks: peaks{},
	}
	b.observe(backend.Station())
	return b
}

// Run follows the station, viewers or none, until ctx ends or the backend's
// watch is closed. It then ends every live view and returns nil.
func (b *Board) Run(ctx context.Context) error {
	defer b.hub.Close()
	err := task.All(ctx, func(ctx context.Context) error {
		return watch.Each(ctx, b.backend.WatchStation, b.observe)
	}, func(ctx context.Context) error {
		return task.Every(ctx, sampleInterval, func() error {
			b.endSample()
			b.observe(b.backend.Station())
			return nil
		})
	})
	if ctx.Err() != nil || errors.Is(err, shack.ErrClosed) {
		return nil
	}
	return err
}

func (b *Board) endSample() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.history.add(b.pending)
	b.pending = sample{}
}

func (b *Board) observe(s Station) {
	b.mu.Lock()
	defer b.mu.Unlock()
	now := time.Now()
	v := viewOf(&s, now)
	v.Links, v.Meters = b.errors.links(&s, now), metersOf(&s)
	for i := range v.Meters {
		b.peaks.hold(&v.Meters[i], now)
		b.pending.note(v.Meters[i])
	}
	b.pending.TX = b.pending.TX || s.onAir()
	b.hub.Set(picture{v, b.history})
}
