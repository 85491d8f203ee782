package elecraftsim

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/shackkit/shack"
)

var (
	kpa1500 = model{
		name: "KPA1500", prefix: "^", firmware: "03.07", mode: "I", antennas: 2,
		gain: 30, volts: 52, maxDrive: 70, maxWatts: 1500, overdrive: 0x60, noMatch: 0x92,
	}
	kpa500 = model{
		name: "KPA500", prefix: "^", firmware: "01.54",
		gain: 17, volts: 68.9, maxDrive: 50, maxWatts: 600, overdrive: 6,
	}
	kat500 = model{name: "KAT500", firmware: "02.16", mode: "M", antennas: 3, noMatch: 1}
)

// The commands refer to the models, so they cannot be part of their literals.
func init() {
	kpa1500.commands, kpa500.commands, kat500.commands = kpa1500Commands(), kpa500Commands(), kat500Commands()
}

func kpa1500Commands() map[string]command {
	return map[string]command{
		"RV": firmwareCommand, "RVM": firmwareCommand, "SN": fixed("00022"),
		"OS": operateCommand, "BN": bandCommand, "AN": antennaCommand, "AM": modeCommand("IB"),
		"TP": tuningCommand, "TM": celsiusCommand, "FLC": clearCommand,
		"ON": {asleep: true, get: powered, set: upTo(1, func(s *Sim, n int64) {
			if n == 1 {
				s.start()
			} else {
				s.power(false)
			}
		})},
		"FR": {
			get: func(s *Sim) string { return whole(5, float64(s.state.Frequency.Kilohertz())) },
			set: upTo(99999, func(s *Sim, n int64) { s.moveTo(shack.Frequency(n) * shack.KHz) }),
		},
		"AI": {
			get: flag(func(s *Sim) bool { return !s.state.Bypassed }),
			set: upTo(1, func(s *Sim, n int64) { s.moveBypass(n == 0) }),
		},
		"AE":  stored(1, 2, func(s *Sim) *int { return &s.onlyAntenna }),
		"FC":  stored(1, 5, func(s *Sim) *int { return &s.fanMinimum }),
		"FS":  meter(1, func(s *Sim) float64 { return min(5, max(float64(s.fanMinimum), (s.state.Celsius-35)/7)) }),
		"FT":  action((*Sim).startTune),
		"FE":  action(func(s *Sim, _ *client) { s.endTune(true) }),
		"WS":  {get: func(s *Sim) string { return whole(4, s.state.ForwardWatts) + " " + whole(3, 10*s.state.SWR) }},
		"VI":  {get: func(s *Sim) string { return whole(3, 10*s.model.volts) + " " + whole(3, s.amps()) }},
		"PWF": meter(4, func(s *Sim) float64 { return s.state.ForwardWatts }),
		"PWR": meter(4, (*Sim).reflectedWatts),
		"PWI": meter(4, func(s *Sim) float64 { return s.state.DriveWatts * float64(digit(s.amplifying())) }),
		"SW":  meter(3, func(s *Sim) float64 { return 10 * s.state.SWR }),
		"PC":  meter(3, (*Sim).amps),
		"FL":  {get: func(s *Sim) string { return fmt.Sprintf("%02X", s.state.Fault) }},
		"MA":  {get: func(s *Sim) string { return strings.ToUpper(s.cfg.MAC.String()) }},
		"WL":  {get: func(*Sim) string { return "1" }},
		"LQ":  {get: (*Sim).lamps},
		"DF":  {get: (*Sim).memory},
		"TX":  keying((*Sim).key),
		"RX": keying(func(s *Sim, c *client, _ string) {
			s.cancel("key")
			s.state.SoftwareKey = false
			c.send("^RX;")
		}),
		"TQ": keying(func(s *Sim, c *client, _ string) {
			c.send(fmt.Sprintf("^TQ%d;", digit(s.state.SoftwareKey)+2*digit(s.state.KeyLine)))
		}),
	}
}

// keying is a command that came with firmware 03.07.
func keying(do func(s *Sim, c *client, arg string)) command {
	return command{set: func(s *Sim, c *client, arg string) {
		if version, _ := strconv.ParseFloat(s.cfg.Firmware, 64); version >= 3.07 {
			do(s, c, arg)
		}
	}}
}

// key keys for arg seconds, or for ever without arg.
func (s *Sim) key(c *client, arg string) {
	seconds, err := strconv.Atoi(arg)
	switch {
	case arg == "":
		s.cancel("key")
	case err != nil || seconds < 1 || seconds > 99:
		return
	default:
		s.after("key", time.Duration(seconds)*time.Second, func() { s.state.SoftwareKey = false })
	}
	s.state.SoftwareKey = true
	c.send("^TX;")
}

