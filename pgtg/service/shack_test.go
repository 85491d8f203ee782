package service_test

import (
	"context"
	"fmt"
	"iter"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/service"
)

// onLoopback are the keys that keep a test's servers on free loopback ports.
const onLoopback = `"listen": "127.0.0.1", "webSocketPort": 0, "discovery": "127.0.0.1:0", "persona": {"amplifierPort": 0, "tunerPort": 0}`

func writeFile(tb testing.TB, content string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "SettingsConfig.json")
	require.NoError(tb, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// running is a service at work, with a client of its WebSocket API.
type running struct {
	*service.Service
	api  *pgtg.Client
	stop func()
}

// start runs a settings file that holds the formatted keys.
func start(tb testing.TB, keys string, args ...any) running {
	tb.Helper()
	return startFile(tb, writeFile(tb, "{"+onLoopback+",\n"+fmt.Sprintf(keys, args...)+"}"))
}

func startFile(tb testing.TB, path string, drivers ...service.Driver) running {
	tb.Helper()
	settings, err := service.Load(path, drivers...)
	require.NoError(tb, err)
	svc, err := service.New(settings, service.Config{Drivers: drivers})
	require.NoError(tb, err)
	r := running{Service: svc, stop: testenv.Go(tb, svc.Run)}
	addr := testenv.Await(tb, svc.Watch, func(s service.State) bool { return s.Address != "" }).Address
	r.api, err = pgtg.Dial(tb.Context(), addr, pgtg.Config{Token: settings.Token})
	require.NoError(tb, err)
	tb.Cleanup(func() { _ = r.api.Close() })
	return r
}

func (r running) awaitBridge(tb testing.TB, want pgtg.BridgeState) {
	tb.Helper()
	testenv.Await(tb, r.api.Watch, func(s pgtg.State) bool { return s.Bridge == want })
}

// awaitReady waits until the radio is connected and the amplifier can serve it.
func (r running) awaitReady(tb testing.TB) {
	tb.Helper()
	testenv.Await(tb, r.Watch, func(s service.State) bool {
		amp := s.Station.Amplifier
		return s.Bridge == pgtg.Running && amp.Connected && amp.Operate && amp.Band == s.Station.Radio.Band
	})
}

// flex is a simulated FlexRadio on loopback.
type flex struct {
	*flexsim.Sim
	entry string // for "radios"
	addr  net.Addr
	stop  func()
	// meterPort is in entry too.
	meterPort int
}

func newFlex(tb testing.TB) flex {
	tb.Helper()
	sim := flexsim.New(flexsim.Config{KeyDelay: -1})
	meters, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(tb, err)
	testenv.Go(tb, func(ctx context.Context) error { return sim.ServeMeters(ctx, meters) })
	ln, meterPort := testenv.Listen(tb), int(udp.AddrPort(meters.LocalAddr()).Port())
	return flex{
		Sim: sim, addr: ln.Addr(), stop: testenv.Go(tb, func(ctx context.Context) error { return sim.Serve(ctx, ln) }),
		entry: fmt.Sprintf(`{"type": "flex", "address": %q, "meterPort": %d}`, ln.Addr(), meterPort), meterPort: meterPort,
	}
}

// feed connects the radio's antenna port to the devices.
func (f flex) feed(tb testing.TB, devices ...*elecraftsim.Sim) {
	tb.Helper()
	follow(tb, f.Watch, func(s flexsim.State) {
		for _, device := range devices {
			device.SetDrive(s.Watts, s.Frequency)
		}
	})
}

func (f flex) awaitRF(tb testing.TB, on bool) {
	tb.Helper()
	testenv.Await(tb, f.Watch, func(s flexsim.State) bool { return s.RF == on })
}

// judge fails the test if RF ever starts into an amplifier that is not as the
// rules want it: keyed on the band for an over, and in standby for a tune carrier.
func (f flex) judge(tb testing.TB, amp *elecraftsim.Sim, keyed func() bool) {
	tb.Helper()
	f.OnRF(func(radio flexsim.State) {
		switch now := amp.State(); {
		case !radio.RF:
		case radio.Tuning:
			assert.False(tb, now.Operate || keyed(), "a tune carrier met the amplifier")
		default:
			assert.True(tb, keyed(), "RF came before the key")
			assert.Equal(tb, radio.Frequency.Band(), now.Band, "RF came before the band")
		}
	})
}

// follow calls f with each watched state until the test ends.
func follow[T any](tb testing.TB, states func(context.Context) iter.Seq2[T, error], f func(T)) {
	tb.Helper()
	testenv.Go(tb, func(ctx context.Context) error {
		if err := watch.Each(ctx, states, f); ctx.Err() == nil {
			return err
		}
		return nil
	})
}

func hasToast(text string) func(flexsim.State) bool {
	return func(s flexsim.State) bool { return strings.Contains(fmt.Sprint(s.Toasts), text) }
}

const f40 = 7100 * shack.KHz
