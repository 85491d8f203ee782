package observer

import (
	"encoding/json"
	"net/http"

	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/service/internal/metrics"
)

// health is the body of /healthz.
type health struct {
	Status   string           `json:"status"`
	Bridge   pgtg.BridgeState `json:"bridge"`
	Problems []string         `json:"problems"`
}

func (o *Observer) serveHealth(w http.ResponseWriter, _ *http.Request) {
	h := healthOf(o.source.Sample().Sample)
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	// A radio that is off for the night must not make a watchdog restart us.
	if h.Bridge == pgtg.Failed {
		w.WriteHeader(http.StatusServiceUnavailable)
	}
	_ = json.NewEncoder(w).Encode(h) // the client has left
}

func healthOf(state metrics.Sample) health {
	h := health{Status: "ok", Bridge: state.Bridge, Problems: []string{}}
	switch state.Bridge {
	case pgtg.Failed:
		h.Status, h.Problems = "failed", append(h.Problems, "the station has failed; the log says why")
		return h
	case pgtg.Initializing, pgtg.ReadyToStart, pgtg.Stopping:
		h.Status = "idle"
		return h
	}
	for _, part := range state.Parts() {
		if !part.Connected {
			h.Status, h.Problems = "degraded", append(h.Problems, "the "+part.Name+" is not connected")
		} else if part.Fault != "" {
			h.Status, h.Problems = "degraded", append(h.Problems, part.Name+" fault: "+part.Fault)
		}
	}
	return h
}
