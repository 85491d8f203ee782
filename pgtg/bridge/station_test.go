package bridge_test

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg/bridge"
)

const (
	ms  = time.Millisecond
	f20 = 14200 * shack.KHz
	f40 = 7100 * shack.KHz
)

// journal records each command as it takes effect in the fake hardware.
type journal struct {
	mu      sync.Mutex
	origin  time.Time
	entries []string
	delays  map[string]time.Duration // by a command's first word, or all of it
	errs    map[string]error
}

func (j *journal) do(ctx context.Context, command string, effect func()) error {
	word, _, _ := strings.Cut(command, " ")
	j.mu.Lock()
	delay, err := j.delays[word]+j.delays[command+"!"], j.errs[command]
	j.mu.Unlock()
	if delay > 0 {
		if err := task.Sleep(ctx, delay); err != nil {
			return err
		}
	}
	if err != nil {
		return err
	}
	j.mu.Lock()
	j.entries = append(j.entries, fmt.Sprintf("%d %s", time.Since(j.origin)/ms, command))
	j.mu.Unlock()
	effect()
	return nil
}

// slow delays every command that starts with word, or the one named before a "!".
func (j *journal) slow(word string, d time.Duration) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.delays[word] = d
}

func (j *journal) fail(command string, err error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.errs[command] = err
}

// take returns what happened since the last call, with the milliseconds since then.
func (j *journal) take() []string {
	j.mu.Lock()
	defer j.mu.Unlock()
	entries := j.entries
	j.entries, j.origin = nil, time.Now()
	return entries
}

func choose(on bool, yes, no string) string {
	if on {
		return yes
	}
	return no
}

type fakeRadio struct {
	*journal
	hub    *watch.Hub[shack.RadioState]
	toasts *watch.Hub[[]string]
}

func (r fakeRadio) RadioState() shack.RadioState { return r.hub.Get() }

func (r fakeRadio) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return r.hub.Watch(ctx)
}

func (r fakeRadio) SetReady(ctx context.Context, ready bool) error {
	return r.do(ctx, choose(ready, "ready", "not-ready"), func() {
		r.hub.Update(func(s *shack.RadioState) {
			if ready && s.Phase == shack.Requesting {
				s.Phase = shack.Transmitting
			} else if !ready && s.Phase == shack.Transmitting {
				s.Phase = shack.Receiving
			}
		})
	})
}

func (r fakeRadio) SetPTT(ctx context.Context, on bool) error {
	return r.do(ctx, choose(on, "ptt on", "ptt off"), func() { r.ptt(on, false) })
}

func (r fakeRadio) SetCarrier(ctx context.Context, on bool) error {
	if !r.RadioState().Connected {
		return shack.ErrNotConnected
	}
	return r.do(ctx, choose(on, "carrier on", "carrier off"), func() { r.ptt(on, on) })
}

func (r fakeRadio) Notify(_ context.Context, _ shack.Severity, text string) error {
	r.toasts.Update(func(all *[]string) { *all = append(slices.Clone(*all), text) })
	return nil
}

func (r fakeRadio) ptt(on, carrier bool) {
	r.hub.Update(func(s *shack.RadioState) {
		s.Phase, s.Tuning = shack.Receiving, carrier
		if on && s.Interlocked {
			s.Phase = shack.Requesting
		} else if on {
			s.Phase = shack.Transmitting
		}
	})
}

func (r fakeRadio) tune(f shack.Frequency) {
	r.hub.Update(func(s *shack.RadioState) { s.Frequency, s.Band = f, f.Band() })
}

func (r fakeRadio) lose() {
	r.hub.Update(func(s *shack.RadioState) { s.Connected, s.Phase, s.Tuning = false, shack.Receiving, false })
}

type fakeAmplifier struct {
	*journal
	hub *watch.Hub[shack.AmplifierState]
}

func (a fakeAmplifier) AmplifierState() shack.AmplifierState { return a.hub.Get() }

func (a fakeAmplifier) WatchAmplifier(ctx context.Context) iter.Seq2[shack.AmplifierState, error] {
	return a.hub.Watch(ctx)
}

func (a fakeAmplifier) set(ctx context.Context, command string, change func(*shack.AmplifierState)) error {
	return a.do(ctx, command, func() { a.hub.Update(change) })
}

func (a fakeAmplifier) Follow(ctx context.Context, band shack.Band, _ shack.Frequency) error {
	if band == shack.NoBand || band == a.AmplifierState().Band {
		return nil
	}
	return a.set(ctx, "band "+band.String(), func(s *shack.AmplifierState) { s.Band = band })
}

func (a fakeAmplifier) SetOperate(ctx context.Context, on bool) error {
	return a.set(ctx, choose(on, "operate", "standby"), func(s *shack.AmplifierState) { s.Operate = on })
}

func (a fakeAmplifier) SetPower(ctx context.Context, on bool) error {
	return a.set(ctx, choose(on, "power on", "power off"), func(s *shack.AmplifierState) { s.Powered = on })
}

