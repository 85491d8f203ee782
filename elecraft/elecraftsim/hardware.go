package elecraftsim

import (
	"math"
	"time"

	"github.com/shackkit/shack"
)

const (
	roomCelsius  = 25
	fullRise     = 45 // degrees, at full power
	heatingTime  = 30 * time.Second
	matchedSWR   = 1.1
	tuneMinWatts = 5
	hotFault     = 0x40 // a KPA1500's, which no command clears
)

var bands = shack.BandRange(shack.Band160m, shack.Band6m)

// SetDrive applies RF to the input; 0 W takes it away. To put a tuner behind an
// amplifier, pass it the amplifier's ForwardWatts.
func (s *Sim) SetDrive(watts float64, f shack.Frequency) {
	s.change(func() {
		s.state.DriveWatts, s.state.DriveFrequency = 0, f
		if watts > 0 {
			s.state.DriveWatts = watts
		}
		if watts > 0 && s.cfg.SenseRF && s.state.Powered {
			s.tuneTo(f)
		}
	})
}

// SetKeyLine closes or opens the wired key line.
func (s *Sim) SetKeyLine(on bool) { s.change(func() { s.state.KeyLine = on }) }

// SetAntennaSWR sets the SWR of the bare antenna, at first 1.4, and forgets all
// matches. A tune fails above 10.
func (s *Sim) SetAntennaSWR(swr float64) {
	s.change(func() {
		s.antennaSWR = min(max(swr, 1), 99)
		clear(s.matched)
	})
}

// SetFault raises the fault with the device's own code, which forces standby.
// With 0 the fault passes.
func (s *Sim) SetFault(code int) { s.change(func() { s.state.Fault = code }) }

// SetPower works the power button, and acts at once.
func (s *Sim) SetPower(on bool) { s.change(func() { s.power(on) }) }

// SetOperate works an amplifier's operate button.
func (s *Sim) SetOperate(on bool) { s.change(func() { s.operate(on) }) }

// SetBand works a band button. A band that the device lacks is ignored.
func (s *Sim) SetBand(band shack.Band) { s.change(func() { s.selectBand(band) }) }

// SetAntenna works the antenna button. An antenna that is disabled is ignored.
func (s *Sim) SetAntenna(antenna int) { s.change(func() { s.selectAntenna(antenna) }) }

// SetBypass works a tuner's mode button.
func (s *Sim) SetBypass(on bool) {
	s.change(func() {
		if mode := s.model.mode; on && mode != "" {
			s.selectMode("B")
		} else {
			s.selectMode(mode)
		}
	})
}

// The rest of this file runs under the lock.

func (s *Sim) power(on bool) {
	s.state.Downloading = false
	if on && s.state.Powered {
		return
	}
	for name := range s.timers {
		s.cancel(name)
	}
	s.moves = nil
	st := &s.state
	st.Powered, st.Operate, st.SoftwareKey, st.Tuning, st.Fault = on, on && s.cfg.Operate, false, false, 0
	if s.model == &kat500 {
		st.Antenna, st.Bypassed = 1, !on || st.Mode == "B"
	}
	for c := range s.clients {
		if !on && s.unreachable(c) {
			c.drop()
		}
	}
}

// start switches on as a command does, which takes time.
func (s *Sim) start() {
	if s.timers["start"] == nil && !s.state.Powered {
		s.after("start", s.cfg.StartTime, func() { s.power(true) })
	}
}

func (s *Sim) operate(on bool) {
	if on && s.model == &kpa1500 {
		s.clearFault()
	}
	s.state.Operate = on
}

func (s *Sim) clearFault() {
	if s.model != &kpa1500 || s.state.Fault != hotFault {
		s.state.Fault = 0
	}
}

func (s *Sim) selectBand(band shack.Band) {
	if bands.Has(band) && band != s.state.Band {
		s.state.Band = band
		s.state.Frequency, _ = band.Edges()
	}
}

func (s *Sim) tuneTo(f shack.Frequency) {
	if bands.Has(f.Band()) {
		s.state.Band, s.state.Frequency = f.Band(), f/shack.KHz*shack.KHz
	}
}

// selectAntenna takes 0 as the next.
func (s *Sim) selectAntenna(antenna int) {
	if antenna == 0 && s.model.antennas > 0 {
		antenna = s.state.Antenna%s.model.antennas + 1
	}
	if antenna >= 1 && antenna <= s.model.antennas && (s.onlyAntenna == 0 || antenna == s.onlyAntenna) {
		s.state.Antenna = antenna
	}
}

func (s *Sim) selectMode(mode string) { s.state.Mode, s.state.Bypassed = mode, mode == "B" }

func (s *Sim) startTune(c *client) {
	s.state.Tuning, s.tuner = true, c
}

func (s *Sim) endTune(tell bool) {
	if s.state.Tuning && tell {
		s.tuner.send(s.model.prefix + "FT;")
	}
	s.state.Tuning = false
}

func (s *Sim) finishTune() {
	if s.antennaSWR > 10 {
		s.state.Fault = s.model.noMatch
	} else {
		s.matched[s.state.Band] = true
		if s.state.Bypassed = false; s.state.Mode == "B" {
			s.state.Mode = s.model.mode
		}
		s.state.SWR = matchedSWR
	}
	s.endTune(true)
}

// amplifying reports whether the drive goes through the PA.
func (s *Sim) amplifying() bool { return s.state.Operate && s.state.Keyed && !s.state.Tuning }

// settle works out what follows from the switches and the drive.
func (s *Sim) settle() {
	st := &s.state
	st.Keyed = st.Powered && (st.SoftwareKey || st.KeyLine)
	if s.amplifying() && s.model.gain > 0 && st.DriveWatts > s.model.maxDrive {
		st.Fault = s.model.overdrive
	}
	st.Operate = st.Operate && st.Powered && st.Fault == 0 && s.model.gain > 0
	st.KeyInterrupted = s.model == &kat500 && (s.ampi == 1 || st.Fault != 0 || st.Tuning)

	st.ForwardWatts = st.DriveWatts
	if s.amplifying() {
		st.ForwardWatts = min(st.DriveWatts*s.model.gain, s.model.maxWatts)
	}
	if st.DriveWatts > 0 {
		if st.SWR = s.antennaSWR; s.matched[st.Band] && !st.Bypassed {
			st.SWR = matchedSWR
		}
	}
	switch {
	case !st.Tuning || st.DriveWatts < tuneMinWatts:
		s.cancel("tune")
	case s.timers["tune"] == nil:
		s.after("tune", max(s.cfg.TuneTime, 1), s.finishTune)
	}
}

// warm brings the temperature up to date.
func (s *Sim) warm() {
	target := float64(roomCelsius)
	if s.amplifying() {
		target += fullRise * s.state.ForwardWatts / s.model.maxWatts
	}
	s.heat = target + (s.heat-target)*math.Exp(-float64(time.Since(s.heated))/float64(heatingTime))
	s.heated, s.state.Celsius = time.Now(), math.Round(s.heat)
}

func (s *Sim) reflectedWatts() float64 {
	rho := (s.state.SWR - 1) / (s.state.SWR + 1)
	return s.state.ForwardWatts * rho * rho
}

// amps assumes a PA that is 55 % efficient.
func (s *Sim) amps() float64 {
	if !s.amplifying() {
		return 0
	}
	return s.state.ForwardWatts / 0.55 / s.model.volts
}
