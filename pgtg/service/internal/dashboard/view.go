package dashboard

import (
	"math"
	"slices"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/bridge"
)

// view is all that the page shows but the plot. It holds lengths of time and no
// clock times, since a Raspberry Pi's clock may differ from the viewer's.
type view struct {
	Bridge  pgtg.BridgeState `json:"bridge"`
	Error   string           `json:"error,omitempty"`
	Running bool             `json:"running"`
	Phase   phase            `json:"phase"`
	// TXSeconds counts the present transmission up, and BlockedSeconds the block down.
	TXSeconds      int           `json:"txSeconds"`
	BlockedSeconds int           `json:"blockedSeconds"`
	Radio          radioView     `json:"radio"`
	Transmission   *transmission `json:"transmission,omitempty"`
	Links          []link        `json:"links,omitempty"`
	Meters         []meter       `json:"meters,omitempty"`
	Controls       controls      `json:"controls"`
	Faults         []fault       `json:"faults,omitempty"`
	Warnings       []string      `json:"warnings,omitempty"`
}

type phase string

const (
	unknown      phase = "unknown"
	receiving    phase = "rx"
	requesting   phase = "held"
	transmitting phase = "tx"
	tuning       phase = "tune"
)

type radioView struct {
	Stale      bool            `json:"stale"`
	Hz         shack.Frequency `json:"hz"`
	Band       string          `json:"band,omitempty"`
	LowHz      shack.Frequency `json:"lowHz"`
	HighHz     shack.Frequency `json:"highHz"`
	Mode       shack.Mode      `json:"mode,omitempty"`
	Antenna    string          `json:"antenna,omitempty"`
	DriveWatts float64         `json:"driveWatts"`
}

// transmission tells how the present key-down, or else the latest, was handled.
type transmission struct {
	InLine bool   `json:"inLine"`
	Why    string `json:"why"`
	// Routine is true if the operator chose this, and so needs no warning.
	Routine   bool    `json:"routine"`
	Inhibited bool    `json:"inhibited"`
	LatencyMs float64 `json:"latencyMs"`
}

type fault struct {
	Device string `json:"device"`
	Text   string `json:"text"`
}

// controls holds nil for each that the station lacks.
type controls struct {
	Operate    *control[bool] `json:"operate,omitempty"`
	Power      *control[bool] `json:"power,omitempty"`
	Bypass     *control[bool] `json:"bypass,omitempty"`
	Tune       *control[bool] `json:"tune,omitempty"`
	Antenna    *control[int]  `json:"antenna,omitempty"`
	Antennas   int            `json:"antennas,omitempty"`
	ClearFault bool           `json:"clearFault"`
}

type control[T any] struct {
	Value T `json:"value"`
	// Stale is true while the device's link is down.
	Stale bool `json:"stale"`
}

func viewOf(s *Station, now time.Time) view {
	v := view{
		Bridge: s.Bridge, Error: errorText(s.Err), Running: s.Engine != nil, Phase: phaseOf(s),
		Radio: radioOf(s.Radio), Transmission: transmissionOf(s), Controls: controlsOf(s), Faults: faultsOf(s), Warnings: s.Warnings,
	}
	if s.Radio.Phase == shack.Transmitting && !s.Transmission.Start.IsZero() {
		v.TXSeconds = int(now.Sub(s.Transmission.Start).Seconds())
	}
	if !s.BlockedUntil.IsZero() {
		v.BlockedSeconds = max(1, int(math.Ceil(s.BlockedUntil.Sub(now).Seconds())))
	}
	return v
}

func phaseOf(s *Station) phase {
	switch {
	case s.onAir() && s.Radio.Tuning:
		return tuning
	case s.Radio.Phase == shack.Requesting:
		return requesting
	case s.onAir():
		return transmitting
	case s.Radio.Connected:
		return receiving
	}
	return unknown
}

func radioOf(s shack.RadioState) radioView {
	v := radioView{Stale: !s.Connected, Hz: s.Frequency, Mode: s.Mode, Antenna: s.Antenna, DriveWatts: finite(s.DriveWatts)}
	if s.Band != shack.NoBand {
		v.Band = s.Band.String()
		v.LowHz, v.HighHz = s.Band.Edges()
	}
	return v
}

var routineReasons = []bridge.Reason{
	bridge.InLine, bridge.NoAmplifier, bridge.OtherAntenna, bridge.PoweredOff, bridge.Standby, bridge.TuneCarrier, bridge.OtherBand,
}

func transmissionOf(s *Station) *transmission {
	tx := s.Transmission
	if tx.Number == 0 {
		return nil
	}
	return &transmission{
		InLine: tx.Reason == bridge.InLine, Why: tx.Why(), Routine: slices.Contains(routineReasons, tx.Reason),
		Inhibited: tx.Inhibited, LatencyMs: float64(tx.Latency.Microseconds()) / 1000,
	}
}

func faultsOf(s *Station) (faults []fault) {
	if s.Amplifier.Connected && s.Amplifier.Fault != "" {
		faults = append(faults, fault{s.AmplifierModel.Name, s.Amplifier.Fault})
	}
	if tuner := (fault{s.TunerModel.Name, s.Tuner.Fault}); s.Tuner.Connected && tuner.Text != "" && !slices.Contains(faults, tuner) {
		faults = append(faults, tuner)
	}
	return faults
}

func controlsOf(s *Station) (c controls) {
	amp, tuner := s.AmplifierModel, s.TunerModel
	if has[shack.OperateControl](amp) {
		c.Operate = &control[bool]{s.Amplifier.Operate, !s.Amplifier.Connected}
	}
	switch {
	case has[shack.PowerControl](amp):
		c.Power = &control[bool]{s.Amplifier.Powered, !s.Amplifier.Connected}
	case has[shack.PowerControl](tuner):
		c.Power = &control[bool]{s.Tuner.Powered, !s.Tuner.Connected}
	}
	if tuner.Name != "" {
		c.Bypass = &control[bool]{s.Tuner.Bypassed, !s.Tuner.Connected}
		c.Tune = &control[bool]{s.Tuning || s.Tuner.Connected && s.Tuner.Tuning, !s.Tuner.Connected}
	}
	switch {
	case tuner.Antennas > 0:
		c.Antenna, c.Antennas = &control[int]{s.Tuner.Antenna, !s.Tuner.Connected}, tuner.Antennas
	case amp.Antennas > 0 && !has[shack.AntennaControl](tuner): // an amplifier's state names no antenna
		c.Antenna, c.Antennas = &control[int]{0, !s.Amplifier.Connected}, amp.Antennas
	}
	c.ClearFault = has[shack.FaultClearer](amp) || has[shack.FaultClearer](tuner)
	return c
}

func errorText(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

// finite keeps from the view what JSON cannot carry.
func finite(x float64) float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0
	}
	return x
}
