package dashboard

import (
	"context"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
)

func ask(f *fake, method, path string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	routes(New(f)).ServeHTTP(w, httptest.NewRequest(method, path, nil))
	return w
}

var commandCalls = map[string]string{
	"operate/on": "[operate true]", "operate/off": "[operate false]", "bypass/on": "[bypass true]", "bypass/off": "[bypass false]",
	"power/on": "[power true]", "power/off": "[power false]", "antenna/2": "[antenna 2]", "fault/clear": "[clear]",
	"bridge/start": "[start]", "bridge/stop": "[stop]",
}

func TestOnlyAPostCommands(t *testing.T) {
	for command, call := range commandCalls {
		f := newFake()
		for _, method := range []string{http.MethodGet, http.MethodHead, http.MethodPut} {
			assert.Equal(t, http.StatusMethodNotAllowed, ask(f, method, "/api/station/"+command).Code)
		}
		assert.Equal(t, http.StatusNoContent, ask(f, http.MethodPost, "/api/station/"+command).Code)
		assert.Equal(t, call, f.calls.Get())
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	f := newFake()
	refused := func(command string, status int, cause string) {
		t.Helper()
		w := ask(f, http.MethodPost, "/api/station/"+command)
		assert.Equal(t, status, w.Code, command)
		assert.Contains(t, w.Body.String(), cause)
	}
	refused("operate/1", http.StatusBadRequest, "on or off")
	refused("antenna/0", http.StatusBadRequest, "from 1")
	refused("antenna/-1", http.StatusBadRequest, "from 1")
	refused("ptt/on", http.StatusNotFound, "no such command")
	refused("tune/stop", http.StatusConflict, "no tune cycle")
	assert.Empty(t, f.calls.Get())
	f.refusal = shack.ErrTransmitting
	refused("antenna/1", http.StatusConflict, "refused while transmitting")
	f.Update(func(s *Station) { s.Engine = nil })
	refused("operate/on", http.StatusConflict, "the bridge is stopped")
}

func TestPagesForbidForeignContent(t *testing.T) {
	for _, path := range []string{"/", "/assets/shack.css", "/assets/live.js", "/api/station"} {
		w := ask(newFake(), http.MethodGet, path)
		assert.Equal(t, http.StatusOK, w.Code, path)
		assert.Contains(t, w.Header().Get("Content-Security-Policy"), "default-src 'none'")
	}
	assert.Equal(t, http.StatusNotFound, ask(newFake(), http.MethodGet, "/assets/missing.js").Code)
	assert.NotContains(t, ask(newFake(), http.MethodGet, "/?token=%22%3E%3Cmark%3E").Body.String(), "<mark>")
}

func FuzzCommand(f *testing.F) {
	for _, seed := range [][2]string{{"operate", "on"}, {"antenna", "256"}, {"tune", "start"}, {"bridge/stop", ""}, {"power", "ON"}} {
		f.Add(seed[0], seed[1])
	}
	f.Fuzz(func(t *testing.T, control, value string) {
		station := newFake()
		ctx, cancel := context.WithCancel(t.Context())
		cancel() // a tune cycle ends at once
		err := New(station).command(ctx, control, value)
		if calls := station.calls.Get(); control == "antenna" {
			assert.Equal(t, err == nil, calls != "")
		} else {
			assert.Equal(t, commandCalls[control+"/"+value], calls)
		}
	})
}
