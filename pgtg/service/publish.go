package service

import (
	"cmp"
	"context"
	"iter"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg/service/internal/publisher"
)

func (s *Service) publish(ctx context.Context) error { return publisher.Keep(ctx, published{s}, s.log) }

// publication is zero for a station without a broker.
func (st *station) publication() publisher.Config {
	m := st.settings.MQTT
	if m == nil {
		return publisher.Config{}
	}
	cfg := publisher.Config{
		Broker: m.Broker, Username: m.Username, Password: m.Password, Prefix: m.Prefix,
		Name: cmp.Or(m.Name, m.Prefix), HomeAssistant: m.HomeAssistant,
	}
	add := func(feature publisher.Feature, has bool) {
		if has {
			cfg.Features |= feature
		}
	}
	amp, tuner := st.amplifier, st.tuner
	add(publisher.Amplifier, amp != nil)
	add(publisher.AmplifierMeters, amp != nil && amp.power.Max > 0)
	add(publisher.Tuner, tuner != nil)
	add(publisher.TunerMeters, tuner != nil && tuner.power.Max > 0)
	add(publisher.Tune, tuner != nil && m.AllowTune)
	add(publisher.Operate, anyIs[shack.OperateControl](amp))
	add(publisher.Power, anyIs[shack.PowerControl](amp, tuner))
	add(publisher.Antenna, anyIs[shack.AntennaControl](amp, tuner))
	add(publisher.ClearFault, anyIs[shack.FaultClearer](amp, tuner))
	return cfg
}

// anyIs reports whether one of the devices, which may be nil, has the control T.
func anyIs[T any](devices ...*device) bool {
	for _, d := range devices {
		if d != nil {
			if _, ok := d.driver.(T); ok {
				return true
			}
		}
	}
	return false
}

// published is the service as MQTT sees it.
type published struct{ *Service }

func (p published) Status() publisher.Status { return publishedStatus(p.State()) }

func (p published) Watch(ctx context.Context) iter.Seq2[publisher.Status, error] {
	return watch.Map(p.hub.Watch(ctx), publishedStatus)
}

func (p published) Config() publisher.Config { return p.State().station.publication() }

func publishedStatus(s State) publisher.Status {
	if !s.live() {
		return publisher.Status{Bridge: s.Bridge}
	}
	return publisher.Status{
		Bridge: s.Bridge, Station: s.Station, Engine: s.station.engine,
		Transmitting: transmitting(s.Station), Readings: readingsOf(s.Station),
	}
}
