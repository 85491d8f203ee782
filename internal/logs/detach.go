package logs

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/shackkit/shack/internal/task"
)

const (
	// backlogLimit is how many records may wait for a slow log. More are dropped and counted.
	backlogLimit = 1024
	// flushTimeout is how long a stuck log may hold up the end of a program.
	flushTimeout = 100 * time.Millisecond
)

// Detach returns a logger whose calls never wait for log to write, for code on
// the key path. Records keep their order and their time. A goroutine runs only
// while some are waiting; flush waits up to 100 ms for it to finish. Values are
// formatted later, so do not log one that will be changed.
func Detach(log *slog.Logger) (detached *slog.Logger, flush func()) {
	b := &backlog{}
	return slog.New(detachedHandler{OrSilent(log).Handler(), b}), b.flush
}

type detachedHandler struct {
	slog.Handler
	backlog *backlog
}

func (h detachedHandler) Handle(_ context.Context, r slog.Record) error {
	h.backlog.add(entry{h.Handler, r.Clone()})
	return nil
}

func (h detachedHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return detachedHandler{h.Handler.WithAttrs(attrs), h.backlog}
}

func (h detachedHandler) WithGroup(name string) slog.Handler {
	return detachedHandler{h.Handler.WithGroup(name), h.backlog}
}

type entry struct {
	handler slog.Handler
	record  slog.Record
}

type backlog struct {
	mu      sync.Mutex
	entries []entry
	dropped int
	idle    chan struct{} // closed when the writer ends; nil while there is none
}

func (b *backlog) add(e entry) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.entries) == backlogLimit {
		b.dropped++
		return
	}
	b.entries = append(b.entries, e)
	if b.idle == nil {
		b.idle = make(chan struct{})
		go b.write()
	}
}

func (b *backlog) write() {
	for batch := b.take(); len(batch) > 0; batch = b.take() {
		for _, e := range batch {
			// A log that fails has nowhere to say so.
			_ = task.Do(func() error { return e.handler.Handle(context.Background(), e.record) })
		}
	}
}

// take empties the backlog. If it was empty, the writer must end.
func (b *backlog) take() []entry {
	b.mu.Lock()
	defer b.mu.Unlock()
	batch := b.entries
	if b.dropped > 0 {
		notice := slog.NewRecord(time.Now(), slog.LevelWarn, "the log is too slow", 0)
		notice.Add("dropped", b.dropped)
		batch = append(batch, entry{batch[0].handler, notice})
	}
	b.entries, b.dropped = nil, 0
	if len(batch) == 0 {
		close(b.idle)
		b.idle = nil
	}
	return batch
}

func (b *backlog) flush() {
	b.mu.Lock()
	idle := b.idle
	b.mu.Unlock()
	if idle != nil {
		select {
		case <-idle:
		case <-time.After(flushTimeout):
		}
	}
}
