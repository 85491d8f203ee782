package service_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/pgxlsim"
	"github.com/shackkit/shack/tci/tcisim"
)

// emulatedTo turns the emulator on, with more keys, and has it tell only the given sockets.
func emulatedTo(keys string, to ...string) string {
	return fmt.Sprintf(`"flexEmulator": {"enabled": true, "apiPort": 0, "announceTo": ["%s"], %s}`, strings.Join(to, `", "`), keys)
}

func newSDR(tb testing.TB, id string) (sim *tcisim.Sim, entry string) {
	tb.Helper()
	sim = tcisim.New(tcisim.Config{})
	return sim, fmt.Sprintf(`{"id": %q, "type": "tci", "address": %q}`, id, testenv.Serve(tb, sim.Serve))
}

func TestTwoRadiosAreOnTwoInputs(t *testing.T) {
	t.Parallel()
	first, one := newSDR(t, "one")
	second, two := newSDR(t, "two")
	second.SetFrequency(f40)
	amp := newGenius(t, "pgxl", "1001", "1002")
	svc := start(t, `"radios": [%s, %s], "devices": [%s], %s`, two, one, amp.entry,
		emulatedTo(`"serial": "1001", "sideA": "one", "sideB": "two", "lanKeying": true`, amp.discovery))
	s := testenv.Await(t, amp.Watch, func(s pgxlsim.State) bool { return s.A.Registered && s.B.Registered })
	assert.Equal(t, []shack.Band{shack.Band20m, shack.Band40m}, []shack.Band{s.A.Band, s.B.Band})
	svc.awaitReady(t)

	first.SetPTT(true)
	testenv.Await(t, amp.Watch, func(s pgxlsim.State) bool { return s.A.LANKey && !s.B.LANKey })
	keyed := testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Station.Amplifier.Keyed })
	assert.Equal(t, shack.Band40m, keyed.Station.Amplifier.Band, "the station follows side B")
	svc.stop()
	assert.Zero(t, testenv.Await(t, amp.Watch, func(s pgxlsim.State) bool { return !s.Keyed }).Standbys)
}

func TestATuneCarrierFromATCIRadioMeetsAPGXLInStandby(t *testing.T) {
	t.Parallel()
	radio, entry := newSDR(t, "sdr")
	amp, tuner := newGenius(t, "pgxl", "1001"), newGenius(t, "tgxl", "1001")
	radio.OnRF(func(s tcisim.State) { tuner.SetDrive(pgxl.InputA, s.Watts) })
	svc := start(t, `"radios": [%s], "devices": [%s, %s], %s`, entry, amp.entry, tuner.entry, emulatedTo(`"serial": "1001"`, amp.discovery, tuner.discovery))
	svc.awaitReady(t)
	testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Station.Tuner.Band == shack.Band20m })

	radio.SetTune(true)
	testenv.Await(t, amp.Watch, func(s pgxlsim.State) bool { return !s.Operate })
	tuner.PressTune()
	testenv.Await(t, tuner.Watch, func(s pgxlsim.State) bool { return s.Matched })
	assert.True(t, radio.State().RF, "the tuner cannot work the real radio")
	radio.SetTune(false)
	testenv.Await(t, amp.Watch, func(s pgxlsim.State) bool { return s.Operate })
}

func TestOurOwnSearchNeverPicksOurOwnEmulator(t *testing.T) {
	t.Parallel()
	free, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	discovery := free.LocalAddr().String()
	require.NoError(t, free.Close())
	_, entry := newSDR(t, "sdr")
	witness := newGenius(t, "pgxl", "", "1002")
	keys := strings.Replace(onLoopback, "127.0.0.1:0", discovery, 1)
	svc := startFile(t, writeFile(t, fmt.Sprintf(`{%s, "radios": [{"type": "flex"}, %s], %s}`,
		keys, entry, emulatedTo(`"serial": "1001", "sideB": "sdr"`, discovery, witness.discovery))))
	testenv.Await(t, witness.Watch, func(s pgxlsim.State) bool { return s.B.Registered })

	radio := newFlex(t) // with two radios heard, the search would fail
	testenv.Go(t, func(ctx context.Context) error { return radio.Announce(ctx, radio.addr, discovery) })
	svc.awaitBridge(t, pgtg.Running)
	assert.Equal(t, 1, radio.State().Clients)
	radios, err := svc.api.Radios(t.Context())
	require.NoError(t, err)
	require.Len(t, radios, 1)
	assert.Equal(t, "1234-5678-9012-3456", radios[0].Serial)
}

