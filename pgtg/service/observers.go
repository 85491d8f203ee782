package service

import (
	"cmp"
	"context"
	"iter"
	"math"
	"path/filepath"
	"strings"

	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg/internal/recording"
	"github.com/shackkit/shack/pgtg/service/internal/metrics"
	"github.com/shackkit/shack/pgtg/service/internal/observer"
)

// observed is the service as the recorder, the metrics and the health page see it.
type observed struct{ *Service }

func (o observed) Sample() observer.Sample { return sampleOf(o.State()) }

func (o observed) Watch(ctx context.Context) iter.Seq2[observer.Sample, error] {
	return watch.Map(o.hub.Watch(ctx), sampleOf)
}

func sampleOf(state State) observer.Sample {
	st := state.station
	return observer.Sample{
		Sample: metrics.Sample{
			Bridge: state.Bridge, Station: state.Station,
			Radio: st.radio != nil, Amplifier: st.amplifier != nil, Tuner: st.tuner != nil,
		},
		Err: state.Err, Subject: &st.subject,
	}
}

func (st *station) observerSubject() observer.Subject {
	return observer.Subject{Setup: st.recordedSetup(), Secrets: st.settings.secrets(), Folder: st.settings.recordingsFolder()}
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
