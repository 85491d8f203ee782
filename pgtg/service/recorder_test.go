package service_test

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/flight"
	"github.com/shackkit/shack/pgtg/service"
)

// awaitPage returns a page once it holds want, as observers trail the station.
func (r running) awaitPage(t *testing.T, path string, status int, want string) (body string) {
	t.Helper()
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		reply, err := http.Get("http://" + r.State().Address + path)
		require.NoError(t, err)
		defer reply.Body.Close()
		data, err := io.ReadAll(reply.Body)
		require.NoError(t, err)
		body = string(data)
		assert.Equal(t, status, reply.StatusCode)
		assert.Contains(t, body, want)
	}, 20*time.Second, 10*time.Millisecond)
	return body
}

func TestAFaultIsRecordedCountedAndBreaksNoRule(t *testing.T) {
	t.Parallel()
	const token = "?token=hunter2"
	radio, amp := newFlex(t), elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true})
	radio.feed(t, amp)
	ampAddr := testenv.Serve(t, amp.Serve)
	path := writeFile(t, fmt.Sprintf(`{%s, "token": "hunter2", "radios": [%s], "devices": [{"type": "kpa1500", "address": %q}]}`, onLoopback, radio.entry, ampAddr))
	r := startFile(t, path)
	r.awaitReady(t)
	for _, page := range []string{"/healthz", "/metrics", "/recording"} {
		r.awaitPage(t, page, http.StatusUnauthorized, "token")
	}
	r.awaitPage(t, "/healthz"+token, http.StatusOK, `{"status":"ok","bridge":"Running","problems":[]}`)

	radio.SetPTT(true)
	radio.awaitRF(t, true)
	r.awaitPage(t, "/metrics"+token, http.StatusOK, "\nshack_transmitting 1\n")
	radio.SetPTT(false)
	r.awaitPage(t, "/metrics"+token, http.StatusOK, `shack_transmissions_total{reason="inLine"} 1`)
	radio.SetFrequency(f40)
	testenv.Await(t, r.Watch, func(s service.State) bool { return s.Station.Radio.Connected && s.Station.Amplifier.Band == f40.Band() })
	radio.SetPTT(true)
	radio.awaitRF(t, true)
	amp.SetFault(0x40)
	radio.awaitRF(t, false)
	radio.SetPTT(false)
	r.awaitPage(t, "/healthz"+token, http.StatusOK, `"status":"degraded","bridge":"Running","problems":["amplifier fault: `)
	// A scrape reads each series at its own moment, so each is awaited.
	r.awaitPage(t, "/metrics"+token, http.StatusOK, `shack_transmissions_total{reason="faulted"} 1`)
	page := r.awaitPage(t, "/metrics"+token, http.StatusOK, "\nshack_key_latency_seconds_count 2\n")
	assert.Contains(t, page, "\ngo_goroutines ")
	radio.stop()
	r.awaitPage(t, "/healthz"+token, http.StatusOK, "the radio is not connected")
	downloaded := r.awaitPage(t, "/recording"+token, http.StatusOK, `"radio":{"error":`)
	assert.NotContains(t, downloaded, "hunter2")

	r.stop()
	files, err := filepath.Glob(filepath.Join(filepath.Dir(path), "recordings", "flight-0001-*.jsonl"))
	require.NoError(t, err)
	require.Len(t, files, 1)
	saved, err := os.ReadFile(files[0])
	require.NoError(t, err)
	for _, text := range []string{downloaded, string(saved)} {
		var timeline strings.Builder
		require.NoError(t, flight.Replay(&timeline, strings.NewReader(text)), &timeline)
		assert.Regexp(t, `(?s)radio flex, amplifier kpa1500, software key.*Running.*1: the amplifier is in line, keyed in.*unkeyed.*40m.*2: INHIBITED, the amplifier has a fault`, timeline.String())
	}
}

// Not parallel: it watches the working folder.
func TestWithoutASettingsFileNoRecordingIsSaved(t *testing.T) {
	t.Chdir(t.TempDir())
	radio, amp := newFlex(t), elecraftsim.NewKPA1500(elecraftsim.Config{})
	amp.SetFault(0x40)
	settings, err := service.Load(writeFile(t, fmt.Sprintf(`{%s, "radios": [%s], "devices": [{"type": "kpa1500", "address": %q}]}`,
		onLoopback, radio.entry, testenv.Serve(t, amp.Serve))))
	require.NoError(t, err)
	settings.File = ""
	svc, err := service.New(settings, service.Config{})
	require.NoError(t, err)
	r := running{Service: svc, stop: testenv.Go(t, svc.Run)}
	testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Address != "" })
	r.awaitPage(t, "/recording", http.StatusOK, `"fault":`)
	r.stop()
	written, err := os.ReadDir(".")
	require.NoError(t, err)
	assert.Empty(t, written)
}

func TestHealthIs503OnlyWhileTheStationHasFailed(t *testing.T) {
	t.Parallel()
	start(t, "").awaitPage(t, "/healthz", http.StatusOK, `{"status":"idle","bridge":"ReadyToStart"`)

	_, busy, _ := strings.Cut(testenv.Listen(t).Addr().String(), ":")
	r := start(t, `"xpa": {"httpPort": %s, "mdns": false}`, busy)
	r.awaitBridge(t, pgtg.Failed)
	r.awaitPage(t, "/healthz", http.StatusServiceUnavailable, `"status":"failed"`)
	r.awaitPage(t, "/recording", http.StatusOK, `"bridge":{"state":"`+string(pgtg.Failed)+`","error":`)
}
