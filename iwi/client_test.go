package iwi_test

import (
	"context"
	"errors"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi"
)

// original answers as the original app is described to: it sees a body only as
// JSON with a length, and has none of this package's additions.
type original struct {
	mu       sync.Mutex
	requests []string
}

func (o *original) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	if r.Header.Get("Content-Type") != "application/json; charset=utf-8" || r.ContentLength < 0 {
		body = nil
	}
	o.mu.Lock()
	o.requests = append(o.requests, strings.TrimSpace(r.URL.RequestURI()+" "+string(body)))
	o.mu.Unlock()
	code, text := http.StatusOK, `{"success":true}`
	switch r.URL.Path {
	case "/radio/status":
		text = `{"powered":false,"squelch":0,"volume":8,"module_status":-1,"module_status_text":"unknown"}`
	case "/radio/frequency":
		code, text = http.StatusInternalServerError, `{"error":"Radio not powered"}`
	case "/radio/ptt/on":
		<-r.Context().Done()
	case "/radio/ptt/off":
	case "/aprs/position", "/aprs/message":
		text = `{"queued":true,"job_id":1,"queue_size":0,"type":"aprs_position"}`
	case "/aprs/received":
		text = `{"packets":[{"time":1707400123456,"raw":"N0CALL-7>APZ001:=4930.00N\/07245.00W[","src_call":"N0CALL","src_ssid":7,"type":"=","lat":49.5,"lon":-72.75}],"count":1}`
	case "/radio/log":
		text = `{"lines":["TX queue: processing job #1","TX queue: job #1 complete","TX queue: processing job #2","TX queue: Frequency switch failed"],"count":4}`
	default:
		code, text = http.StatusNotFound, `{"error":"Unknown endpoint: GET `+r.URL.Path+`"}`
	}
	w.WriteHeader(code)
	_, _ = io.WriteString(w, text)
}

func (o *original) seen() []string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.requests
}

func onOriginal(t *testing.T) (*iwi.Client, *original) {
	t.Helper()
	app := &original{}
	server := httptest.NewServer(app)
	t.Cleanup(server.Close)
	return iwi.New(server.URL, iwi.Config{}), app
}

func TestClientWithTheOriginalApp(t *testing.T) {
	c, app := onOriginal(t)
	ctx := t.Context()
	_, err := c.SendPosition(ctx, iwi.Position{From: "n0call-7", Latitude: 49.99999})
	require.NoError(t, err)
	_, err = c.SendMessage(ctx, iwi.Message{From: "N0CALL", To: "KO6JZI", Text: "hi", Frequency: america})
	require.NoError(t, err)
	assert.Equal(t, []string{
		`/aprs/position {"src_call":"N0CALL","src_ssid":7,"lat":50,"lon":0,"symbol_table":"/","symbol_code":"["}`,
		`/aprs/message {"frequency_mhz":144.39,"src_call":"N0CALL","src_ssid":0,"dest_call":"KO6JZI","message":"hi"}`,
	}, app.seen())

	status, err := c.Status(ctx)
	require.NoError(t, err)
	assert.Equal(t, iwi.Status{Volume: 8, ModuleStatus: iwi.ModuleUnknown, ModuleStatusText: "unknown"}, status)
	assert.ErrorIs(t, c.SetFrequency(ctx, america), iwi.ErrPoweredOff)
	_, err = c.Job(ctx, 1)
	assert.ErrorIs(t, err, errors.ErrUnsupported)
	assert.NoError(t, c.Await(ctx, 1))
	assert.ErrorContains(t, c.Await(ctx, 2), "Frequency switch failed")
	for event, err := range c.Events(ctx, time.Time{}) {
		require.NoError(t, err)
		assert.InDelta(t, 49.5, *event.Packet.Latitude, 0)
		break
	}
}

func TestClientSendsNothingInvalid(t *testing.T) {
	c, app := onOriginal(t)
	ctx := t.Context()
	failure := func(_ any, err error) error { return err }
	for i, err := range []error{
		failure(c.SendStatus(ctx, iwi.StatusReport{From: "TOOLONG", Text: "x"})),
		failure(c.SendMessage(ctx, iwi.Message{From: "N0CALL", To: "KO6JZI", Text: strings.Repeat("x", 68)})),
		failure(c.SendPosition(ctx, iwi.Position{From: "N0CALL", Latitude: math.NaN()})),
		failure(c.SendWAV(ctx, strings.NewReader(strings.Repeat("x", 10<<20+1)), 0)),
		failure(c.Log(ctx, -1)),
		c.SetSquelch(ctx, 10), c.SetVolume(ctx, -1), c.SetFrequency(ctx, 0), c.PowerOn(ctx, 144, 0),
		c.SendTone(ctx, 1000, time.Second, 0),
	} {
		assert.ErrorIs(t, err, shack.ErrInvalid, i)
	}
	assert.Empty(t, app.seen())
}

func TestP2UnansweredKeyIsReleased(t *testing.T) {
	c, app := onOriginal(t)
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	require.ErrorIs(t, c.SetPTT(ctx, true), context.DeadlineExceeded)
	assert.Contains(t, app.seen(), "/radio/ptt/off {}")
}

func TestP1ClientReleasesItsKeyAtTheEnd(t *testing.T) {
	onSim(t, iwi.ServerConfig{PowerOn: true}, func(r rig) {
		stop := testenv.Go(r, r.Client.Run)
		require.NoError(r, r.SetPTT(r.Context(), true))
		testenv.Await(r, r.Watch, func(s iwi.State) bool { return s.Connected && s.Transmitting })
		stop()
		assert.False(r, r.sim.State().Keyed)

		require.NoError(r, r.SetPTT(r.Context(), true))
		require.NoError(r, r.Close())
		assert.False(r, r.sim.State().Keyed)
		assert.ErrorIs(r, r.SetPTT(r.Context(), true), shack.ErrClosed)
	})
}
