package pgtg

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

// The least time between two meterData messages to one client.
const (
	txInterval = 100 * time.Millisecond
	rxInterval = time.Second
)

// meterFeed is the data endpoint.
type meterFeed struct {
	feed
	wake task.Signal

	filled    bool
	snapshot  Snapshot
	config    []byte
	kilohertz int       // as last announced; 0 unless running
	frequency []byte    // that announcement
	lastRound time.Time // when readings last went out
}

func (f *meterFeed) greetPeer(p *peer) {
	p.send(f.config)
	if f.snapshot.Bridge == Running {
		now := time.Now()
		f.sendReadings(p, f.encodeReadings(now), now)
		f.wake.Raise()
	}
	if f.kilohertz != 0 {
		p.send(f.frequency)
	}
}

func (f *meterFeed) update(s Snapshot) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.filled || !slices.Equal(s.Meters, f.snapshot.Meters) {
		f.config = f.broadcast(MeterConfig{Meters: s.Meters})
	}
	if s.Bridge != f.snapshot.Bridge || s.Transmitting != f.snapshot.Transmitting {
		f.wake.Raise()
	}
	f.filled, f.snapshot = true, s

	switch kilohertz := s.Frequency.Kilohertz(); {
	case s.Bridge != Running || kilohertz <= 0:
		f.kilohertz = 0
	case kilohertz != f.kilohertz:
		m := TXFrequency{Kilohertz: kilohertz}
		if band := s.Frequency.Band(); band != shack.NoBand {
			m.Band = band.String()
		}
		f.kilohertz, f.frequency = kilohertz, f.encode(m)
		for _, p := range f.peers {
			if f.sendFrequency(p); p.behind {
				f.wake.Raise()
			}
		}
	}
}

// sendFrequency leaves it to a later round if p has a backlog, so that a
// spinning dial drops no client that is still reading.
func (f *meterFeed) sendFrequency(p *peer) {
	if p.behind = p.unsent.Load() >= maxUnsent/2; !p.behind {
		p.send(f.frequency)
	}
}

// run sends the readings until ctx ends. With nobody to send to, it sleeps.
func (f *meterFeed) run(ctx context.Context) error {
	for {
		var due <-chan time.Time
		if next := f.round(); !next.IsZero() {
			due = time.After(time.Until(next))
		}
		select {
		case <-due:
		case <-f.wake:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// round sends one encoding of the readings to the clients that are due, and
// returns when to look again, or the zero time. Rounds keep txInterval apart,
// however many clients there are.
func (f *meterFeed) round() (next time.Time) {
	f.mu.Lock()
	defer f.mu.Unlock()
	now := time.Now()
	if f.snapshot.Bridge != Running {
		return time.Time{}
	}
	if earliest := f.lastRound.Add(txInterval); now.Before(earliest) {
		return earliest
	}
	var message []byte
	for _, p := range f.peers {
		// In TX a newcomer skips one round, and is in step from then on.
		if !now.Before(f.due(p)) {
			if message == nil {
				message, f.lastRound = f.encodeReadings(now), now
			}
			f.sendReadings(p, message, now)
		}
		due := f.due(p)
		if p.behind {
			f.sendFrequency(p)
			due = now.Add(txInterval)
		}
		if next.IsZero() || due.Before(next) {
			next = due
		}
	}
	return next
}

// due is when p may next get readings. The end of a transmission is sent at the
// fast rate too, so that no display shows power for a second after it.
func (f *meterFeed) due(p *peer) time.Time {
	if f.snapshot.Transmitting || p.sawTX {
		return p.metered.Add(txInterval)
	}
	return p.metered.Add(rxInterval)
}

func (f *meterFeed) sendReadings(p *peer, message []byte, now time.Time) {
	p.metered, p.sawTX = now, f.snapshot.Transmitting
	p.send(message)
}

func (f *meterFeed) encodeReadings(now time.Time) []byte {
	readings := make(map[string]Reading, len(f.snapshot.Meters))
	for _, m := range f.snapshot.Meters {
		if value, ok := f.snapshot.Readings[m.Name]; ok && !math.IsNaN(value) && !math.IsInf(value, 0) {
			readings[m.Name] = Reading{Value: value, Units: m.Units, Min: m.Min, Max: m.Max}
		}
	}
	return f.encode(MeterData{Timestamp: now, Transmitting: f.snapshot.Transmitting, Readings: readings})
}
