package dashboard

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/coder/websocket"

	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/task"
)

const (
	maxViewers = 64
	// framePause limits a viewer to 20 frames a second. The latest picture wins.
	framePause = 50 * time.Millisecond
	// stallLimit is how long a viewer may leave a frame untaken.
	stallLimit = 10 * time.Second
)

// frame is one message of the live view.
type frame struct {
	view
	SampleMs int64 `json:"sampleMs"`
	// Samples are those that this viewer has not had yet.
	Samples []sample `json:"samples,omitempty"`
}

func (b *Board) serveState(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(b.hub.Get().view) // the client may be gone
}

func (b *Board) serveLive(w http.ResponseWriter, r *http.Request) {
	select {
	case b.viewers <- struct{}{}:
		defer func() { <-b.viewers }()
	default:
		access.Error(w, http.StatusServiceUnavailable, fmt.Sprintf("the dashboard has its limit of %d viewers", maxViewers))
		return
	}
	// The access guard has checked the origin.
	ws, err := websocket.Accept(w, r, &websocket.AcceptOptions{InsecureSkipVerify: true})
	if err != nil {
		return // Accept has answered
	}
	defer func() { _ = ws.CloseNow() }() // it may be closed already
	ctx := ws.CloseRead(r.Context())
	sent := 0
	for p, err := range b.hub.Watch(ctx) {
		if err != nil || send(ctx, ws, frame{p.view, sampleInterval.Milliseconds(), p.history.since(sent)}) != nil {
			return
		}
		sent = p.history.count
		_ = task.Sleep(ctx, framePause) // the watch ends with ctx
	}
}

func send(ctx context.Context, ws *websocket.Conn, f frame) error {
	text, err := json.Marshal(f)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, stallLimit)
	defer cancel()
	return ws.Write(ctx, websocket.MessageText, text)
}