func (a fakeAmplifier) ClearFault(ctx context.Context) error {
	return a.set(ctx, "clear", func(s *shack.AmplifierState) { s.Fault = "" })
}

type fakeKey struct{ fakeAmplifier }

func (k fakeKey) Set(ctx context.Context, on bool) error {
	return k.set(ctx, choose(on, "key on", "key off"), func(s *shack.AmplifierState) { s.Keyed = on })
}

type fakeTuner struct {
	*journal
	hub *watch.Hub[shack.TunerState]
}

func (t fakeTuner) TunerState() shack.TunerState { return t.hub.Get() }

func (t fakeTuner) WatchTuner(ctx context.Context) iter.Seq2[shack.TunerState, error] {
	return t.hub.Watch(ctx)
}

func (t fakeTuner) set(ctx context.Context, command string, change func(*shack.TunerState)) error {
	return t.do(ctx, command, func() { t.hub.Update(change) })
}

func (t fakeTuner) Follow(ctx context.Context, band shack.Band, f shack.Frequency) error {
	return t.set(ctx, fmt.Sprint("tuner ", f.Kilohertz()), func(s *shack.TunerState) { s.Band = band })
}

func (t fakeTuner) SetBypass(ctx context.Context, on bool) error {
	return t.set(ctx, choose(on, "bypass", "inline"), func(s *shack.TunerState) { s.Bypassed = on })
}

func (t fakeTuner) SetAntenna(ctx context.Context, antenna int) error {
	return t.set(ctx, fmt.Sprint("antenna ", antenna), func(s *shack.TunerState) { s.Antenna = antenna })
}

func (t fakeTuner) StartTune(ctx context.Context) error {
	return t.set(ctx, "tune start", func(s *shack.TunerState) { s.Tuning = true })
}

func (t fakeTuner) StopTune(ctx context.Context) error {
	if !t.TunerState().Tuning {
		return nil
	}
	return t.set(ctx, "tune stop", func(s *shack.TunerState) { s.Tuning = false })
}

// station is an engine among fakes: a radio with an interlock on 20 m, and an
// amplifier in operate with a key of ours.
type station struct {
	*journal
	*bridge.Engine
	t     *testing.T
	cfg   bridge.Config
	radio fakeRadio
	amp   fakeAmplifier
	tuner fakeTuner
	stop  func()
}

func newStation(t *testing.T) *station {
	t.Helper()
	j := &journal{origin: time.Now(), delays: map[string]time.Duration{}, errs: map[string]error{}}
	up := shack.Link{Connected: true}
	s := &station{
		journal: j, t: t,
		radio: fakeRadio{j, watch.NewHub(shack.RadioState{
			Link: up, Frequency: f20, Band: shack.Band20m, Antenna: "ANT1", DriveWatts: 30, Interlocked: true,
		}, watch.RadioEdge), watch.NewHub([]string(nil), nil)},
		amp: fakeAmplifier{j, watch.NewHub(shack.AmplifierState{
			Link: up, Powered: true, Operate: true, Band: shack.Band20m, Bands: shack.BandRange(shack.Band160m, shack.Band6m),
		}, watch.AmplifierEdge)},
		tuner: fakeTuner{j, watch.NewHub(shack.TunerState{Link: up, Powered: true}, watch.TunerEdge)},
	}
	s.cfg = bridge.Config{Radio: s.radio, Amplifier: s.amp, Key: fakeKey{s.amp}}
	return s
}

type option func(*station)

func wired(s *station)     { s.cfg.Key = nil }
func withTuner(s *station) { s.cfg.Tuner = s.tuner }

func noInterlock(s *station) {
	s.radio.hub.Update(func(r *shack.RadioState) { r.Interlocked = false })
}

func amplifier(change func(*shack.AmplifierState)) option {
	return func(s *station) { s.amp.hub.Update(change) }
}

// scenario runs script on a fake clock, against a station that has come to rest.
func scenario(t *testing.T, script func(t *testing.T, s *station), options ...option) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		s := newStation(t)
		for _, apply := range options {
			apply(s)
		}
		s.Engine = bridge.New(s.cfg)
		s.stop = testenv.Go(t, s.Run)
		pass(time.Second)
		s.take()
		script(t, s)
	})
}

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// expect lets d pass and checks all that the hardware was told meanwhile.
func (s *station) expect(d time.Duration, want ...string) {
	s.t.Helper()
	pass(d)
	assert.Equal(s.t, want, s.take())
}

// transmit puts a healthy station on the air.
func (s *station) transmit() {
	s.radio.ptt(true, false)
	pass(time.Second)
	s.take()
}

func (s *station) expectReason(want bridge.Reason, inhibited bool) {
	s.t.Helper()
	tx := s.State().Transmission
	assert.Equal(s.t, want.String(), tx.Reason.String())
	assert.Equal(s.t, inhibited, tx.Inhibited, "inhibited")
}

func (s *station) toasts() string { return strings.Join(s.radio.toasts.Get(), "\n") }
