package elecraft

import (
	"math"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// TunerMode is a KAT500's mode, as the letter that it uses itself.
type TunerMode string

// The modes of a KAT500.
const (
	TunerBypass TunerMode = "B" // always out of line
	TunerManual TunerMode = "M" // recalls memories, and tunes when told to
	TunerAuto   TunerMode = "A" // also tunes when the SWR is high
)

var tunerModes = [...]TunerMode{TunerBypass, TunerManual, TunerAuto}

// KAT500State is what a KAT500 last reported. The edges are those of
// [shack.TunerState], and Mode.
type KAT500State struct {
	Status
	// Mode is the mode that is set.
	Mode TunerMode
	// Bypassed is true if the relays are out of line, as they may be in any mode.
	Bypassed bool
	// Tuning is true during a tune cycle, also while it waits for a carrier.
	Tuning bool
	// Band is the selected band.
	Band shack.Band
	// Frequency is the one last set or counted, in whole kilohertz.
	Frequency shack.Frequency
	// Antenna runs from 1 to 3.
	Antenna int
	// Fault is 0 if there is none.
	Fault KAT500Fault
	// KeyInterrupted is true while it holds the amplifier's key line open.
	KeyInterrupted bool
	// Sleeps is true if it goes to sleep when idle.
	Sleeps bool
	// SWR keeps its last value in receive. BypassSWR is that of the bare antenna.
	SWR, BypassSWR float64
	// ForwardCounts and ReflectedCounts are raw readings, from 0 to 4095.
	ForwardCounts, ReflectedCounts int
	// ForwardWatts is an estimate from ForwardCounts, in whole watts.
	ForwardWatts float64
}

func (s KAT500State) tuner() shack.TunerState {
	return shack.TunerState{
		Link: s.Link, Powered: s.Powered, Bypassed: s.Bypassed, Tuning: s.Tuning, Band: s.Band, Antenna: s.Antenna,
		Fault: s.Fault.String(), ForwardWatts: s.ForwardWatts, SWR: pick(s.ForwardWatts > 0, s.SWR, 0),
	}
}

// wattsOf is a fitted curve; Elecraft publishes none.
func wattsOf(counts int) float64 { return math.Round(0.000721 * math.Pow(float64(counts), 1.803)) }

var kat500Rules = withIdentities([]rule[KAT500State]{
	{name: "PS", form: flag, apply: func(s *KAT500State, v value) { s.Powered = v.on() }},
	{name: "MD", form: letter("BMA"), apply: func(s *KAT500State, v value) { s.Mode = tunerModes[v.n] }},
	{name: "BYP", form: letter("NB"), apply: func(s *KAT500State, v value) { s.Bypassed = v.on() }},
	{name: "TP", form: flag, apply: func(s *KAT500State, v value) { s.Tuning = v.on() }},
	{name: "BN", form: bandNumber, apply: func(s *KAT500State, v value) { s.Band = bandOf(v.n) }},
	{name: "F", form: reading, apply: func(s *KAT500State, v value) { s.Frequency = kilohertz(v.n) }},
	{name: "AN", form: number(1, 3), apply: func(s *KAT500State, v value) { s.Antenna = v.n }},
	{name: "FLT", form: number(0, 99), apply: func(s *KAT500State, v value) { s.Fault = KAT500Fault(v.n) }},
	{name: "AMPI", form: flag, apply: func(s *KAT500State, v value) { s.KeyInterrupted = v.on() }},
	{name: "SL", form: flag, apply: func(s *KAT500State, v value) { s.Sleeps = v.on() }},
	{name: "VSWR", form: hundredths, apply: func(s *KAT500State, v value) { s.SWR = float64(v.n) / 100 }},
	{name: "VSWRB", form: hundredths, apply: func(s *KAT500State, v value) { s.BypassSWR = float64(v.n) / 100 }},
	{name: "VFWD", form: number(0, 4095), apply: func(s *KAT500State, v value) { s.ForwardCounts, s.ForwardWatts = v.n, wattsOf(v.n) }},
	{name: "VRFL", form: number(0, 4095), apply: func(s *KAT500State, v value) { s.ReflectedCounts = v.n }},
	{name: "SN", form: reading, apply: func(s *KAT500State, v value) { v.copyTo(&s.Serial) }},
	{name: "RV", form: hundredths, apply: func(s *KAT500State, v value) { v.copyTo(&s.Firmware) }},
	{name: "FT", form: bare},
})

var (
	kat500Idle = schedule{idleTick, []group{
		every(1, "FLT", "BN", "VFWD"),
		every(2, "TP", "BYP", "AN", "MD"),
		every(4, "PS", "F"),
		every(25, "VSWR", "VSWRB", "VRFL", "AMPI", "SL"),
	}}
	kat500Busy = schedule{busyTick, []group{
		every(1, "FLT", "VFWD", "VSWR"),
		every(2, "TP"),
		every(3, "BN"),
		every(6, "BYP", "AN", "MD"),
		every(15, "PS", "F", "VSWRB", "VRFL", "AMPI"),
	}}
)

var kat500Model = model[KAT500State]{
	name: nameKAT500, rules: kat500Rules, guarded: true,
	details:  []string{"RV", "SN"},
	vital:    []string{"PS", "FLT", "BN", "BYP", "AN", "MD"},
	status:   func(s *KAT500State) *Status { return &s.Status },
	edge:     func(a, b KAT500State) bool { return a.Mode != b.Mode || watch.TunerEdge(a.tuner(), b.tuner()) },
	busy:     func(s KAT500State) bool { return s.Tuning || s.ForwardWatts > 0 },
	schedule: func(_ KAT500State, busy bool) *schedule { return pick(busy, &kat500Busy, &kat500Idle) },
}
