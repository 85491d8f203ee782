// Package observer follows the service as an ordinary watcher, off the key path. It
// feeds the flight recorder and the metrics, and serves /recording, /metrics and
// /healthz. Make an [Observer] with [New], mount it, and run it.
package observer

import (
	"context"
	"iter"
	"log/slog"
	"net/http"
	"strconv"

	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg/internal/recording"
	"github.com/shackkit/shack/pgtg/service/internal/metrics"
)

// Source is the service.
type Source interface {
	Sample() Sample
	Watch(ctx context.Context) iter.Seq2[Sample, error]
}

// Sample is the service at one moment.
type Sample struct {
	metrics.Sample
	// Err is why the station has failed.
	Err error
	*Subject
}

// Subject is what holds for the life of one station.
type Subject struct {
	Setup recording.Setup
	// Secrets are struck from recordings.
	Secrets []string
	// Folder is where recordings are saved; empty means that none is.
	Folder string
}

// Observer outlives each station. It is safe for concurrent use.
type Observer struct {
	source   Source
	log      *slog.Logger
	recorder *recording.Recorder
	metrics  *metrics.Metrics
}

// New returns an observer for a version of the program. It does no I/O.
func New(source Source, version string, log *slog.Logger) *Observer {
	return &Observer{source: source, log: log, recorder: recording.New(version), metrics: metrics.New(version)}
}

// Run follows the source, and saves a recording after each fault, until ctx ends.
func (o *Observer) Run(ctx context.Context) error {
	return task.All(ctx, func(ctx context.Context) error {
		return watch.Each(ctx, o.source.Watch, func(s Sample) {
			o.recorder.Observe(recording.Sample{Setup: s.Setup, Bridge: string(s.Bridge), Err: s.Err, Station: s.Station, Secrets: s.Secrets})
			o.metrics.Observe(s.Sample)
		})
	}, func(ctx context.Context) error {
		o.recorder.Keep(ctx, func() string { return o.source.Sample().Folder }, o.log)
		return nil
	})
}

// Mount adds the three pages to mux.
func (o *Observer) Mount(mux *http.ServeMux) {
	mux.Handle("GET /metrics", o.metrics)
	mux.HandleFunc("GET /healthz", o.serveHealth)
	mux.HandleFunc("GET /recording", o.serveRecording)
}

func (o *Observer) serveRecording(w http.ResponseWriter, _ *http.Request) {
	rec := o.recorder.Recording("downloaded")
	data, err := rec.Encode()
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	header := w.Header()
	header.Set("Content-Type", "application/jsonl")
	header.Set("Content-Length", strconv.Itoa(len(data)))
	header.Set("Content-Disposition", `attachment; filename="`+rec.FileName()+`"`)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cache-Control", "no-store")
	_, _ = w.Write(data) // the client has left
}
