package publisher

import (
	"cmp"
	"encoding/json"
	"math"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/bridge"
)

// The least time between two states: any two, and two that differ only in readings.
const (
	eventGap   = 100 * time.Millisecond
	readingGap = time.Second
)

// Status is the station at one moment.
type Status struct {
	// Bridge is the state of the service.
	Bridge pgtg.BridgeState
	// Station and Engine are zero while the bridge is stopped.
	Station bridge.State
	Engine  *bridge.Engine
	// Transmitting and Readings are as on the WebSocket API.
	Transmitting bool
	Readings     map[string]float64
}

// known is a value that is null in JSON while its device is away.
type known[T comparable] struct {
	value T
	ok    bool
}

func when[T comparable](ok bool, value T) (k known[T]) {
	if ok {
		k = known[T]{value, true}
	}
	return k
}

func (k known[T]) MarshalJSON() ([]byte, error) {
	if !k.ok {
		return []byte("null"), nil
	}
	return json.Marshal(k.value)
}

// report is the payload of the state topic.
type report struct {
	events
	readings
}

type events struct {
	Bridge             pgtg.BridgeState `json:"bridge"`
	RadioConnected     bool             `json:"radioConnected"`
	AmplifierConnected bool             `json:"amplifierConnected"`
	TunerConnected     bool             `json:"tunerConnected"`
	Transmitting       bool             `json:"transmitting"`
	Keyed              bool             `json:"keyed"`
	Tuning             bool             `json:"tuning"`
	Band               known[string]    `json:"band"`
	Mode               known[string]    `json:"mode"`
	Power              known[bool]      `json:"power"`
	Operate            known[bool]      `json:"operate"`
	Bypass             known[bool]      `json:"bypass"`
	Antenna            known[int]       `json:"antenna"`
	Fault              string           `json:"fault"`
	NotKeyed           string           `json:"notKeyed"`
}

type readings struct {
	FrequencyHz    known[int64]   `json:"frequencyHz"`
	AmplifierWatts known[float64] `json:"amplifierWatts"`
	AmplifierSWR   known[float64] `json:"amplifierSWR"`
	Celsius        known[float64] `json:"celsius"`
	TunerWatts     known[float64] `json:"tunerWatts"`
	TunerSWR       known[float64] `json:"tunerSWR"`
}

func reportOf(s Status, cfg Config) report {
	radio, amp, tuner := s.Station.Radio, s.Station.Amplifier, s.Station.Tuner
	meter := func(needs Feature, name string, steps float64) known[float64] {
		value, ok := s.Readings[name]
		return when(ok && cfg.has(needs) && !math.IsNaN(value) && !math.IsInf(value, 0), math.Round(value*steps)/steps)
	}
	r := report{events{
		Bridge: s.Bridge, RadioConnected: radio.Connected, AmplifierConnected: amp.Connected, TunerConnected: tuner.Connected,
		Transmitting: s.Transmitting, Keyed: s.Station.Keyed || amp.Connected && amp.Keyed, Tuning: s.Station.Tuning || tuner.Connected && tuner.Tuning,
		Band: when(radio.Connected && radio.Band != shack.NoBand, radio.Band.String()), Mode: when(radio.Connected && radio.Mode != "", string(radio.Mode)),
		Power: when(amp.Connected, amp.Powered), Operate: when(amp.Connected, amp.Operate),
		Bypass: when(tuner.Connected, tuner.Bypassed), Antenna: when(tuner.Connected && tuner.Antenna > 0, tuner.Antenna),
		Fault: cmp.Or(amp.Fault, tuner.Fault),
	}, readings{
		FrequencyHz:    when(radio.Connected && radio.Frequency > 0, int64(radio.Frequency)),
		AmplifierWatts: meter(AmplifierMeters, pgtg.AmpForward, 1), AmplifierSWR: meter(AmplifierMeters, pgtg.AmpSWR, 100),
		Celsius:    meter(AmplifierMeters, pgtg.AmpTemperature, 1),
		TunerWatts: meter(TunerMeters, pgtg.TunerForward, 1), TunerSWR: meter(TunerMeters, pgtg.TunerSWR, 100),
	}}
	if !cfg.has(Amplifier) {
		r.Power = when(tuner.Connected, tuner.Powered)
	}
	if tx := s.Station.Transmission; tx.Reason != bridge.InLine {
		r.NotKeyed = tx.Why()
	}
	return r
}

// pacer holds back changes of readings. The zero value sends at once.
type pacer struct {
	last report
	at   time.Time
}

// offer says whether to send next now, or else when to offer again, if at all.
func (p *pacer) offer(next report) (send bool, wait time.Duration) {
	if next == p.last {
		return false, 0
	}
	if wait := readingGap - time.Since(p.at); wait > 0 && next.events == p.last.events {
		return false, wait
	}
	p.last, p.at = next, time.Now()
	return true, 0
}
