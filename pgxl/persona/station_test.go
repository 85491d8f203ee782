package persona_test

import (
	"context"
	"math"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgxl/persona"
)

// startStation puts a KPA1500 behind the engine, with both personas on a
// simulated radio, all over loopback sockets.
func startStation(t *testing.T) (*flexsim.Sim, *elecraftsim.Sim) {
	t.Helper()
	flex, kpa := flexsim.New(flexsim.Config{}), elecraftsim.NewKPA1500(elecraftsim.Config{})
	flex.OnRF(func(s flexsim.State) { kpa.SetDrive(s.Watts, s.Frequency) })
	meters, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	testenv.Go(t, func(ctx context.Context) error { return flex.ServeMeters(ctx, meters) })
	addr, cfg := testenv.Serve(t, flex.Serve), smartsdr.Config{MeterPort: meters.LocalAddr().(*net.UDPAddr).Port}

	forAmplifier, forTuner := smartsdr.New(addr, cfg), smartsdr.New(addr, cfg)
	amp := elecraft.NewKPA1500(testenv.Serve(t, kpa.Serve), elecraft.Config{})
	engine := bridge.New(bridge.Config{
		Radio: forAmplifier, Amplifier: amp, Tuner: amp, Drivers: []shack.Runner{forAmplifier, forTuner, amp},
	})
	testenv.Go(t, engine.Run)
	testenv.Await(t, amp.WatchAmplifier, func(s shack.AmplifierState) bool { return s.Connected })
	testenv.Serve(t, persona.NewAmplifier(amp, engine, forAmplifier, persona.Config{Nickname: "KPA1500"}).Serve)
	testenv.Serve(t, persona.NewTuner(amp, engine, forTuner, persona.Config{Nickname: "ATU"}).Serve)
	testenv.Await(t, flex.Watch, func(s flexsim.State) bool {
		a, _ := s.Amplifier()
		u, _ := s.Tuner()
		return a.State == "STANDBY" && u.Linked && len(a.Meters) == 5 && len(u.Meters) == 2
	})
	return flex, kpa
}

func awaitAmplifier(t *testing.T, flex *flexsim.Sim, state string) {
	t.Helper()
	testenv.Await(t, flex.Watch, func(s flexsim.State) bool { a, _ := s.Amplifier(); return a.State == state })
}

func awaitToast(t *testing.T, flex *flexsim.Sim, start string) {
	t.Helper()
	testenv.Await(t, flex.Watch, func(s flexsim.State) bool {
		return slices.ContainsFunc(s.Toasts, func(m smartsdr.Message) bool { return strings.HasPrefix(m.Text, start) })
	})
}

func TestSmartSDRWorksTheAmplifier(t *testing.T) {
	t.Parallel()
	flex, kpa := startStation(t)
	require.NoError(t, flex.SetAmplifierOperate(true))
	awaitAmplifier(t, flex, "IDLE")
	assert.True(t, kpa.State().Operate)

	kpa.SetKeyLine(true)
	flex.SetPTT(true)
	awaitAmplifier(t, flex, "TRANSMIT_A")
	hardware := testenv.Await(t, kpa.Watch, func(s elecraftsim.State) bool { return s.ForwardWatts > 500 })
	testenv.Await(t, flex.Watch, func(s flexsim.State) bool {
		a, _ := s.Amplifier()
		forward, _ := a.Meter("FWD")
		return math.Abs(forward-(10*math.Log10(hardware.ForwardWatts)+30)) < 0.05
	})

	require.NoError(t, flex.SetTunerBypass(!hardware.Bypassed))
	awaitToast(t, flex, "ATU: ")
	assert.Equal(t, hardware.Bypassed, kpa.State().Bypassed, "nothing switches under RF")
	require.NoError(t, flex.SetAmplifierOperate(false))
	awaitAmplifier(t, flex, "STANDBY")
	assert.False(t, kpa.State().Operate, "standby passes under RF")
	flex.SetPTT(false)
	kpa.SetKeyLine(false)

	kpa.SetFault(0x20)
	awaitAmplifier(t, flex, "FAULT")
	awaitToast(t, flex, "KPA1500 fault: ")
}

func TestSmartSDRWorksTheTuner(t *testing.T) {
	t.Parallel()
	flex, kpa := startStation(t)
	awaitTuner := func(done func(flexsim.Amplifier) bool) {
		t.Helper()
		testenv.Await(t, flex.Watch, func(s flexsim.State) bool { u, _ := s.Tuner(); return done(u) })
	}
	for _, bypass := range []bool{true, false} {
		require.NoError(t, flex.SetTunerBypass(bypass))
		testenv.Await(t, kpa.Watch, func(s elecraftsim.State) bool { return (s.Mode == "B") == bypass })
		awaitTuner(func(u flexsim.Amplifier) bool { return u.Bypass == bypass })
	}
	for _, operate := range []bool{false, true} {
		require.NoError(t, flex.SetTunerOperate(operate))
		testenv.Await(t, kpa.Watch, func(s elecraftsim.State) bool { return (s.Mode == "B") != operate })
		awaitTuner(func(u flexsim.Amplifier) bool { return u.Operate == operate })
	}

	require.NoError(t, flex.SetAmplifierOperate(true))
	awaitAmplifier(t, flex, "IDLE")
	underCarrier := make(chan elecraftsim.State, 8)
	flex.OnRF(func(s flexsim.State) {
		if s.RF {
			underCarrier <- kpa.State()
		}
	})
	require.NoError(t, flex.Autotune())
	awaitTuner(func(u flexsim.Amplifier) bool { return u.Tuning })
	awaitTuner(func(u flexsim.Amplifier) bool { return !u.Tuning })
	require.Len(t, underCarrier, 1)
	assert.False(t, (<-underCarrier).Operate, "the amplifier is out of line")
	testenv.Await(t, flex.Watch, func(s flexsim.State) bool { return !s.RF && !s.Tuning })
	awaitAmplifier(t, flex, "IDLE")
	assert.Empty(t, flex.State().Toasts)
}
