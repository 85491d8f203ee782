package service_test

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/pins/pinsim"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

// xpaStation is a service with the controller, and a client of its REST API.
type xpaStation struct {
	*service.Service
	rest *xpa.Client
	stop func()
}

// xpaLog finds the controller's address in the log.
type xpaLog struct{ *watch.Hub[string] }

func (l xpaLog) Write(p []byte) (int, error) {
	if _, url, found := strings.Cut(string(p), "XPA controller at "); found {
		l.Set(strings.TrimRight(url, "\"\n"))
	}
	return len(p), nil
}

// startXPA runs the keys of "xpa", and then the formatted other keys.
func startXPA(tb testing.TB, xpaKeys, keys string, args ...any) xpaStation {
	tb.Helper()
	settings, err := service.Load(writeFile(tb, fmt.Sprintf(`{%s, "xpa": {"httpPort": 0, "mdns": false, %s}, %s}`, onLoopback, xpaKeys, fmt.Sprintf(keys, args...))))
	require.NoError(tb, err)
	log := xpaLog{watch.NewHub("", nil)}
	svc, err := service.New(settings, service.Config{Logger: slog.New(slog.NewTextHandler(log, nil))})
	require.NoError(tb, err)
	s := xpaStation{Service: svc, stop: testenv.Go(tb, svc.Run)}
	url := testenv.Await(tb, log.Watch, func(url string) bool { return url != "" })
	s.rest, err = xpa.Dial(tb.Context(), url, xpa.Config{PollInterval: 100 * time.Millisecond})
	require.NoError(tb, err)
	tb.Cleanup(func() { _ = s.rest.Close() })
	return s
}

// awaitBand waits until the engine has both the radio and the amplifier on band.
func (s xpaStation) awaitBand(tb testing.TB, band shack.Band) {
	tb.Helper()
	testenv.Await(tb, s.Watch, func(now service.State) bool {
		radio, amp := now.Station.Radio, now.Station.Amplifier
		return radio.Connected && radio.Phase == shack.Receiving && radio.Band == band && amp.Connected && amp.Band == band
	})
}

func voltageEntry(tb testing.TB, model string, amp *pinsim.Amplifier) string {
	tb.Helper()
	return fmt.Sprintf(`{"type": %q, "band": %q, "key": %q, "settleMs": 1}`, model, service.SimulatedPin(tb, amp.Band), service.SimulatedPin(tb, amp.Key))
}

func awaitKeyLine(tb testing.TB, key *pinsim.Line, on bool) {
	tb.Helper()
	testenv.Await(tb, key.WatchSwitch, func(s shack.SwitchState) bool { return s.On == on })
}

func TestXPAMistakesNameTheirKey(t *testing.T) {
	for keys, want := range map[string]string{
		`"xpa": {"mode": "rigctrl"}`:          `xpa.mode: unknown value "rigctrl"; the nearest known one is "rigctl"`,
		`"xpa": {"mode": "icom"}`:             `xpa.mode: needs an entry of type "icom"`,
		`"xpa": {"mode": "mqtt"}`:             `xpa.mode: needs a broker`,
		`"xpa": {"hybrid": true}`:             `xpa.hybrid: needs a "pttInput"`,
		`"xpa": {"pttInput": "gpoi:27"}`:      `xpa.pttInput: `,
		`"xpa": {"debounceMs": -1}`:           `xpa.debounceMs: -1 is out of range`,
		`"xpa": {"httpPort": 80000}`:          `xpa.httpPort: 80000 is out of range`,
		`"xpa": {"console": "pi.lan"}`:        `xpa.console: invalid value: address "pi.lan" needs a port`,
		`"mqtt": {"broker": "http://pi.lan"}`: `mqtt.broker: `,
		`"mqtt": {"prefix": "a/#"}`:           `mqtt.prefix: `,
		`"mqtt": {"password": "x"}`:           `mqtt.password: is only sent with a username`,

		`"xpa": {"mode": "hermes"}, "radios": [{"type": "hermes", "address": "COM3"}],
		 "devices": [{"type": "hardrock50", "address": "COM4", "key": "rts:COM5"}]`: `xpa.mode: needs a "pttInput"`,
	} {
		_, err := service.Load(writeFile(t, "{"+keys+"}"))
		assert.ErrorContains(t, err, want, keys)
	}
	settings, err := service.Load(writeFile(t, `{"xpa": {}}`))
	require.NoError(t, err)
	assert.Equal(t, &service.XPASettings{HTTPPort: 80, Mode: "none", MDNS: true}, settings.XPA)
	assert.Equal(t, [2]int{300, 60}, [2]int{settings.TXLimitSeconds, settings.TXBlockSeconds})
}

