package flexemu

import (
	"context"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/internal/core"
)

// tuningPace spaces the reports of a turning dial. More make a PGXL's display lag.
const tuningPace = 50 * time.Millisecond

// keyedBands are those of a PGXL.
var keyedBands = shack.BandRange(shack.Band160m, shack.Band6m)

// mirror turns the source's states into those of the emulated radio.
type mirror struct {
	*run
	radio *core.Core

	latest shack.RadioState
	shown  core.Slice
	onAir  bool
	// strayed is true once the source has left its band or antenna under RF.
	strayed bool
	pace    <-chan time.Time // nil when the dial may be reported
	limit   <-chan time.Time // nil unless a LAN key is being timed
}

// newMirror does not key for a transmission that has already begun.
func newMirror(r *run, first shack.RadioState, cfg core.Config) *mirror {
	m := &mirror{run: r, latest: first, shown: sliceOf(first), onAir: first.Phase != shack.Receiving}
	panel := core.Panel{Power: percent(first), TunePower: 10, OnAir: m.onAir}
	panel.Slices[0] = m.shown
	m.radio = core.New(cfg, panel)
	return m
}

// follow returns when the source is lost or ctx ends.
func (m *mirror) follow(ctx context.Context, states <-chan shack.RadioState) {
	for {
		select {
		case <-ctx.Done():
			return
		case m.latest = <-states:
			if !m.latest.Connected {
				return
			}
		case <-m.pace:
			m.pace = nil
		case <-m.limit:
			m.log.Warn("TX limit reached; the amplifier is unkeyed", "limit", m.cfg.TXLimit, "blocked", m.cfg.TXBlock)
			m.blockedUntil = time.Now().Add(m.cfg.TXBlock)
			m.unkey()
		}
		m.update()
	}
}

func (m *mirror) update() {
	slice, onAir := sliceOf(m.latest), m.latest.Phase != shack.Receiving
	moved := slice.InUse != m.shown.InUse || slice.Frequency.Band() != m.shown.Frequency.Band() || slice.Antenna != m.shown.Antenna
	switch {
	case onAir && m.onAir: // nothing switches under RF
		if moved && !m.strayed {
			m.strayed = true
			m.unkey()
			m.log.Warn("the radio changed band or antenna while transmitting; devices are told when it stops", "frequency", slice.Frequency)
		}
	case onAir:
		m.show(slice)
		m.setOnAir(true)
		m.key()
	case m.onAir:
		m.unkey()
		m.setOnAir(false)
		m.show(slice)
	case moved || slice.Mode != m.shown.Mode || m.pace == nil:
		m.show(slice)
	}
}

func (m *mirror) show(slice core.Slice) {
	if slice != m.shown {
		m.shown, m.pace = slice, time.After(tuningPace)
	}
	m.radio.Set(func(p *core.Panel) { p.Slices[0], p.Power = slice, percent(m.latest) })
}

func (m *mirror) setOnAir(on bool) {
	m.onAir, m.strayed = on, false
	m.radio.Set(func(p *core.Panel) { p.OnAir = on })
}

func (m *mirror) key() {
	band := m.shown.Frequency.Band()
	if !m.cfg.LANKeying || !keyedBands.Has(band) || time.Now().Before(m.blockedUntil) {
		return
	}
	// A watched edge is history, and only the present may key.
	if now := m.source.RadioState(); !now.Connected || now.Phase == shack.Receiving || sliceOf(now).Frequency.Band() != band {
		return
	}
	if m.latest.Tuning {
		m.radio.SetTune(true)
	} else {
		m.radio.SetPTT(true)
	}
	if m.cfg.TXLimit > 0 {
		m.limit = time.After(m.cfg.TXLimit)
	}
}

func (m *mirror) unkey() {
	m.limit = nil
	m.radio.SetPTT(false)
	m.radio.SetTune(false)
}

// sliceOf gives a radio that only knows its band the middle of it, and one that
// knows neither no slice.
func sliceOf(s shack.RadioState) core.Slice {
	f := s.Frequency
	if f <= 0 {
		if s.Band == shack.NoBand {
			return core.Slice{}
		}
		low, high := s.Band.Edges()
		f = (low + high) / 2
	}
	return core.Slice{InUse: true, TX: true, Frequency: f, Mode: core.NearestMode(s.Mode), Antenna: core.NearestAntenna(s.Antenna)}
}

// percent returns the drive as the setting of a 100 W radio.
func percent(s shack.RadioState) int {
	if s.DriveWatts > 0 {
		return int(min(s.DriveWatts+0.5, 100))
	}
	return 0
}
