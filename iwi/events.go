package iwi

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/shackkit/shack/internal/task"
)

// keepAlive is the time between comments on an event stream, by which both ends
// notice a dead link.
const keepAlive = 15 * time.Second

// streamEvents sends server-sent events until the client leaves or lags. With
// "since" or Last-Event-ID it starts with the packets after that time.
func (s *Server) streamEvents(w http.ResponseWriter, r *http.Request) error {
	since, err := queryCount(r, "since", -1)
	if err != nil {
		return err
	}
	if last, err := strconv.ParseInt(r.Header.Get("Last-Event-ID"), 10, 64); err == nil {
		since = last
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("Cache-Control", "no-store")
	stream := &eventStream{w: w}
	joined := make(chan struct{})
	_ = task.All(r.Context(), func(ctx context.Context) error { // however it ends, the client sees the end
		first := true
		for event, err := range s.events.Watch(ctx) {
			switch {
			case err != nil:
			case first: // a watch starts with the event before it
				first, err = false, s.replay(stream, since)
				close(joined)
			case event.Job != nil:
				err = stream.send("event: job\ndata: %s\n", encode(event.Job))
			default:
				err = stream.sendPacket(*event.Packet)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}, func(ctx context.Context) error {
		select {
		case <-joined:
		case <-ctx.Done():
		}
		return task.Every(ctx, keepAlive, func() error { return stream.send(":\n\n") })
	})
	return nil
}

func (s *Server) replay(stream *eventStream, since int64) error {
	if since < 0 {
		return nil
	}
	for _, packet := range s.received(since) {
		if err := stream.sendPacket(packet); err != nil {
			return err
		}
	}
	return nil
}

type eventStream struct {
	mu   sync.Mutex
	w    http.ResponseWriter
	last int64 // the time of the latest packet sent
}

// sendPacket skips a packet that the replay has covered.
func (e *eventStream) sendPacket(p Packet) error {
	if p.UnixMilli <= e.last {
		return nil
	}
	e.last = p.UnixMilli
	return e.send("event: packet\nid: %d\ndata: %s\n", p.UnixMilli, encode(p))
}

func (e *eventStream) send(format string, args ...any) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if _, err := fmt.Fprintf(e.w, format, args...); err != nil {
		return err
	}
	return http.NewResponseController(e.w).Flush()
}
