package recording

import (
	"slices"
	"sync"
	"time"
)

const (
	// capacity is how many events are kept.
	capacity = 4096
	// A change of readings alone is kept this often, on the air and off it.
	busyInterval, idleInterval = 200 * time.Millisecond, 10 * time.Second
)

// Recorder keeps the latest events. It is safe for concurrent use.
type Recorder struct {
	program string
	start   time.Time
	faults  chan string // to Keep

	mu      sync.Mutex
	ring    []Event
	oldest  int   // in ring
	kept    Event // the newest in ring
	present Event
}

// New returns an empty recorder that signs recordings with a program's version.
func New(program string) *Recorder {
	return &Recorder{program: program, start: time.Now(), faults: make(chan string, 16), kept: Blank(), present: Blank()}
}

// Observe takes note of how things stand. It never waits for a file.
func (r *Recorder) Observe(s Sample) {
	r.mu.Lock()
	defer r.mu.Unlock()
	old, e := r.present, s.event(time.Since(r.start).Microseconds())
	e = e.since(old).after(old) // share what has not changed
	r.present = e
	if cause := fault(old, e); cause != "" {
		if old != r.kept { // the last readings before a fault may explain it
			r.add(old)
		}
		select {
		case r.faults <- cause:
		default:
		}
	}
	interval := idleInterval
	if e.Radio.OnAir() {
		interval = busyInterval
	}
	if !e.sameButForReadings(r.kept) || e.At()-r.kept.At() >= interval && e.since(r.kept) != (Event{Micros: e.Micros}) {
		r.add(e)
	}
}

func (r *Recorder) add(e Event) {
	if r.kept = e; len(r.ring) < capacity {
		r.ring = append(r.ring, e)
		return
	}
	r.ring[r.oldest], r.oldest = e, (r.oldest+1)%capacity
}

// fault names what went wrong between two events, if anything did.
func fault(old, e Event) string {
	switch {
	case e.Amplifier.Fault != "" && e.Amplifier.Fault != old.Amplifier.Fault:
		return "amplifier fault: " + e.Amplifier.Fault
	case e.Tuner.Fault != "" && e.Tuner.Fault != old.Tuner.Fault:
		return "tuner fault: " + e.Tuner.Fault
	case e.Key.Inhibited && (!old.Key.Inhibited || e.Key.Transmission != old.Key.Transmission):
		return "transmit inhibited: " + e.Key.Why
	case e.Bridge.Error != "" && e.Bridge.Error != old.Bridge.Error:
		return "the station failed: " + e.Bridge.Error
	}
	return ""
}

// Recording returns the events kept, and last of all the present.
func (r *Recorder) Recording(cause string) Recording {
	r.mu.Lock()
	defer r.mu.Unlock()
	now, present := time.Now(), r.present
	present.Micros = now.Sub(r.start).Microseconds()
	return Recording{
		Program: r.program, Saved: now.UTC().Truncate(time.Microsecond), Cause: cause,
		Events: slices.Concat(r.ring[r.oldest:], r.ring[:r.oldest], []Event{present}),
	}
}