func pairFile(t *testing.T, path string, dryRun bool) (report string, err error) {
	t.Helper()
	settings, err := service.Load(path)
	require.NoError(t, err)
	after, err := service.Pair(t.Context(), settings, service.PairConfig{DryRun: dryRun, Report: func(line string) { report += line + "\n" }})
	saved, loadErr := service.Load(path)
	require.NoError(t, loadErr)
	assert.Equal(t, saved, after)
	return report, err
}

func TestPairing(t *testing.T) {
	t.Parallel()
	const radios = `"radios": [{"id": "one", "type": "tci"}, {"id": "two", "type": "tci"}]`
	amp, tuner := newGenius(t, "pgxl", "real"), newGenius(t, "tgxl")
	file := func(keys string) string {
		return writeFile(t, fmt.Sprintf(`{%s, "devices": [%s, %s], "flexEmulator": {%s}}`, radios, amp.entry, tuner.entry, keys))
	}

	path := file(`"enabled": true`)
	before, err := os.ReadFile(path)
	require.NoError(t, err)
	report, err := pairFile(t, path, true)
	require.NoError(t, err)
	assert.Contains(t, report, "input A: is paired with real (ANT1, PTT LAN); will be paired with ")
	after, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, before, after)

	_, err = pairFile(t, file(""), false)
	assert.ErrorContains(t, err, "flexEmulator.enabled")
	_, err = pairFile(t, writeFile(t, "{}"), false)
	assert.ErrorContains(t, err, "nothing to pair")

	path = file(`"enabled": true, "serial": "LOG4-YM00-0000-0001", "sideB": "two"`)
	tuner.SetKeyLine(pgxl.InputB, true)
	_, err = pairFile(t, path, false)
	assert.ErrorIs(t, err, shack.ErrTransmitting)
	assert.Zero(t, tuner.State().Reboots)
	tuner.SetKeyLine(pgxl.InputB, false)

	report, err = pairFile(t, path, false)
	require.NoError(t, err)
	assert.Contains(t, report, "TGXL, input B: confirmed")
	assert.Equal(t, []string{"real", "LOG4-YM00-0000-0002"}, []string{amp.State().A.Pairing.Serial, amp.State().B.Pairing.Serial})
	assert.Equal(t, pgxl.Pairing{Input: pgxl.InputB, Serial: "LOG4-YM00-0000-0002", Antenna: "ANT1", PTT: pgxl.PTTRCA}, tuner.State().B.Pairing)
	assert.Equal(t, 1, amp.State().Reboots)
}

func TestAPairingThatIsLostInTheRebootIsAnError(t *testing.T) {
	t.Parallel()
	before, after := pgxlsim.NewAmplifier(pgxlsim.Config{}), pgxlsim.NewAmplifier(pgxlsim.Config{})
	addr := testenv.Serve(t, func(ctx context.Context, ln net.Listener) error {
		return accept.Serve(ctx, ln, 4, func(ctx context.Context, conn io.ReadWriteCloser) error {
			if before.State().Reboots == 0 {
				return before.ServeConn(ctx, conn)
			}
			return after.ServeConn(ctx, conn)
		})
	})
	report, err := pairFile(t, writeFile(t, fmt.Sprintf(
		`{"radios": [{"type": "tci"}], "devices": [{"type": "pgxl", "address": %q}], "flexEmulator": {"enabled": true}}`, addr)), false)
	assert.ErrorContains(t, err, "after the reboot input A is not paired")
	assert.NotContains(t, report, "confirmed")
}
