package udp

import (
	"maps"
	"reflect"
	"slices"
	"sync"
	"time"
)

const (
	// forgetAfter is how long a silent device stays listed, as in FlexRadio's own library.
	forgetAfter = 15 * time.Second
	// rosterLimit is how many devices are listed. Those already heard keep their place.
	rosterLimit = 64
)

// Roster lists the devices that were heard in the last 15 s.
type Roster[T any] struct {
	publish func(devices []T)

	mu      sync.Mutex
	entries map[string]*entry[T]
}

type entry[T any] struct {
	device T
	timer  *time.Timer
}

// NewRoster returns an empty roster. After each change it calls publish, which
// must be quick, with a new list in the order of the keys.
func NewRoster[T any](publish func(devices []T)) *Roster[T] {
	return &Roster[T]{publish: publish, entries: map[string]*entry[T]{}}
}

// Heard lists device under key, such as its serial number.
func (r *Roster[T]) Heard(key string, device T) {
	r.mu.Lock()
	defer r.mu.Unlock()
	old, known := r.entries[key]
	if known {
		old.timer.Stop()
	} else if len(r.entries) == rosterLimit {
		return
	}
	fresh := &entry[T]{device: device}
	fresh.timer = time.AfterFunc(forgetAfter, func() { r.forget(key, fresh) })
	r.entries[key] = fresh
	if !known || !reflect.DeepEqual(old.device, device) {
		r.changed()
	}
}

// Clear forgets all devices and stops their timers.
func (r *Roster[T]) Clear() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, e := range r.entries {
		e.timer.Stop()
	}
	clear(r.entries)
	r.changed()
}

func (r *Roster[T]) forget(key string, stale *entry[T]) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.entries[key] == stale {
		delete(r.entries, key)
		r.changed()
	}
}

func (r *Roster[T]) changed() {
	var devices []T
	for _, key := range slices.Sorted(maps.Keys(r.entries)) {
		devices = append(devices, r.entries[key].device)
	}
	r.publish(devices)
}