func TestXPARunsWithNoRadioAndNoAmplifier(t *testing.T) {
	s, ctx := startXPA(t, `"mode": "http"`, ""), t.Context()
	require.NoError(t, s.rest.SetFrequency(ctx, f40))
	require.NoError(t, s.rest.SetPTT(ctx, true))
	now := testenv.Await(t, s.Watch, func(now service.State) bool { return now.Station.Radio.Phase == shack.Transmitting })
	assert.Equal(t, f40, now.Station.Radio.Frequency)
	api, err := pgtg.Dial(ctx, now.Address, pgtg.Config{})
	require.NoError(t, err)
	defer api.Close()
	radios, err := api.Radios(ctx)
	require.NoError(t, err)
	assert.Equal(t, []pgtg.Radio{{ID: "xpa", Name: "xpa"}}, radios)
}

func TestXPASaysWhatToDoAboutABusyPort(t *testing.T) {
	port := testenv.Listen(t).Addr().(*net.TCPAddr).Port
	s := start(t, `"xpa": {"httpPort": %d, "mdns": false}`, port)
	failure := testenv.Await(t, s.Watch, func(now service.State) bool { return now.Err != nil }).Err
	assert.ErrorContains(t, failure, "choose another xpa.httpPort, such as 8080, or stop the program that has it")
}

func TestP1P9XPAWithRigctldAndMosquittoKilledAndRestarted(t *testing.T) {
	t.Parallel()
	rig, broker, amp, ctx := testenv.StartRigctld(t), testenv.StartMosquitto(t), pinsim.NewXPA125B(), t.Context()
	sub := broker.Subscribe("xpa125b/#")
	s := startXPA(t, `"mode": "rigctl"`, `"radios": [{"type": "rigctl", "address": %q}], "devices": [%s], "mqtt": {"broker": %q}`,
		rig.Addr, voltageEntry(t, "xpa125b", amp), broker.Addr)
	sub.Await(t, "frequency 145000000")
	rig.Ask("F 14074000")
	rig.Ask("M PKTUSB 0")
	sub.Await(t, "rigmode PKTUSB")
	s.awaitBand(t, shack.Band20m)
	rig.Ask("T 1")
	awaitKeyLine(t, amp.Key, true)

	rig.Kill()
	awaitKeyLine(t, amp.Key, false)
	sub.Await(t, "(?s)state tx.*state rx")
	require.ErrorIs(t, s.rest.CheckRigctl(ctx), shack.ErrRejected)
	require.ErrorIs(t, s.rest.SetRigctlPTT(ctx, true), shack.ErrRejected)
	rig.Restart()
	rig.Ask("F 7074000")
	s.awaitBand(t, shack.Band40m)
	assert.False(t, amp.State().Keyed)

	broker.Publish("xpa125b/setrigctlfreq", "21074000")
	broker.Publish("xpa125b/setrigctlmode", "CW")
	broker.Publish("xpa125b/setrigctlptt", "1")
	sub.Await(t, "(?s)band 15.*state tx")
	assert.Equal(t, []string{"21074000", "CW", "1"}, []string{rig.Ask("f"), rig.Ask("m"), rig.Ask("t")})
	assert.Equal(t, pinsim.AmplifierState{Millivolts: 1840, Band: shack.Band15m, Keyed: true}, amp.State())
	broker.Kill()
	awaitKeyLine(t, amp.Key, false)
	assert.Equal(t, "0", rig.Ask("t"), "the broker's key-down ends with the broker")
	broker.Restart()
	broker.Subscribe("xpa125b/band").Await(t, "band 15")

	require.NoError(t, s.rest.SetRigctlPTT(ctx, true))
	s.stop()
	assert.Equal(t, "0", rig.Ask("t"))
	assert.False(t, amp.State().Keyed)
	assert.Zero(t, amp.State().HotSwitches)
}

