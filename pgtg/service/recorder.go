package service

import (
	"cmp"
	"context"
	"math"
	"net/http"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg/internal/recording"
	"github.com/shackkit/shack/pgtg/service/internal/metrics"
)

// flight holds the observers that outlive each station. The zero value works.
type flight struct {
	once     sync.Once
	recorder *recording.Recorder
	metrics  *metrics.Metrics
}

func (f *flight) ready() *flight {
	f.once.Do(func() { f.recorder, f.metrics = recording.New(Version()), metrics.New(Version()) })
	return f
}

// record feeds the recorder and the metrics as an ordinary watcher, off the key path.
func (s *Service) record(ctx context.Context) error {
	f := s.flight.ready()
	return task.All(ctx, func(ctx context.Context) error {
		var known *station
		var sample recording.Sample
		return watch.Each(ctx, s.Watch, func(state State) {
			if state.station != known {
				known = state.station
				sample.Setup, sample.Secrets = known.recordedSetup(), known.settings.secrets()
			}
			sample.Bridge, sample.Err, sample.Station = string(state.Bridge), state.Err, state.Station
			f.recorder.Observe(sample)
			f.metrics.Observe(sampleOf(state))
		})
	}, func(ctx context.Context) error {
		f.recorder.Keep(ctx, func() string { return s.State().station.settings.recordingsFolder() }, s.log)
		return nil
	})
}

// recordingsFolder returns "" if recordings are not to be saved.
func (s *Settings) recordingsFolder() string {
	if s.File == "" || filepath.IsAbs(s.Recordings) {
		return s.Recordings
	}
	return filepath.Join(filepath.Dir(s.File), cmp.Or(s.Recordings, "recordings"))
}

func (st *station) recordedSetup() recording.Setup {
	s := &st.settings
	setup := recording.Setup{
		KeyAmpDuringTune: s.KeyAmpDuringTune,
		KeyTailMs:        int32(min(s.KeyTailMs, math.MaxInt32)), TXLimitSeconds: int32(min(s.TXLimitSeconds, math.MaxInt32)),
	}
	if s.XPA != nil {
		setup.Radio = "xpa"
	} else if len(s.Radios) > 0 {
		setup.Radio = s.Radios[0].Type
	}
	if amp := st.amplifier; amp != nil {
		setup.Amplifier, setup.Key = amp.entry.Type, cmp.Or(amp.entry.Key, wiredKey)
		if strings.Contains(setup.Key, ":") {
			setup.Key = "pin"
		}
		// A PGXL that guards itself is left in line under a tune carrier.
		setup.KeyAmpDuringTune = setup.KeyAmpDuringTune || setup.Radio == flexType && isGenius(amp)
	}
	if st.tuner != nil {
		setup.Tuner = st.tuner.entry.Type
	}
	return setup
}

func (s *Service) mountRecorder(mux *http.ServeMux) {
	mux.HandleFunc("GET /recording", func(w http.ResponseWriter, _ *http.Request) {
		rec := s.flight.ready().recorder.Recording("downloaded")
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
	})
}
