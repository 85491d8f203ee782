package relay

import (
	"context"
	"iter"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// NewAmplifier returns an amplifier that has nothing but a key line, as the
// engine keys only an amplifier. It is always in operate, and takes the
// operator to have switched it to whichever band the radio is on.
func NewAmplifier() shack.Amplifier {
	return amplifier{watch.NewHub(shack.AmplifierState{
		Link: shack.Link{At: time.Now(), Connected: true}, Powered: true, Operate: true,
		Bands: shack.BandRange(shack.Band160m, shack.Band70cm),
	}, watch.AmplifierEdge)}
}

type amplifier struct {
	hub *watch.Hub[shack.AmplifierState]
}

func (a amplifier) Follow(_ context.Context, band shack.Band, _ shack.Frequency) error {
	a.hub.Update(func(s *shack.AmplifierState) { s.At, s.Band = time.Now(), band })
	return nil
}

func (a amplifier) AmplifierState() shack.AmplifierState { return a.hub.Get() }

func (a amplifier) WatchAmplifier(ctx context.Context) iter.Seq2[shack.AmplifierState, error] {
	return a.hub.Watch(ctx)
}
