package elecraft

import (
	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// KPA1500State is what a KPA1500 last reported. The edges are those of
// [shack.AmplifierState] and [shack.TunerState], and SoftwareKey.
type KPA1500State struct {
	Status
	// Operate is false in standby.
	Operate bool
	// Keyed is true while it is keyed, by software or at its KEY IN jack.
	Keyed bool
	// SoftwareKey is true while it confirms this client's [KPA1500.Key].
	SoftwareKey bool
	// Band is the selected band.
	Band shack.Band
	// Frequency is the one last set or counted, in whole kilohertz.
	Frequency shack.Frequency
	// Antenna is 1 or 2 for the connectors, or a sub-antenna up to 32.
	Antenna int
	// OnlyAntenna is the one connector enabled on this band, or 0 for both.
	OnlyAntenna int
	// Bypassed is true if the ATU's relays are out of line, as they may be in
	// either mode.
	Bypassed bool
	// BypassMode is true if the ATU is set to stay out of line.
	BypassMode bool
	// Tuning is true during a tune cycle, also while it waits for a carrier.
	Tuning bool
	// Fault is 0 if there is none.
	Fault KPA1500Fault
	// LEDs are the lamps on the panel.
	LEDs LEDs
	// The meters. SWR keeps its last value in receive.
	ForwardWatts, ReflectedWatts, DriveWatts, SWR, Celsius, Volts, Amps float64
	// FanSpeed and FanMinimum run from 0 to 5.
	FanSpeed, FanMinimum int
	// MAC is the hardware address, as in "54:10:EC:00:00:01".
	MAC string
	// WakeOnLAN is true if it can be switched on over the network.
	WakeOnLAN bool
}

// LEDs are the status lamps of a KPA1500. Both ATU lamps are lit when the ATU
// is enabled and has chosen to bypass itself.
type LEDs struct {
	TX, Operate, ATUBypass, ATUInline, Antenna1, Antenna2, Overload, Fault bool
}

func ledsOf(bits int) LEDs {
	lit := func(bit int) bool { return bits&(1<<bit) != 0 }
	return LEDs{lit(0), lit(1), lit(2), lit(3), lit(4), lit(5), lit(6), lit(7)}
}

func (s KPA1500State) amplifier() shack.AmplifierState {
	return shack.AmplifierState{
		Link: s.Link, Powered: s.Powered, Operate: s.Operate, Keyed: s.Keyed, Band: s.Band, Bands: bands,
		Fault: s.Fault.String(), ForwardWatts: s.ForwardWatts, DriveWatts: s.DriveWatts,
		SWR: pick(s.ForwardWatts > 0, s.SWR, 0), Celsius: s.Celsius, Volts: s.Volts, Amps: s.Amps,
	}
}

func (s KPA1500State) tuner() shack.TunerState {
	return shack.TunerState{
		Link: s.Link, Powered: s.Powered, Bypassed: s.Bypassed, Tuning: s.Tuning, Band: s.Band, Antenna: s.Antenna,
		Fault: s.Fault.String(), ForwardWatts: s.ForwardWatts, SWR: pick(s.ForwardWatts > 0, s.SWR, 0),
	}
}

func tenths(n int) float64 { return float64(n) / 10 }

func kilohertz(n int) shack.Frequency { return shack.Frequency(n) * shack.KHz }

var kpa1500Rules = withIdentities([]rule[KPA1500State]{
	{name: "^TX", form: bare},
	{name: "^RX", form: bare},
	{name: "^TQ", form: number(0, 9), apply: func(s *KPA1500State, v value) { s.Keyed = v.on() }},
	{name: "^OS", form: flag, apply: func(s *KPA1500State, v value) { s.Operate = v.on() }},
	{name: "^BN", form: bandNumber, apply: func(s *KPA1500State, v value) { s.Band = bandOf(v.n) }},
	{name: "^FL", form: hexByte, apply: func(s *KPA1500State, v value) { s.Fault = KPA1500Fault(v.n) }},
	{name: "^LQ", form: lamps, apply: func(s *KPA1500State, v value) {
		if s.LEDs = ledsOf(v.n); !canKey(s.Firmware) {
			s.Keyed = s.LEDs.TX
		}
	}},
	{name: "^WS", form: pair, apply: func(s *KPA1500State, v value) { s.ForwardWatts, s.SWR = float64(v.n), tenths(v.second) }},
	{name: "^VI", form: pair, apply: func(s *KPA1500State, v value) { s.Volts, s.Amps = tenths(v.n), float64(v.second) }},
	{name: "^PWF", form: reading, apply: func(s *KPA1500State, v value) { s.ForwardWatts = float64(v.n) }},
	{name: "^PWR", form: reading, apply: func(s *KPA1500State, v value) { s.ReflectedWatts = float64(v.n) }},
	{name: "^PWI", form: reading, apply: func(s *KPA1500State, v value) { s.DriveWatts = float64(v.n) }},
	{name: "^SW", form: reading, apply: func(s *KPA1500State, v value) { s.SWR = tenths(v.n) }},
	{name: "^PC", form: reading, apply: func(s *KPA1500State, v value) { s.Amps = float64(v.n) }},
	{name: "^TM", form: reading, apply: func(s *KPA1500State, v value) { s.Celsius = float64(v.n) }},
	{name: "^FR", form: reading, apply: func(s *KPA1500State, v value) { s.Frequency = kilohertz(v.n) }},
	{name: "^AN", form: number(1, 32), apply: func(s *KPA1500State, v value) { s.Antenna = v.n }},
	{name: "^AE", form: number(0, 2), apply: func(s *KPA1500State, v value) { s.OnlyAntenna = v.n }},
	{name: "^AM", form: letter("IB"), apply: func(s *KPA1500State, v value) { s.BypassMode = v.on() }},
	{name: "^AI", form: flag, apply: func(s *KPA1500State, v value) { s.Bypassed = !v.on() }},
	{name: "^AT", answers: "^AI", form: flag, apply: func(s *KPA1500State, v value) { s.Bypassed = !v.on() }},
	{name: "^TP", form: flag, apply: func(s *KPA1500State, v value) { s.Tuning = v.on() }},
	{name: "^FS", form: number(0, 6), apply: func(s *KPA1500State, v value) { s.FanSpeed = v.n }},
	{name: "^FC", form: number(0, 6), apply: func(s *KPA1500State, v value) { s.FanMinimum = v.n }},
	{name: "^WL", form: flag, apply: func(s *KPA1500State, v value) { s.WakeOnLAN = v.on() }},
	{name: "^MA", form: macAddress, apply: func(s *KPA1500State, v value) { v.copyTo(&s.MAC) }},
	{name: "^SN", form: reading, apply: func(s *KPA1500State, v value) { v.copyTo(&s.Serial) }},
	{name: "^RVM", form: hundredths, apply: func(s *KPA1500State, v value) { v.copyTo(&s.Firmware) }},
	{name: "^RV", form: hundredths},
	{name: "^FT", form: bare},
	{name: "^DF", form: freeText},
})

// kpa1500Schedules returns the idle and the busy schedule, given the query that
// tells whether it is keyed, and one more that is put often.
func kpa1500Schedules(keyed, often string) [2]schedule {
	return [2]schedule{
		{idleTick, []group{
			every(1, "^FL", keyed, "^OS", "^BN"),
			every(2, often, "^AN", "^AI", "^TP"),
			every(4, "^ON", "^WS", "^FR", "^AM"),
			every(10, "^TM", "^FS", "^VI"),
			every(25, "^PWR", "^PWI", "^FC", "^AE", "^WL"),
		}},
		{busyTick, []group{
			every(1, "^FL", keyed, "^WS"),
			every(3, "^OS", "^BN", "^TP"),
			every(5, often, "^PWI", "^PWR", "^VI"),
			every(15, "^ON", "^AN", "^AI", "^AM", "^FR", "^TM", "^FS"),
		}},
	}
}

var (
	kpa1500Polls = kpa1500Schedules("^TQ", "^LQ")
	// Firmware without software keying may lack ^TQ too. Its version is read
	// again, as one garbled digit would otherwise cost the key for good.
	kpa1500OldPolls = kpa1500Schedules("^LQ", "^RVM")
)

var kpa1500Model = model[KPA1500State]{
	name: nameKPA1500, prefix: "^", port: KPA1500Port, rules: kpa1500Rules, amplifier: true, buffered: true,
	details: []string{"^RVM", "^SN", "^MA"},
	vital:   []string{"^RVM", "^ON", "^FL", "^OS", "^BN"},
	status:  func(s *KPA1500State) *Status { return &s.Status },
	edge: func(a, b KPA1500State) bool {
		return a.SoftwareKey != b.SoftwareKey ||
			watch.AmplifierEdge(a.amplifier(), b.amplifier()) || watch.TunerEdge(a.tuner(), b.tuner())
	},
	busy: func(s KPA1500State) bool { return s.Keyed || s.Tuning || s.ForwardWatts > 0 },
	schedule: func(s KPA1500State, busy bool) *schedule {
		return &pick(canKey(s.Firmware), &kpa1500Polls, &kpa1500OldPolls)[pick(busy, 1, 0)]
	},
}
