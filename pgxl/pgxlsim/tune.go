package pgxlsim

import (
	"fmt"
	"slices"
	"time"

	"github.com/shackkit/shack"
)

const (
	// radioPatience bounds the wait for an amplifier's standby and for the end of the carrier.
	radioPatience = 500 * time.Millisecond
	rfPatience    = 3 * time.Second
	alertTime     = 3 * time.Second
)

type tuneStage uint8

const (
	resting tuneStage = iota
	awaitingStandby
	awaitingRF
	matching
	awaitingUnkey
)

// tuneCycle is a tuner's work from "autotune" until it has restored the amplifiers.
type tuneCycle struct {
	stage    tuneStage
	deadline time.Time
	radio    *radio   // nil if there is none to ask for a carrier
	owed     []string // the amplifiers that it put in standby
	alerts   int
}

// PressTune presses a tuner's Tune button, which starts a cycle or cancels one.
func (s *Sim) PressTune() {
	if s.isTuner() {
		s.change(s.toggleTune)
	}
}

func (s *Sim) toggleTune() {
	if s.state.Tuning {
		s.endTune("")
		return
	}
	s.state.Tuning, s.state.Bypass, s.state.Operate = true, false, true
	s.state.Tunes++
	in := s.state.A
	if s.state.ActiveB {
		in = s.state.B
	}
	if s.tune.radio = nil; in.Registered {
		s.tune.radio = s.radios[in.Pairing.Serial]
		for handle, operate := range s.tune.radio.amplifiers {
			if operate {
				s.tune.owed = append(s.tune.owed, handle)
				s.tellRadio(10, "amplifier set "+handle+" operate=0")
			}
		}
	}
	s.enter(awaitingStandby, radioPatience)
}

func (s *Sim) tellRadio(seq uint32, command string) {
	if s.tune.radio != nil {
		s.tune.radio.send(seq, "%s", command)
	}
}

func (s *Sim) enter(stage tuneStage, within time.Duration) {
	s.tune.stage, s.tune.deadline = stage, time.Now().Add(within)
	time.AfterFunc(within, func() { s.change(func() {}) })
}

// stepTune takes the steps that are due.
func (s *Sim) stepTune() {
	c := &s.tune
	late := func() bool { return !time.Now().Before(c.deadline) }
	rf := s.state.A.DriveWatts+s.state.B.DriveWatts > 0
	inOperate := func(handle string) bool { return c.radio != nil && c.radio.amplifiers[handle] }
	if c.stage == awaitingStandby && (late() || !slices.ContainsFunc(c.owed, inOperate)) {
		s.tellRadio(7, "transmit tune on")
		s.enter(awaitingRF, rfPatience)
	}
	switch {
	case c.stage == awaitingRF && rf:
		s.enter(matching, s.cfg.TuneTime)
	case c.stage == awaitingRF && late(), c.stage == matching && !rf:
		s.endTune("LOW RF POWER")
	case c.stage == matching && late():
		s.state.Matched, s.state.Relays = true, [3]uint8{44, 12, 8}
		s.endTune(fmt.Sprintf("Tuned SWR: %.2f:1", matchedSWR))
	}
	if c.stage == awaitingUnkey && (late() || c.radio == nil || c.radio.phase.Phase() == shack.Receiving) {
		for _, handle := range c.owed {
			s.tellRadio(10, "amplifier set "+handle+" operate=1")
		}
		c.stage, c.owed = resting, nil
	}
}

func (s *Sim) endTune(alert string) {
	s.state.Tuning = false
	s.tellRadio(7, "transmit tune off")
	s.enter(awaitingUnkey, radioPatience)
	if alert == "" {
		return
	}
	s.server.Alert(alert)
	s.tune.alerts++
	shown := s.tune.alerts
	time.AfterFunc(alertTime, func() {
		s.change(func() {
			if s.tune.alerts == shown {
				s.server.Alert("")
			}
		})
	})
}
