// Package recording is the flight recorder and its file format. A [Recorder]
// keeps recent events, [Recorder.Keep] saves them after a fault, and [Read] opens
// what [Recording.Encode] wrote.
package recording

import (
	"cmp"
	"time"
)

// Recording is a stretch of a station's life.
type Recording struct {
	// Program is the version of the module that recorded it.
	Program string `json:"program"`
	// Saved is the wall clock at the last event.
	Saved time.Time `json:"saved"`
	// Cause is why it was saved.
	Cause string `json:"cause"`
	// Events are in order, and have no nil part.
	Events []Event `json:"-"`
}

// Event is the whole station just after a change. Events share the parts that
// they have in common, so a part is never changed.
type Event struct {
	// Micros is the time since the recorder started, on the monotonic clock.
	Micros    int64      `json:"us"`
	Setup     *Setup     `json:"setup,omitempty"`
	Bridge    *Bridge    `json:"bridge,omitempty"`
	Radio     *Radio     `json:"radio,omitempty"`
	Amplifier *Amplifier `json:"amplifier,omitempty"`
	Tuner     *Tuner     `json:"tuner,omitempty"`
	Key       *Key       `json:"key,omitempty"`
}

// Setup is what the rules depend on. It names types, and no address.
type Setup struct {
	Radio     string `json:"radio,omitempty"`
	Amplifier string `json:"amplifier,omitempty"`
	Tuner     string `json:"tuner,omitempty"`
	// Key is "software", "pin" or [Wired].
	Key              string `json:"key,omitempty"`
	KeyAmpDuringTune bool   `json:"keyAmpDuringTune,omitempty"`
	KeyTailMs        int32  `json:"keyTailMs,omitempty"`
	TXLimitSeconds   int32  `json:"txLimitSeconds,omitempty"`
}

// Wired is the key of an amplifier that the radio's own line keys.
const Wired = "wired"

// Bridge is the state of the service.
type Bridge struct {
	State string `json:"state,omitempty"`
	Error string `json:"error,omitempty"`
}

// Link tells whether the rest of a part is fresh.
type Link struct {
	Connected bool   `json:"connected,omitempty"`
	Error     string `json:"error,omitempty"`
}

// Radio is a [shack.RadioState].
type Radio struct {
	Link
	Phase       string  `json:"phase,omitempty"`
	Hertz       int64   `json:"hz,omitempty"`
	Band        string  `json:"band,omitempty"`
	Mode        string  `json:"mode,omitempty"`
	Antenna     string  `json:"antenna,omitempty"`
	DriveWatts  float64 `json:"driveWatts,omitempty"`
	Tuning      bool    `json:"tuning,omitempty"`
	Interlocked bool    `json:"interlocked,omitempty"`
}

// The phases of a radio that is on the air.
const (
	Requesting   = "requesting"
	Transmitting = "transmitting"
)

// OnAir reports whether the radio's PTT is down.
func (r *Radio) OnAir() bool { return r.Phase == Requesting || r.Phase == Transmitting }

// Amplifier is a [shack.AmplifierState].
type Amplifier struct {
	Link
	Powered      bool    `json:"powered,omitempty"`
	Operate      bool    `json:"operate,omitempty"`
	Keyed        bool    `json:"keyed,omitempty"`
	Band         string  `json:"band,omitempty"`
	Fault        string  `json:"fault,omitempty"`
	ForwardWatts float64 `json:"forwardWatts,omitempty"`
	DriveWatts   float64 `json:"driveWatts,omitempty"`
	SWR          float64 `json:"swr,omitempty"`
	Celsius      float64 `json:"celsius,omitempty"`
	Volts        float64 `json:"volts,omitempty"`
	Amps         float64 `json:"amps,omitempty"`
}

// Tuner is a [shack.TunerState].
type Tuner struct {
	Link
	Powered      bool    `json:"powered,omitempty"`
	Bypassed     bool    `json:"bypassed,omitempty"`
	Tuning       bool    `json:"tuning,omitempty"`
	Band         string  `json:"band,omitempty"`
	Antenna      int     `json:"antenna,omitempty"`
	Fault        string  `json:"fault,omitempty"`
	ForwardWatts float64 `json:"forwardWatts,omitempty"`
	SWR          float64 `json:"swr,omitempty"`
}

// Key is what the engine does, and how it handled the latest transmission.
type Key struct {
	Keyed        bool   `json:"keyed,omitempty"`
	Tuning       bool   `json:"tuning,omitempty"`
	Blocked      bool   `json:"blocked,omitempty"`
	Transmission uint64 `json:"transmission,omitempty"`
	// Reason is a [ReasonName], and Why the same in words.
	Reason        string `json:"reason,omitempty"`
	Why           string `json:"why,omitempty"`
	Inhibited     bool   `json:"inhibited,omitempty"`
	LatencyMicros int64  `json:"latencyUs,omitempty"`
}

// Blank returns the event before the first, in which every part is zero.
func Blank() Event {
	return Event{0, &Setup{}, &Bridge{}, &Radio{}, &Amplifier{}, &Tuner{}, &Key{}}
}

// At returns the event's time since the recorder started.
func (e Event) At() time.Duration { return time.Duration(e.Micros) * time.Microsecond }

// since returns the event with nil for the parts that are as in old.
func (e Event) since(old Event) Event {
	return Event{
		e.Micros, changed(e.Setup, old.Setup), changed(e.Bridge, old.Bridge), changed(e.Radio, old.Radio),
		changed(e.Amplifier, old.Amplifier), changed(e.Tuner, old.Tuner), changed(e.Key, old.Key),
	}
}

func changed[T comparable](part, old *T) *T {
	if *part == *old {
		return nil
	}
	return part
}

// after returns the event with the parts of old where it has none.
func (e Event) after(old Event) Event {
	return Event{
		e.Micros, cmp.Or(e.Setup, old.Setup), cmp.Or(e.Bridge, old.Bridge), cmp.Or(e.Radio, old.Radio),
		cmp.Or(e.Amplifier, old.Amplifier), cmp.Or(e.Tuner, old.Tuner), cmp.Or(e.Key, old.Key),
	}
}

// sameButForReadings reports whether only levels differ.
func (e Event) sameButForReadings(old Event) bool {
	return *e.Setup == *old.Setup && *e.Bridge == *old.Bridge && *e.Key == *old.Key && e.Radio.edges() == old.Radio.edges() &&
		e.Amplifier.edges() == old.Amplifier.edges() && e.Tuner.edges() == old.Tuner.edges()
}

func (r *Radio) edges() Radio {
	return Radio{Link: r.edge(), Phase: r.Phase, Band: r.Band, Antenna: r.Antenna, Tuning: r.Tuning, Interlocked: r.Interlocked}
}

func (a *Amplifier) edges() Amplifier {
	return Amplifier{Link: a.edge(), Powered: a.Powered, Operate: a.Operate, Keyed: a.Keyed, Band: a.Band, Fault: a.Fault}
}

func (t *Tuner) edges() Tuner {
	return Tuner{Link: t.edge(), Powered: t.Powered, Bypassed: t.Bypassed, Tuning: t.Tuning, Band: t.Band, Antenna: t.Antenna, Fault: t.Fault}
}

// edge drops the error, which a redial may word anew each time.
func (l Link) edge() Link { return Link{Connected: l.Connected} }
