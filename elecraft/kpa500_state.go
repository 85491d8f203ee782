package elecraft

import (
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// KPA500State is what a KPA500 last reported. The edges are those of
// [shack.AmplifierState].
type KPA500State struct {
	Status
	// Operate is false in standby.
	Operate bool
	// Band is the selected band.
	Band shack.Band
	// Fault is 0 if there is none.
	Fault KPA500Fault
	// The meters. SWR is 0 without RF.
	ForwardWatts, SWR, Celsius, Volts, Amps float64
	// FanMinimum runs from 0 to 6.
	FanMinimum int
	// Speaker is true if a fault sounds the speaker.
	Speaker bool
}

func (s KPA500State) amplifier() shack.AmplifierState {
	return shack.AmplifierState{
		Link: s.Link, Powered: s.Powered, Operate: s.Operate, Keyed: s.Operate && s.ForwardWatts > 0,
		Band: s.Band, Bands: bands, Fault: s.Fault.String(),
		ForwardWatts: s.ForwardWatts, SWR: s.SWR, Celsius: s.Celsius, Volts: s.Volts, Amps: s.Amps,
	}
}

var kpa500Rules = withIdentities([]rule[KPA500State]{
	{name: "^OS", form: flag, apply: func(s *KPA500State, v value) { s.Operate = v.on() }},
	{name: "^BN", form: bandNumber, apply: func(s *KPA500State, v value) { s.Band = bandOf(v.n) }},
	{name: "^FL", form: number(0, 99), apply: func(s *KPA500State, v value) { s.Fault = KPA500Fault(v.n) }},
	{name: "^WS", form: pair, apply: func(s *KPA500State, v value) { s.ForwardWatts, s.SWR = float64(v.n), tenths(v.second) }},
	{name: "^VI", form: pair, apply: func(s *KPA500State, v value) { s.Volts, s.Amps = tenths(v.n), tenths(v.second) }},
	{name: "^TM", form: reading, apply: func(s *KPA500State, v value) { s.Celsius = float64(v.n) }},
	{name: "^FC", form: number(0, 6), apply: func(s *KPA500State, v value) { s.FanMinimum = v.n }},
	{name: "^SP", form: flag, apply: func(s *KPA500State, v value) { s.Speaker = v.on() }},
	{name: "^SN", form: reading, apply: func(s *KPA500State, v value) { v.copyTo(&s.Serial) }},
	{name: "^RVM", form: hundredths, apply: func(s *KPA500State, v value) { v.copyTo(&s.Firmware) }},
})

// Each round begins with the ^ON that checkOn sends.
var (
	kpa500Standby = schedule{idleTick, []group{
		every(1, "^FL", "^OS", "^BN", "^WS"),
		every(10, "^TM", "^VI"),
		every(25, "^FC", "^SP"),
	}}
	// In operate it may be keyed without our knowing, so faults are watched closely.
	kpa500Operate = schedule{100 * time.Millisecond, []group{
		every(1, "^FL"),
		every(2, "^OS", "^BN", "^WS"),
		every(20, "^TM", "^VI"),
		every(50, "^FC", "^SP"),
	}}
	kpa500Busy = schedule{busyTick, []group{
		every(1, "^FL", "^WS"),
		every(3, "^OS", "^BN"),
		every(7, "^VI", "^TM"),
	}}
)

var kpa500Model = model[KPA500State]{
	name: nameKPA500, prefix: "^", rules: kpa500Rules, amplifier: true, bootLoader: true,
	details: []string{"^SN"},
	vital:   []string{"^FL", "^OS", "^BN"},
	status:  func(s *KPA500State) *Status { return &s.Status },
	edge:    func(a, b KPA500State) bool { return watch.AmplifierEdge(a.amplifier(), b.amplifier()) },
	busy:    func(s KPA500State) bool { return s.ForwardWatts > 0 },
	schedule: func(s KPA500State, busy bool) *schedule {
		return pick(busy, &kpa500Busy, pick(s.Operate, &kpa500Operate, &kpa500Standby))
	},
}
