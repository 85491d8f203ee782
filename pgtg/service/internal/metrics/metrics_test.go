package metrics

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/bridge"
)

func shows(t *testing.T, m *Metrics, lines ...string) string {
	t.Helper()
	w := httptest.NewRecorder()
	m.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	for _, line := range lines {
		assert.Contains(t, w.Body.String(), "\n"+line+"\n")
	}
	return w.Body.String()
}

func TestATransmissionCountsOnceByItsLastReason(t *testing.T) {
	m, s := New("v1"), Sample{}
	observe := func(phase shack.Phase, tx bridge.Transmission) {
		s.Station.Radio.Phase, s.Station.Transmission = phase, tx
		m.Observe(s)
	}
	tx := bridge.Transmission{Number: 1, Start: time.Unix(1, 0), Latency: 3 * time.Millisecond}
	observe(shack.Transmitting, tx)
	tx.Reason, tx.Inhibited = bridge.Faulted, true
	observe(shack.Transmitting, tx)
	observe(shack.Receiving, tx)
	observe(shack.Receiving, tx)
	observe(shack.Transmitting, bridge.Transmission{Number: 1, Start: time.Unix(2, 0), Reason: bridge.Standby}) // of a new station
	observe(shack.Requesting, bridge.Transmission{Number: 2, Start: time.Unix(3, 0), Reason: bridge.Standby})
	observe(shack.Receiving, bridge.Transmission{}) // stopped
	shows(t, m, `shack_transmissions_total{reason="inLine"} 0`, `shack_transmissions_total{reason="faulted"} 1`,
		`shack_transmissions_total{reason="standby"} 2`, "shack_transmissions_inhibited_total 1",
		`shack_key_latency_seconds_bucket{le="0.002"} 0`, `shack_key_latency_seconds_bucket{le="0.005"} 1`, "shack_key_latency_seconds_count 1")
}

func TestStaleReadingsAreLeftOut(t *testing.T) {
	m, s := New("v1"), Sample{Bridge: pgtg.Running, Amplifier: true}
	s.Station.Amplifier = shack.AmplifierState{Link: shack.Link{Connected: true}, ForwardWatts: 900, SWR: 1.5, Celsius: 41, Fault: "hot"}
	m.Observe(s)
	m.Observe(s)
	assert.NotContains(t, shows(t, m, `shack_bridge_state{state="Running"} 1`, `shack_forward_watts{part="amplifier"} 900`, `shack_swr_ratio{part="amplifier"} 1.5`,
		"shack_amplifier_temperature_celsius 41", `shack_fault{part="amplifier"} 1`, `shack_faults_total{part="amplifier"} 1`), `part="tuner"`)

	s.Station.Amplifier.Link = shack.Link{Err: io.EOF}
	m.Observe(s)
	m.Observe(s)
	assert.NotRegexp(t, "watts|swr|celsius", shows(t, m, `shack_link_up{part="amplifier"} 0`, `shack_link_losses_total{part="amplifier"} 1`))
}
