package dashboard

import (
	"context"
	"fmt"
	"iter"
	"net"
	"net/http"
	"testing"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/internal/web"
	"github.com/shackkit/shack/pgtg"
)

// fake is a backend, its engine and its device. It notes each command.
type fake struct {
	shack.Follower
	*watch.Hub[Station]
	calls   *watch.Hub[string]
	refusal error
}

func newFake() *fake {
	f := &fake{calls: watch.NewHub("", nil)}
	model := Model{Name: "Amp", Driver: f, Power: pgtg.Meter{Max: 1000}, Antennas: 2}
	s := Station{Bridge: pgtg.Running, Engine: f, RadioName: "Rig", AmplifierModel: model, TunerModel: model}
	up := shack.Link{Connected: true}
	s.Radio = shack.RadioState{Link: up, Frequency: 7074 * shack.KHz, Band: shack.Band40m}
	s.Amplifier = shack.AmplifierState{Link: up, Powered: true, Operate: true, Celsius: 30}
	s.Tuner = shack.TunerState{Link: up, Powered: true, Antenna: 1}
	f.Hub = watch.NewHub(s, nil)
	return f
}

func (f *fake) note(name string, args ...any) error {
	f.calls.Update(func(calls *string) { *calls += fmt.Sprint(append([]any{name}, args...)) })
	return f.refusal
}

func (f *fake) Station() Station                                           { return f.Get() }
func (f *fake) WatchStation(ctx context.Context) iter.Seq2[Station, error] { return f.Watch(ctx) }
func (f *fake) Start(context.Context) error                                { return f.note("start") }
func (f *fake) Stop(context.Context) error                                 { return f.note("stop") }
func (f *fake) SetOperate(_ context.Context, on bool) error                { return f.note("operate", on) }
func (f *fake) SetBypass(_ context.Context, on bool) error                 { return f.note("bypass", on) }
func (f *fake) SetPower(_ context.Context, on bool) error                  { return f.note("power", on) }
func (f *fake) SetAntenna(_ context.Context, n int) error                  { return f.note("antenna", n) }
func (f *fake) ClearFault(context.Context) error                           { return f.note("clear") }

// Tune never finds a match.
func (f *fake) Tune(ctx context.Context) error {
	f.Update(func(s *Station) { s.Tuning = true })
	defer f.Update(func(s *Station) { s.Tuning = false })
	<-ctx.Done()
	return ctx.Err()
}

func (f *fake) transmit(watts float64) {
	f.Update(func(s *Station) {
		s.Radio.Phase, s.Amplifier.ForwardWatts, s.Amplifier.SWR = shack.Transmitting, watts, 1.3
	})
}

func routes(b *Board) http.Handler {
	mux := http.NewServeMux()
	b.Mount(mux)
	return mux
}

// serve runs the board of f on ln until the test ends.
func serve(t *testing.T, f *fake, ln net.Listener) *Board {
	t.Helper()
	b := New(f)
	testenv.Go(t, b.Run)
	testenv.Go(t, func(ctx context.Context) error { return web.Serve(ctx, ln, routes(b), web.Config{}) })
	return b
}
