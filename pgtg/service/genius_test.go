package service_test

import (
	"context"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/pgxlsim"
)

// genius is a simulated PGXL or TGXL on loopback.
type genius struct {
	*pgxlsim.Sim
	entry     string // for "devices"
	discovery string // where it hears radios
}

// newGenius pairs its inputs with the serial numbers, in order.
func newGenius(tb testing.TB, kind string, serials ...string) genius {
	tb.Helper()
	cfg := pgxlsim.Config{RebootTime: 50 * time.Millisecond, TuneTime: 100 * time.Millisecond}
	for i, serial := range serials {
		cfg.Pairings = append(cfg.Pairings, pgxl.Pairing{Input: pgxl.Input(i + 1), Serial: serial})
	}
	sim := pgxlsim.NewAmplifier(cfg)
	if kind == "tgxl" {
		sim = pgxlsim.NewTuner(cfg)
	}
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(tb, err)
	addr := testenv.Serve(tb, sim.Serve)
	probe, err := net.Dial("tcp", addr) // its greeting shows that the device knows its own port
	require.NoError(tb, err)
	_, err = probe.Read(make([]byte, 1))
	require.NoError(tb, err)
	require.NoError(tb, probe.Close())
	testenv.Go(tb, sim.Run)
	testenv.Go(tb, func(ctx context.Context) error { return sim.ServeDiscovery(ctx, conn) })
	return genius{sim, fmt.Sprintf(`{"type": %q, "address": %q}`, kind, addr), conn.LocalAddr().String()}
}

// newGeniusBehind returns a device that has registered with a real radio, and takes its RF.
func newGeniusBehind(tb testing.TB, radio flex, kind string) genius {
	tb.Helper()
	g := newGenius(tb, kind, "1234-5678-9012-3456")
	testenv.Go(tb, func(ctx context.Context) error { return radio.Announce(ctx, radio.addr, g.discovery) })
	radio.OnRF(func(s flexsim.State) { g.SetDrive(pgxl.InputA, s.Watts) })
	testenv.Await(tb, g.Watch, func(s pgxlsim.State) bool { return s.A.Registered })
	return g
}

// awaitGeniusStation waits until both devices are linked and in operate, and
// returns the names of the radio's interlocks.
func awaitGeniusStation(t *testing.T, svc running, radio flex) (holds []string) {
	t.Helper()
	svc.awaitReady(t)
	testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Station.Tuner.Connected })
	s := testenv.Await(t, radio.Watch, func(s flexsim.State) bool {
		amp, _ := s.Amplifier()
		return bothLinked(s) && amp.State == "IDLE"
	})
	assert.Len(t, s.Amplifiers, 2)
	for _, hold := range s.Holds {
		holds = append(holds, hold.Name)
	}
	slices.Sort(holds)
	return holds
}

func TestRealGeniusesBehindAFlexAreOnlyWatched(t *testing.T) {
	t.Parallel()
	radio := newFlex(t)
	amp, tuner := newGeniusBehind(t, radio, "pgxl"), newGeniusBehind(t, radio, "tgxl")
	svc := start(t, `"radios": [%s], "devices": [%s, %s]`, radio.entry, amp.entry, tuner.entry)
	assert.Equal(t, []string{"PG-XL", "TG"}, awaitGeniusStation(t, svc, radio))
	assert.Equal(t, 3, radio.State().Clients)

	radio.SetSplit(f40) // sooner than polling can tell
	radio.SetPTT(true)
	onAir := testenv.Await(t, svc.api.Watch, func(s pgtg.State) bool {
		return s.Readings[pgtg.AmpForward].Value > 800 && s.Readings[pgtg.TunerForward].Value > 0
	})
	assert.Equal(t, []string{"PGXL", "TGXL"}, []string{onAir.Devices[0].ID, onAir.Devices[1].ID})
	assert.ErrorContains(t, svc.api.DeviceCommand(t.Context(), "tgxl", "bypass set=1"), "refused while transmitting")
	radio.SetPTT(false)
	testenv.Await(t, svc.api.Watch, func(s pgtg.State) bool { return !s.Transmitting })
	radio.SetTune(true)
	testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Station.Radio.Tuning && s.Station.Amplifier.Keyed })
	radio.SetTune(false)
	radio.awaitRF(t, false)
	assert.Zero(t, amp.State().Standbys)

	tuner.PressTune()
	testenv.Await(t, tuner.Watch, func(s pgxlsim.State) bool { return s.Matched })
	done := testenv.Await(t, amp.Watch, func(s pgxlsim.State) bool { return s.Operate })
	assert.Equal(t, 1, done.Standbys, "the tuner's own")
	assert.Empty(t, radio.State().Toasts)

	require.NoError(t, svc.api.DeviceCommand(t.Context(), "pgxl", "operate=0"))
	assert.False(t, amp.State().Operate)
}

