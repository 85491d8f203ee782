package metrics

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg"
)

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc(name, help, labels, nil)
}

var (
	buildInfo    = describe("shack_build_info", "Always 1; the label is the module's version.", "version")
	bridgeState  = describe("shack_bridge_state", "1 for the state that the bridge is in.", "state")
	linkUp       = describe("shack_link_up", "1 while the part answers.", "part")
	faulted      = describe("shack_fault", "1 while the device reports a fault.", "part")
	transmitting = describe("shack_transmitting", "1 while the radio's RF is on.")
	frequency    = describe("shack_transmit_frequency_hertz", "The transmit frequency.")
	keyed        = describe("shack_amplifier_keyed", "1 while the amplifier is keyed.")
	operate      = describe("shack_amplifier_operate", "1 while the amplifier is on and in operate.")
	temperature  = describe("shack_amplifier_temperature_celsius", "The amplifier's temperature.")
	forward      = describe("shack_forward_watts", "Forward power.", "part")
	swr          = describe("shack_swr_ratio", "The standing wave ratio.", "part")
)

var bridgeStates = []pgtg.BridgeState{pgtg.Initializing, pgtg.ReadyToStart, pgtg.Starting, pgtg.Running, pgtg.Restarting, pgtg.Stopping, pgtg.Failed}

// gauges collects the latest sample. What is stale or unknown is left out, so
// that a graph shows a gap and not a false zero.
type gauges struct {
	*Metrics
	version string
}

// Describe implements [prometheus.Collector].
func (gauges) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{buildInfo, bridgeState, linkUp, faulted, transmitting, frequency, keyed, operate, temperature, forward, swr} {
		out <- desc
	}
}

// Collect implements [prometheus.Collector].
func (g gauges) Collect(out chan<- prometheus.Metric) {
	g.mu.Lock()
	s := g.old
	g.mu.Unlock()
	show := func(known bool, desc *prometheus.Desc, value float64, labels ...string) {
		if known {
			out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
		}
	}
	show(true, buildInfo, 1, g.version)
	for _, state := range bridgeStates {
		show(true, bridgeState, one(s.Bridge == state), string(state))
	}
	for _, part := range s.Parts() {
		show(true, linkUp, one(part.Connected), part.Name)
		show(part.Connected && part.Name != "radio", faulted, one(part.Fault != ""), part.Name)
	}
	radio, amp, tuner := s.Station.Radio, s.Station.Amplifier, s.Station.Tuner
	show(radio.Connected, transmitting, one(radio.Phase == shack.Transmitting))
	show(radio.Connected && radio.Frequency != 0, frequency, float64(radio.Frequency))
	show(amp.Connected, keyed, one(amp.Keyed || s.Station.Keyed))
	show(amp.Connected, operate, one(amp.Powered && amp.Operate))
	show(amp.Connected && amp.Celsius != 0, temperature, amp.Celsius)
	show(amp.Connected, forward, amp.ForwardWatts, "amplifier")
	show(amp.Connected && amp.SWR != 0, swr, amp.SWR, "amplifier")
	show(tuner.Connected, forward, tuner.ForwardWatts, "tuner")
	show(tuner.Connected && tuner.SWR != 0, swr, tuner.SWR, "tuner")
}
