package recording

import (
	"math"
	"regexp"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg/bridge"
)

// Sample is what the recorder is shown of the service.
type Sample struct {
	Setup   Setup
	Bridge  string
	Err     error // why the station failed
	Station bridge.State
	// Secrets are struck from every text.
	Secrets []string
}

var reasonNames = map[bridge.Reason]string{
	bridge.InLine: "inLine", bridge.NoAmplifier: "noAmplifier", bridge.OtherAntenna: "otherAntenna",
	bridge.PoweredOff: "poweredOff", bridge.Standby: "standby", bridge.TuneCarrier: "tuneCarrier",
	bridge.OtherBand: "otherBand", bridge.Unreachable: "unreachable", bridge.Faulted: "faulted",
	bridge.TooMuchDrive: "tooMuchDrive", bridge.AlreadyOnAir: "alreadyOnAir", bridge.Unconfirmed: "unconfirmed",
	bridge.RelaysMoving: "relaysMoving", bridge.WrongBand: "wrongBand", bridge.BandChanged: "bandChanged",
	bridge.KeyLost: "keyLost", bridge.TXLimit: "txLimit", bridge.Stopped: "stopped",
}

// ReasonName returns a reason's name in recordings and metrics, which never
// changes. It is empty for a value that is no reason.
func ReasonName(r bridge.Reason) string { return reasonNames[r] }

func (s Sample) event(micros int64) Event {
	radio, amp, tuner, tx := s.Station.Radio, s.Station.Amplifier, s.Station.Tuner, s.Station.Transmission
	e := Event{
		Micros: micros,
		Setup:  new(s.Setup),
		Bridge: &Bridge{State: s.Bridge, Error: s.cause(s.Err)},
		Radio: &Radio{
			Link: s.link(radio.Link), Hertz: int64(radio.Frequency), Band: bandName(radio.Band), Mode: s.text(string(radio.Mode)),
			Antenna: s.text(radio.Antenna), DriveWatts: reading(radio.DriveWatts), Tuning: radio.Tuning, Interlocked: radio.Interlocked,
		},
		Amplifier: &Amplifier{
			Link: s.link(amp.Link), Powered: amp.Powered, Operate: amp.Operate, Keyed: amp.Keyed, Band: bandName(amp.Band),
			Fault: s.text(amp.Fault), ForwardWatts: reading(amp.ForwardWatts), DriveWatts: reading(amp.DriveWatts),
			SWR: reading(amp.SWR), Celsius: reading(amp.Celsius), Volts: reading(amp.Volts), Amps: reading(amp.Amps),
		},
		Tuner: &Tuner{
			Link: s.link(tuner.Link), Powered: tuner.Powered, Bypassed: tuner.Bypassed, Tuning: tuner.Tuning, Band: bandName(tuner.Band),
			Antenna: tuner.Antenna, Fault: s.text(tuner.Fault), ForwardWatts: reading(tuner.ForwardWatts), SWR: reading(tuner.SWR),
		},
		Key: &Key{Keyed: s.Station.Keyed, Tuning: s.Station.Tuning, Blocked: !s.Station.BlockedUntil.IsZero()},
	}
	if radio.Connected && radio.Phase != shack.Receiving {
		e.Radio.Phase = radio.Phase.String()
	}
	if tx.Number != 0 {
		e.Key.Transmission, e.Key.Reason, e.Key.Why = tx.Number, ReasonName(tx.Reason), s.text(tx.Why())
		e.Key.Inhibited, e.Key.LatencyMicros = tx.Inhibited, tx.Latency.Microseconds()
	}
	return e
}

func (s Sample) link(l shack.Link) Link { return Link{Connected: l.Connected, Error: s.cause(l.Err)} }

func (s Sample) cause(err error) string {
	if err == nil {
		return ""
	}
	return s.text(err.Error())
}

const maxTextBytes = 500

// A URL can carry secrets before its host and in its query.
var urlLogin, urlQuery = regexp.MustCompile(`://[^\s/"]*@`), regexp.MustCompile(`(://[^\s?"]*\?)[^\s"]+`)

// text returns t without secrets, and no longer than maxTextBytes.
func (s Sample) text(t string) string {
	if strings.Contains(t, "://") {
		t = urlQuery.ReplaceAllString(urlLogin.ReplaceAllString(t, "://***@"), "${1}***")
	}
	for _, secret := range s.Secrets {
		if secret != "" {
			t = strings.ReplaceAll(t, secret, "***")
		}
	}
	if len(t) > maxTextBytes {
		t = strings.Clone(t[:maxTextBytes])
	}
	return strings.ToValidUTF8(t, "")
}

func bandName(b shack.Band) string {
	if b == shack.NoBand {
		return ""
	}
	return b.String()
}

// reading keeps two decimals, and turns what JSON cannot hold into no reading.
func reading(v float64) float64 {
	if v = math.Round(v*100) / 100; math.IsNaN(v) || math.IsInf(v, 0) {
		return 0
	}
	return v
}
