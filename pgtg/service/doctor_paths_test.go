package service_test

import (
	"context"
	"io"
	"log/slog"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/pgtg/service"
)

func TestTheDoctorOpensATNCAndSendsItNothing(t *testing.T) {
	t.Parallel()
	const keys = `"iwi": {"httpPort": 0, "radio": {"type": "kiss", "address": %q}}`
	ln := testenv.Listen(t)
	expectFinding(t, examine(t, keys, ln.Addr()), "", "iwi.radio: TNC at .*: opens")
	conn, err := ln.Accept()
	require.NoError(t, err)
	defer conn.Close()
	sent, err := io.ReadAll(conn)
	require.NoError(t, err)
	assert.Empty(t, sent)

	expectFinding(t, examine(t, keys, closedPort(t)), service.ProblemRefused, "TNC at .*nothing listens")
}

func TestTheDoctorLooksAtADMR003(t *testing.T) {
	t.Parallel()
	const keys = `"iwi": {"httpPort": 0, "radio": {"type": "dmr003", "control": %q, "audio": %q, "lines": %q}}`
	findings := examine(t, keys, "./absent-port", testenv.Listen(t).Addr(), "absent-lines")
	require.Len(t, findings, 3)
	expectFinding(t, findings[:1], service.ProblemMissing, "iwi.radio.control: .*absent-port")
	expectFinding(t, findings[1:2], "", "iwi.radio.audio: module at .*: opens")
	expectFinding(t, findings[2:], service.ProblemMissing, "iwi.radio.lines: .*absent-lines")

	// Opening a plain file as a serial port would fail.
	findings = examine(t, keys, "./SettingsConfig.json", closedPort(t), t.TempDir())
	require.Len(t, findings, 3)
	expectFinding(t, findings[:1], "", "iwi.radio.control: .*not opened")
	expectFinding(t, findings[1:2], service.ProblemRefused, "iwi.radio.audio")
	expectFinding(t, findings[2:], "", "iwi.radio.lines")
}

func TestTheDoctorFindsAFlexByItsAnnouncement(t *testing.T) {
	t.Parallel()
	// The doctor does not tell which port it got, so it is given one that was free.
	holder, err := udp.Listen(t.Context(), "127.0.0.1:0")
	require.NoError(t, err)
	heardAt := holder.LocalAddr().String()
	require.NoError(t, holder.Close())
	radio := newFlex(t)
	testenv.Go(t, func(ctx context.Context) error { return radio.Announce(ctx, radio.addr, heardAt) })

	settings := service.DefaultSettings()
	settings.Listen, settings.WebSocketPort, settings.Discovery = "127.0.0.1", 0, heardAt
	settings.Radios = []service.RadioSettings{{Type: "flex", MeterPort: radio.meterPort}}
	findings, err := service.Doctor(t.Context(), settings, service.Config{})
	require.NoError(t, err)
	expectFinding(t, findings, "", `radios\[0\]: flex: answers, on 14`)
}

// bandless is an amplifier whose driver forgets to say which bands it works.
type bandless struct{ shack.Amplifier }

func (bandless) AmplifierState() shack.AmplifierState {
	return shack.AmplifierState{Link: shack.Link{Connected: true}, Powered: true, Operate: true}
}

func TestTheDoctorNamesADriverWithoutBands(t *testing.T) {
	t.Parallel()
	settings := service.DefaultSettings()
	settings.Listen, settings.WebSocketPort, settings.Devices = "127.0.0.1", 0, []service.DeviceSettings{{Type: "own"}}
	own := service.Driver{Type: "own", NewDevice: func(service.DeviceSettings, *slog.Logger) (shack.Follower, error) { return bandless{}, nil }}
	findings, err := service.Doctor(t.Context(), settings, service.Config{Drivers: []service.Driver{own}})
	require.NoError(t, err)
	expectFinding(t, findings, service.ProblemOther, "never be keyed.*set Bands")
}