func TestATGXLTakesAKPA500OutThroughItsPersona(t *testing.T) {
	t.Parallel()
	radio, amp := newFlex(t), elecraftsim.NewKPA500(elecraftsim.Config{Operate: true})
	tuner := newGeniusBehind(t, radio, "tgxl")
	radio.OnRF(func(s flexsim.State) { assert.False(t, s.RF && amp.State().Operate, "the carrier met the amplifier") })
	svc := start(t, `"radios": [%s], "devices": [{"type": "kpa500", "address": %q}, %s]`, radio.entry, testenv.Serve(t, amp.Serve), tuner.entry)
	assert.Equal(t, []string{"PG-XL", "TG"}, awaitGeniusStation(t, svc, radio))

	require.NoError(t, radio.Autotune())
	done := testenv.Await(t, tuner.Watch, func(s pgxlsim.State) bool { return s.Matched })
	testenv.Await(t, amp.Watch, func(s elecraftsim.State) bool { return s.Operate })
	assert.Equal(t, 1, done.Tunes)
	assert.False(t, radio.State().RF)
}

func TestAKAT500TunesWithThePGXLInStandby(t *testing.T) {
	t.Parallel()
	radio, tuner := newFlex(t), elecraftsim.NewKAT500(elecraftsim.Config{})
	amp := newGeniusBehind(t, radio, "pgxl")
	radio.feed(t, tuner)
	radio.OnRF(func(s flexsim.State) {
		assert.False(t, s.RF && s.Tuning == amp.State().Keyed, "the amplifier is for overs, and not for tuning")
	})
	svc := start(t, `"radios": [%s], "devices": [%s, {"type": "kat500", "address": %q}]`, radio.entry, amp.entry, testenv.Serve(t, tuner.Serve))
	assert.Equal(t, []string{"PG-XL", "TG"}, awaitGeniusStation(t, svc, radio))

	radio.SetSplit(f40)
	radio.SetPTT(true)
	onAir := testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Station.Radio.Phase == shack.Transmitting })
	assert.Equal(t, bridge.InLine, onAir.Station.Transmission.Reason)
	radio.SetPTT(false)
	testenv.Await(t, svc.api.Watch, func(s pgtg.State) bool { return !s.Transmitting })
	assert.Zero(t, amp.State().Standbys)

	require.NoError(t, radio.Autotune())
	radio.awaitRF(t, true)
	radio.awaitRF(t, false)
	testenv.Await(t, amp.Watch, func(s pgxlsim.State) bool { return s.Operate && s.Standbys > 0 })
}

func TestAGeniusStationThatCannotWorkIsRefused(t *testing.T) {
	const (
		flexRadio = `"radios": [{"type": "flex"}], `
		sdrs      = `"radios": [{"id": "one", "type": "tci"}, {"id": "two", "type": "tci"}, {"id": "three", "type": "tci"}], `
		pinned    = `"devices": [{"type": "pgxl", "key": "pigpio:pi.lan/output1"}]`
	)
	on := func(keys string) string { return `"flexEmulator": {"enabled": true` + keys + `}` }
	for keys, want := range map[string]string{
		on(""):                                          "flexEmulator.enabled: there is no radio",
		flexRadio + on(""):                              `sideA: "flex" is a FlexRadio`,
		sdrs + on(`, "sideB": "tow"`):                   `sideB: unknown value "tow"; the nearest known one is "two"`,
		sdrs + on(`, "txFlag": "pt"`):                   `the nearest known one is "ptt"`,
		sdrs + on(`, "serial": "a b"`):                  "flexEmulator.serial: ",
		sdrs + on(`, "announceTo": ["a b"]`):            "flexEmulator.announceTo: ",
		sdrs + on(`, "apiPort": 4990`):                  "the webSocketPort",
		flexRadio + pinned:                              "takes its key from a FlexRadio by itself",
		sdrs + pinned + "," + on(`, "lanKeying": true`): "keys the PGXL already",
		sdrs + on(`, "sideA": "one", "sideB": "ONE"`):   "on side A already",
		sdrs + on(`, "sideB": "two", "apiPort": 65535`): "side B would listen on 65536",
		sdrs + `"devices": [{"type": "pgxl"}], ` + on(`, "sideA": "two", "sideB": "three"`):                      "on neither input",
		flexRadio + `"devices": [{"type": "pgxl"}], "whenUnreachable": "inhibit"`:                                "needs our interlock",
		`"devices": [{"type": "pgxl", "key": "software"}]`:                                                       "no software key",
		`"devices": [{"type": "tgxl", "code": "a b"}]`:                                                           "devices[0].code",
		`"radios": [{"type": "flex", "serial": "7"}, {"type": "tci"}], ` + on(`, "serial": "7", "sideA": "tci"`): "that of the emulated radio",
	} {
		_, err := service.Load(writeFile(t, "{"+strings.TrimSpace(keys)+"}"))
		assert.ErrorContains(t, err, want, keys)
	}
}