func TestXPALimitUnkeysRealRigctld(t *testing.T) {
	t.Parallel()
	rig, amp := testenv.StartRigctld(t), pinsim.NewXPA125B()
	rig.Ask("F 14074000")
	s := startXPA(t, `"mode": "rigctl"`, `"txLimitSeconds": 1, "radios": [{"type": "rigctl", "address": %q}], "devices": [%s]`, rig.Addr, voltageEntry(t, "xpa125b", amp))
	s.awaitBand(t, shack.Band20m)
	rig.Ask("T 1")
	testenv.Await(t, s.rest.Watch, func(now xpa.State) bool { return now.BlockSeconds > 0 })
	assert.Equal(t, "0", rig.Ask("t"))
	awaitKeyLine(t, amp.Key, false)
	assert.ErrorContains(t, s.rest.SetRigctlPTT(t.Context(), true), "blocked")
}

// BenchmarkXPAKey times PTT edge to key through the whole service. Both ends are
// simulated wires, and the rigctld is Hamlib's, keyed by another of its clients.
// Its dummy rig sleeps 20 ms in each read that misses the cache, which makes the
// tail; our simulated server answers at once.
func BenchmarkXPAKey(b *testing.B) {
	measure := func(b *testing.B, s xpaStation, key *pinsim.Line, press func(on bool)) {
		b.Helper()
		keyed := make(chan time.Time, 1)
		testenv.Go(b, func(ctx context.Context) error {
			_ = watch.Each(ctx, key.WatchSwitch, func(s shack.SwitchState) { // it ends with ctx
				if s.On {
					keyed <- time.Now()
				}
			})
			return nil
		})
		var times []time.Duration
		for b.Loop() {
			s.awaitBand(b, shack.Band20m)
			time.Sleep(time.Duration(len(times)%61) * 100 * time.Microsecond) // every phase of a poll
			edge := time.Now()
			press(true)
			times = append(times, (<-keyed).Sub(edge))
			testenv.Await(b, s.Watch, func(now service.State) bool { return now.Station.Keyed })
			press(false)
			awaitKeyLine(b, key, false)
		}
		slices.Sort(times)
		b.ReportMetric(0, "ns/op")
		for name, i := range map[string]int{"p50-µs": len(times) / 2, "p90-µs": len(times) * 9 / 10, "p99-µs": len(times) * 99 / 100, "max-µs": len(times) - 1} {
			b.ReportMetric(float64(times[i].Microseconds()), name)
		}
	}
	b.Run("pin", func(b *testing.B) {
		amp, ptt := pinsim.NewXPA125B(), pinsim.NewLine()
		s := startXPA(b, fmt.Sprintf(`"mode": "http", "hybrid": true, "pttInput": %q`, service.SimulatedPin(b, ptt)), `"devices": [%s]`, voltageEntry(b, "xpa125b", amp))
		require.NoError(b, s.rest.SetBand(b.Context(), 20))
		measure(b, s, amp.Key, func(on bool) { require.NoError(b, ptt.Set(b.Context(), on)) })
	})
	b.Run("http", func(b *testing.B) {
		amp := pinsim.NewXPA125B()
		s := startXPA(b, `"mode": "http"`, `"devices": [%s]`, voltageEntry(b, "xpa125b", amp))
		require.NoError(b, s.rest.SetBand(b.Context(), 20))
		measure(b, s, amp.Key, func(on bool) { require.NoError(b, s.rest.SetPTT(b.Context(), on)) })
	})
	b.Run("rigctlsim", func(b *testing.B) {
		amp, rig := pinsim.NewXPA125B(), rigctlsim.New(rigctlsim.Config{})
		s := startXPA(b, `"mode": "rigctl"`, `"radios": [{"type": "rigctl", "address": %q}], "devices": [%s]`, testenv.Serve(b, rig.Serve), voltageEntry(b, "xpa125b", amp))
		measure(b, s, amp.Key, rig.SetPTT)
	})
	b.Run("rigctld", func(b *testing.B) {
		amp, rig := pinsim.NewXPA125B(), testenv.StartRigctld(b)
		rig.Ask("F 14074000")
		s := startXPA(b, `"mode": "rigctl"`, `"radios": [{"type": "rigctl", "address": %q}], "devices": [%s]`, rig.Addr, voltageEntry(b, "xpa125b", amp))
		measure(b, s, amp.Key, func(on bool) { rig.Ask(map[bool]string{true: "T 1", false: "T 0"}[on]) })
	})
}
