// Package metrics shows a station to Prometheus: see [New].
package metrics

import (
	"net/http"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/internal/recording"
)

// maxScrapes is how many are served at once. More get 503.
const maxScrapes = 8

// Sample is the service at one moment.
type Sample struct {
	Bridge  pgtg.BridgeState
	Station bridge.State
	// Radio, Amplifier and Tuner say which parts the station has.
	Radio, Amplifier, Tuner bool
}

// Part is the link to the radio, the amplifier or the tuner.
type Part struct {
	shack.Link
	Name, Fault string
}

// Parts returns those that the station has.
func (s Sample) Parts() (parts []Part) {
	if s.Radio {
		parts = append(parts, Part{s.Station.Radio.Link, "radio", ""})
	}
	if s.Amplifier {
		parts = append(parts, Part{s.Station.Amplifier.Link, "amplifier", s.Station.Amplifier.Fault})
	}
	if s.Tuner {
		parts = append(parts, Part{s.Station.Tuner.Link, "tuner", s.Station.Tuner.Fault})
	}
	return parts
}

// Metrics serves one station from a registry of its own. It is safe for concurrent use.
type Metrics struct {
	http.Handler
	transmissions, losses, faults *prometheus.CounterVec
	inhibited                     prometheus.Counter
	latency                       prometheus.Histogram

	mu      sync.Mutex
	old     Sample
	counted bool // the transmission in old
}

// New returns metrics that are all zero.
func New(version string) *Metrics {
	counters := func(name, help, label string) *prometheus.CounterVec {
		return prometheus.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{label})
	}
	m := &Metrics{
		transmissions: counters("shack_transmissions_total", "Ended transmissions, by why the amplifier was or was not in line.", "reason"),
		losses:        counters("shack_link_losses_total", "Links lost while the station ran.", "part"),
		faults:        counters("shack_faults_total", "Faults that a device reported.", "part"),
		inhibited:     prometheus.NewCounter(prometheus.CounterOpts{Name: "shack_transmissions_inhibited_total", Help: "Ended transmissions that were refused or cut."}),
		latency: prometheus.NewHistogram(prometheus.HistogramOpts{
			Name: "shack_key_latency_seconds", Help: "Time from a key-down to the amplifier's confirmed key.",
			Buckets: []float64{.0005, .001, .002, .005, .01, .02, .05, .1, .2, .4, 2},
		}),
	}
	for r := bridge.InLine; recording.ReasonName(r) != ""; r++ {
		m.transmissions.WithLabelValues(recording.ReasonName(r))
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(m.transmissions, m.losses, m.faults, m.inhibited, m.latency, gauges{m, version},
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	// A compressor would cost a megabyte to shrink ten kilobytes.
	m.Handler = promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true, MaxRequestsInFlight: maxScrapes})
	return m
}

// Observe takes note of how things stand. It must be shown every edge.
func (m *Metrics) Observe(s Sample) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, part := range s.Parts() {
		m.compare(part, s.Bridge)
	}
	// A transmission's reason can change until it ends.
	tx, old := s.Station.Transmission, m.old.Station.Transmission
	if tx.Number != old.Number || !tx.Start.Equal(old.Start) {
		m.count(old)
		m.counted = false
	}
	if s.Station.Radio.Phase == shack.Receiving {
		m.count(tx)
	}
	m.old = s
}

func (m *Metrics) compare(part Part, state pgtg.BridgeState) {
	var old Part
	for _, p := range m.old.Parts() {
		if p.Name == part.Name {
			old = p
		}
	}
	// Adding nothing makes the series exist, so that its first step shows as one.
	m.losses.WithLabelValues(part.Name).Add(one(old.Connected && !part.Connected && part.Err != nil && state != pgtg.Stopping))
	if part.Name != "radio" {
		m.faults.WithLabelValues(part.Name).Add(one(part.Fault != "" && part.Fault != old.Fault))
	}
}

func (m *Metrics) count(tx bridge.Transmission) {
	if m.counted || tx.Number == 0 {
		return
	}
	m.counted = true
	m.transmissions.WithLabelValues(recording.ReasonName(tx.Reason)).Inc()
	m.inhibited.Add(one(tx.Inhibited))
	if tx.Latency > 0 {
		m.latency.Observe(tx.Latency.Seconds())
	}
}

func one(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
