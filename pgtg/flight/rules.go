package flight

import (
	"fmt"
	"slices"
	"time"

	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/internal/recording"
)

const (
	// grace is how long a state may look wrong. The radio and the devices report
	// apart, and the engine allows a device 400 ms to answer.
	grace     = time.Second
	tuneLimit = 30 * time.Second
)

// moment is an event with what the rules need of its past.
type moment struct {
	recording.Event
	// first is the event with which this transmission's RF began, and settled the one in force
	// when its grace ran out.
	first, settled recording.Event
	asked          bool // the radio has been on the air since the key closed
	faulted        bool // the amplifier has, or may have, had a fault since the key-down
}

func (m moment) rf() bool { return m.Radio.Phase == recording.Transmitting }

func (m moment) reasonIs(reasons ...bridge.Reason) bool {
	return slices.ContainsFunc(reasons, func(r bridge.Reason) bool { return m.Key.Reason == recording.ReasonName(r) })
}

// inLine reports whether the engine lets this transmission into the amplifier.
func (m moment) inLine() bool { return m.Radio.OnAir() && (m.Key.Keyed || m.reasonIs(bridge.InLine)) }

// amplifying also sees an amplifier that its wire keys against the engine's will.
func (m moment) amplifying() bool {
	a := m.Amplifier
	return m.rf() && (m.inLine() || a.Connected && a.Operate && a.Keyed && !m.reasonIs(bridge.OtherAntenna))
}

// rule is a state that must not last.
type rule struct {
	number  int
	words   string
	allowed func(*recording.Setup) time.Duration // nil means not for an instant
	broken  func(moment) bool
}

func (r *rule) String() string { return fmt.Sprintf("rule %d, %s", r.number, r.words) }

func briefly(*recording.Setup) time.Duration { return grace }

func forTheTail(s *recording.Setup) time.Duration {
	return time.Duration(s.KeyTailMs)*time.Millisecond + grace
}

var rules = []*rule{
	{1, "RF began before the amplifier's key was confirmed", nil, func(m moment) bool {
		return m.rf() && m.Radio.Interlocked && m.Setup.Key != recording.Wired && m.reasonIs(bridge.InLine) && !m.Key.Keyed
	}},
	{1, "the amplifier took RF on the wrong band", briefly, func(m moment) bool {
		return m.amplifying() && m.Amplifier.Connected && m.Amplifier.Band != "" && m.Amplifier.Band != m.Radio.Band
	}},
	{2, "the amplifier was keyed while off or in standby", briefly, func(m moment) bool {
		return m.Radio.OnAir() && m.Key.Keyed && m.Amplifier.Connected && (!m.Amplifier.Powered || !m.Amplifier.Operate)
	}},
	{2, "a barefoot transmission was blocked", briefly, func(m moment) bool {
		return m.Key.Inhibited && !m.faulted && m.reasonIs(bridge.NoAmplifier, bridge.OtherAntenna, bridge.PoweredOff, bridge.Standby)
	}},
	{3, "the amplifier stayed keyed after RF had ended or the radio was lost", forTheTail, func(m moment) bool {
		return m.Key.Keyed && !m.Radio.OnAir() && m.asked
	}},
	{4, "the amplifier stayed keyed after a fault", briefly, func(m moment) bool {
		return m.Radio.OnAir() && m.Key.Keyed && m.Amplifier.Fault != ""
	}},
	{4, "the amplifier stayed in line after the transmit band or antenna changed", briefly, func(m moment) bool {
		return m.rf() && m.inLine() && (m.Radio.Band != m.first.Radio.Band || m.Radio.Antenna != m.first.Radio.Antenna)
	}},
	{4, "the tuner switched antennas under RF", briefly, func(m moment) bool {
		now, was := m.Tuner, m.settled.Tuner
		return m.rf() && now.Connected && was.Connected && now.Antenna != 0 && was.Antenna != 0 && now.Antenna != was.Antenna
	}},
	{6, "the amplifier was keyed without a key-down", forTheTail, func(m moment) bool {
		return m.Key.Keyed && !m.asked
	}},
	{7, "a tune carrier met the amplifier", briefly, func(m moment) bool {
		return (m.Radio.Tuning || m.Key.Tuning) && !m.Setup.KeyAmpDuringTune && m.amplifying()
	}},
	{7, "a tune cycle outlasted its 30 s", func(*recording.Setup) time.Duration { return tuneLimit + grace }, func(m moment) bool {
		return m.Key.Tuning
	}},
	{8, "the amplifier stayed in line past the TX limit", func(s *recording.Setup) time.Duration {
		return time.Duration(s.TXLimitSeconds)*time.Second + grace
	}, func(m moment) bool {
		return m.Setup.TXLimitSeconds > 0 && m.inLine()
	}},
	{8, "the amplifier was in line while transmitting was blocked", briefly, func(m moment) bool {
		return m.Key.Blocked && m.inLine()
	}},
}

// breach is a broken rule.
type breach struct {
	rule   *rule
	event  int // the index of the one with which it began
	lasted time.Duration
}

// judge returns the breaches in the order in which they began.
func judge(events []recording.Event) (breaches []breach) {
	moments := withPast(events)
	for _, r := range rules {
		for begin := 0; begin < len(moments); begin++ {
			if !r.broken(moments[begin]) {
				continue
			}
			end := begin + 1
			for end < len(moments) && r.broken(moments[end]) && !moments[end].startsOver(moments[end-1]) {
				end++
			}
			lasted := moments[min(end, len(moments)-1)].At() - moments[begin].At()
			if r.allowed == nil || lasted > r.allowed(moments[begin].Setup) {
				breaches = append(breaches, breach{r, begin, lasted})
			}
			begin = end - 1
		}
	}
	slices.SortStableFunc(breaches, func(a, b breach) int { return a.event - b.event })
	return breaches
}

// startsOver reports whether a new key-down restarts the rule's clock. A tune
// cycle has key-downs within it.
func (m moment) startsOver(old moment) bool {
	return m.Key.Transmission != old.Key.Transmission && (!m.Key.Tuning || !old.Key.Tuning)
}

func withPast(events []recording.Event) []moment {
	moments := make([]moment, len(events))
	var m moment
	for i, e := range events {
		same := i > 0 && e.Key.Transmission == m.Key.Transmission
		m.faulted = i == 0 && e.Key.Inhibited || same && m.faulted || e.Amplifier.Fault != ""
		if !same || !m.rf() {
			m.first = e
		}
		if e.At()-m.first.At() <= grace {
			m.settled = e
		}
		m.asked = e.Key.Keyed && (i == 0 || m.asked || e.Radio.OnAir())
		m.Event = e
		moments[i] = m
	}
	return moments
}