func (s *Sim) lamps() string {
	st, status := s.state, 0
	for bit, lit := range []bool{st.Keyed, st.Operate, st.Bypassed, st.Mode == "I", st.Antenna == 1, st.Antenna == 2, false, st.Fault != 0} {
		status |= digit(lit) << bit
	}
	bar := func(lamps int, fraction float64) uint64 { return 1<<int(float64(lamps)*min(fraction, 1)) - 1 }
	swr := (st.SWR - 1) / 2 * float64(digit(st.ForwardWatts > 0))
	return fmt.Sprintf("%08X%04X%02X", bar(30, st.ForwardWatts/s.model.maxWatts), bar(10, swr), status)
}

func (s *Sim) memory() string {
	low := s.state.Frequency.Kilohertz() / 20 * 20
	return fmt.Sprintf("%d-%d\r\nAN%d Side TX 480 nH (L08) 180 pF (C10) SWR Bypass %.1f", low, low+19, s.state.Antenna, s.antennaSWR)
}

func kpa500Commands() map[string]command {
	return map[string]command{
		"RVM": firmwareCommand, "SN": fixed("00500"),
		"OS": operateCommand, "BN": bandCommand, "TM": celsiusCommand, "FLC": clearCommand,
		"ON": {get: powered, set: upTo(0, func(s *Sim, _ int64) {
			s.power(false)
			s.stopped = time.Now()
		})},
		"FL": meter(2, func(s *Sim) float64 { return float64(s.state.Fault) }),
		"FC": stored(2, 6, func(s *Sim) *int { return &s.fanMinimum }),
		"SP": stored(1, 1, func(s *Sim) *int { return &s.speaker }),
		"VI": {get: func(s *Sim) string { return whole(3, 10*s.model.volts) + " " + whole(3, 10*s.amps()) }},
		"WS": {get: func(s *Sim) string {
			return whole(3, s.state.ForwardWatts) + " " + whole(3, 10*s.state.SWR*float64(digit(s.state.ForwardWatts > 0)))
		}},
	}
}

func kat500Commands() map[string]command {
	tune := func(s *Sim, c *client) {
		if s.state.Powered {
			if s.state.Mode == "B" {
				s.state.Mode = "M"
			}
			s.startTune(c)
		}
	}
	return map[string]command{
		"RV": firmwareCommand, "SN": fixed(" 1234"),
		"BN": bandCommand, "AN": antennaCommand, "MD": modeCommand("BMA"), "TP": tuningCommand, "FLTC": clearCommand,
		"PS": {get: powered, set: upTo(1, func(s *Sim, n int64) { s.power(n == 1) })},
		"SL": stored(1, 1, func(s *Sim) *int { return &s.sleeps }),
		"AMPI": {
			get: flag(func(s *Sim) bool { return s.state.KeyInterrupted }),
			set: upTo(1, func(s *Sim, n int64) { s.ampi = int(n) }),
		},
		"BYP": {
			get: func(s *Sim) string { return string("NB"[digit(s.state.Bypassed)]) },
			set: func(s *Sim, _ *client, arg string) {
				if arg == "B" || arg == "N" {
					s.moveBypass(arg == "B")
				}
			},
		},
		"F": {
			get: func(s *Sim) string { return " " + strconv.Itoa(s.state.Frequency.Kilohertz()) },
			set: upTo(99999, func(s *Sim, n int64) { s.moveTo(shack.Frequency(n) * shack.KHz) }),
		},
		"FA": vfoCommand(0), "FB": vfoCommand(1),
		"FT0": action(func(s *Sim, _ *client) { s.transmitVFO = 0 }),
		"FT1": action(func(s *Sim, _ *client) { s.transmitVFO = 1 }),
		"FT":  action(tune), "T": action(tune),
		"CT":    action(func(s *Sim, _ *client) { s.endTune(false) }),
		"FLT":   meter(1, func(s *Sim) float64 { return float64(s.state.Fault) }),
		"VSWR":  {get: func(s *Sim) string { return fmt.Sprintf(" %.2f", s.state.SWR) }},
		"VSWRB": {get: func(s *Sim) string { return fmt.Sprintf(" %.2f", s.antennaSWR) }},
		"VFWD":  {get: func(s *Sim) string { return counts(s.state.ForwardWatts) }},
		"VRFL":  {get: func(s *Sim) string { return counts(s.reflectedWatts()) }},
	}
}

func vfoCommand(vfo int) command {
	return command{set: upTo(99_999_999_999, func(s *Sim, hertz int64) {
		if s.transmitVFO == vfo {
			s.moveTo(shack.Frequency(hertz))
		}
	})}
}

// counts is what a KAT500's converter reads at that power.
func counts(watts float64) string {
	return " " + whole(1, min(4095, math.Pow(watts/0.000721, 1/1.803)))
}
