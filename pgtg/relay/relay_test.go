package relay_test

import (
	"context"
	"fmt"
	"iter"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/relay"
	"github.com/shackkit/shack/xpa/pins/pinsim"
)

// station is a radio, an amplifier and a tuner whose states the test sets.
type station struct {
	radio *watch.Hub[shack.RadioState]
	amp   *watch.Hub[shack.AmplifierState]
	tuner *watch.Hub[shack.TunerState]
}

func (s station) RadioState() shack.RadioState                              { return s.radio.Get() }
func (s station) AmplifierState() shack.AmplifierState                      { return s.amp.Get() }
func (s station) TunerState() shack.TunerState                              { return s.tuner.Get() }
func (s station) Follow(context.Context, shack.Band, shack.Frequency) error { return nil }
func (s station) SetBypass(context.Context, bool) error                     { return nil }
func (s station) StartTune(context.Context) error                           { return nil }
func (s station) StopTune(context.Context) error                            { return nil }

func (s station) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return s.radio.Watch(ctx)
}

func (s station) WatchAmplifier(ctx context.Context) iter.Seq2[shack.AmplifierState, error] {
	return s.amp.Watch(ctx)
}

func (s station) WatchTuner(ctx context.Context) iter.Seq2[shack.TunerState, error] {
	return s.tuner.Watch(ctx)
}

func newStation() station {
	up := shack.Link{Connected: true}
	return station{
		watch.NewHub(shack.RadioState{Link: up, Band: shack.Band20m}, watch.RadioEdge),
		watch.NewHub(shack.AmplifierState{Link: up, Powered: true, Operate: true, Band: shack.Band20m, Bands: shack.BandsOf(shack.Band20m)}, watch.AmplifierEdge),
		watch.NewHub(shack.TunerState{Link: up, Powered: true, Band: shack.Band20m}, watch.TunerEdge),
	}
}

func (s station) setPhase(phase shack.Phase) {
	settle()
	s.radio.Update(func(r *shack.RadioState) { r.Phase = phase })
	settle()
}

func settle() {
	time.Sleep(time.Second)
	synctest.Wait()
}

// lamps shows lines as digits.
func lamps(lines ...*pinsim.Line) (digits string) {
	for _, line := range lines {
		digits += map[bool]string{false: "0", true: "1"}[line.SwitchState().On]
	}
	return digits
}

type switchFunc func(ctx context.Context, on bool) error

func (f switchFunc) Set(ctx context.Context, on bool) error { return f(ctx, on) }

func TestAGangGoesOnInOrderAndOffTogether(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		first, last := pinsim.NewLine(), pinsim.NewLine()
		key := relay.Gang(first, switchFunc(func(_ context.Context, on bool) error {
			settle()
			if on {
				assert.Equal(t, "10", lamps(first, last))
				return nil
			}
			assert.Equal(t, "00", lamps(first, last))
			return shack.ErrTimeout
		}), last)
		require.NoError(t, key.Set(t.Context(), true))
		assert.True(t, key.SwitchState().On)
		require.ErrorIs(t, key.Set(t.Context(), false), shack.ErrTimeout)
		assert.False(t, key.SwitchState().On)
	})
}

func TestP1TheLossOfOneKeyReleasesTheOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, a, b := newStation(), pinsim.NewLine(), pinsim.NewLine()
		engine := bridge.New(bridge.Config{Radio: s, Amplifier: relay.NewAmplifier(), Key: relay.Gang(a, b)})
		testenv.Go(t, engine.Run)
		s.setPhase(shack.Transmitting)
		require.Equal(t, "11", lamps(a, b))
		b.Unplug(true)
		settle()
		assert.Equal(t, "00", lamps(a, b))

		s.setPhase(shack.Receiving)
		s.setPhase(shack.Transmitting)
		assert.Equal(t, bridge.Unreachable, engine.State().Transmission.Reason)
		b.Unplug(false)
		settle()
		assert.Equal(t, "00", lamps(a, b), "not in mid-transmission")
		s.setPhase(shack.Receiving)
		s.setPhase(shack.Transmitting)
		assert.Equal(t, "11", lamps(a, b))
	})
}

func TestP2AKeyThatFailsHalfWayIsReleased(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, a, b := newStation(), pinsim.NewLine(), pinsim.NewLine()
		breaks := switchFunc(func(context.Context, bool) error {
			b.Unplug(true)
			return nil
		})
		engine := bridge.New(bridge.Config{Radio: s, Amplifier: s, Key: relay.Gang(a, breaks, b)})
		testenv.Go(t, engine.Run)
		s.setPhase(shack.Transmitting)
		assert.Equal(t, bridge.Unconfirmed, engine.State().Transmission.Reason)
		assert.Equal(t, "00", lamps(a, b))
	})
}

func TestOutputsFollowTheStationButNotUnderRF(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newStation()
		engine := bridge.New(bridge.Config{Radio: s, Amplifier: s, Tuner: s, Key: pinsim.NewLine()})
		ctx, stop := context.WithCancel(t.Context())
		go func() { assert.NoError(t, engine.Run(ctx)) }()
		var lines []*pinsim.Line
		for _, signal := range []relay.Signal{relay.Operate, relay.Tuning, relay.Bypass, relay.Inline} {
			line := pinsim.NewLine()
			lines = append(lines, line)
			go func() { assert.NoError(t, relay.Follow(ctx, engine, signal, line, nil)) }()
		}
		expect := func(want, why string) {
			t.Helper()
			settle()
			assert.Equal(t, want, lamps(lines...), why)
		}
		operate := func(on bool) { s.amp.Update(func(a *shack.AmplifierState) { a.Operate = on }) }
		expect("1001", "at the start")

		s.setPhase(shack.Transmitting)
		operate(false)
		s.tuner.Update(func(t *shack.TunerState) { t.Bypassed, t.Tuning = true, true })
		expect("0101", "standby and tuning pass under RF")
		operate(true)
		s.tuner.Update(func(t *shack.TunerState) { t.Tuning = false })
		expect("0001", "operate and bypass wait")
		s.setPhase(shack.Receiving)
		expect("1010", "after RF")

		lines[0].Unplug(true)
		settle()
		lines[0].Unplug(false)
		s.tuner.Update(func(t *shack.TunerState) { t.Connected = false })
		expect("1000", "an output that returns is set again, and a lost tuner has no state")
		stop()
		expect("0000", "after the stop")
		assert.ErrorIs(t, relay.Follow(t.Context(), engine, "key", lines[0], nil), shack.ErrInvalid)
	})
}

func ExampleGang() {
	preamp, amplifier := pinsim.NewLine(), pinsim.NewLine()
	key := relay.Gang(preamp, amplifier) // for bridge.Config.Key
	fmt.Println(key.Set(context.Background(), true), preamp.SwitchState().On, amplifier.SwitchState().On)
	// Output: <nil> true true
}
