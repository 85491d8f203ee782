package service_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg/pigpio/pigpiosim"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/pgxl/pgxlsim"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

// examine runs the doctor on a settings file that holds the formatted keys.
func examine(t *testing.T, keys string, args ...any) service.Findings {
	t.Helper()
	settings, err := service.Load(writeFile(t, "{"+onLoopback+",\n"+fmt.Sprintf(keys, args...)+"}"))
	require.NoError(t, err)
	findings, err := service.Doctor(t.Context(), settings, service.Config{})
	require.NoError(t, err)
	return findings
}

// expectFinding checks the only finding against a pattern for its text.
func expectFinding(t *testing.T, findings service.Findings, problem service.Problem, pattern string) {
	t.Helper()
	require.Len(t, findings, 1)
	assert.Equal(t, problem, findings[0].Problem, findings)
	assert.Equal(t, problem == "", findings.OK())
	assert.Regexp(t, "(?s)"+pattern, findings.String())
}

// together runs tests that mostly wait, all at once.
func together(t *testing.T, tests map[string]func(t *testing.T)) {
	var all sync.WaitGroup
	for name, test := range tests {
		all.Go(func() { t.Run(name, test) })
	}
	all.Wait()
}

func TestTheDoctorFindsEveryTypeWellAndLeavesItAlone(t *testing.T) {
	t.Parallel()
	tests := map[string]func(*testing.T){}
	for _, kind := range []string{"flex", "tci", "rigctl", "icom", "elecraft", "hermes"} {
		tests[kind] = func(t *testing.T) {
			radio := newAnyRadio(t, kind)
			expectFinding(t, examine(t, `"radios": [%s]`, radio.entry), "", `ok +radios\[0\]: `+kind+` at .*: (answers, on 14|opens)`)
		}
	}
	for _, kind := range []string{"kpa1500", "kpa500", "kat500", "hardrock50", "pgxl", "tgxl"} {
		tests[kind] = func(t *testing.T) {
			expectFinding(t, examine(t, `"devices": [%s}]`, newAnyDevice(t, kind, anyRadio{}).entry), "", kind+` at .*: answers`)
		}
	}
	together(t, tests)
}

func TestTheDoctorKeysSwitchesAndRegistersNothing(t *testing.T) {
	t.Parallel()
	radio, relays := newFlex(t), pigpiosim.New(pigpiosim.Config{})
	amp, tuner := elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true}), elecraftsim.NewKAT500(elecraftsim.Config{})
	radio.SetFrequency(f40)
	follow(t, radio.Watch, func(s flexsim.State) { assert.Zero(t, len(s.Holds)+len(s.Amplifiers)+len(s.Toasts)) })
	follow(t, relays.Watch, func(s pigpiosim.State) { assert.False(t, s.Outputs["output1"]) })
	for _, device := range []*elecraftsim.Sim{amp, tuner} {
		before := device.State()
		follow(t, device.Watch, func(s elecraftsim.State) { assert.Equal(t, before, s) })
	}
	findings := examine(t, `"radios": [%s], "devices": [{"type": "kpa1500", "address": %q}, {"type": "kat500", "address": %q},
		{"type": "relay", "outputs": [{"pin": "pigpio:%s/output1", "follows": "operate"}]}]`,
		radio.entry, testenv.Serve(t, amp.Serve), testenv.Serve(t, tuner.Serve), testenv.Serve(t, relays.Serve))
	assert.True(t, findings.OK(), findings)
	assert.Len(t, findings, 4)
}

func closedPort(t *testing.T) string {
	t.Helper()
	conn, err := net.Dial("tcp", testenv.Listen(t).Addr().String()) // its own port is kept from others, and takes no calls
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn.LocalAddr().String()
}

func TestTheDoctorNamesEachTroubleOnTheNetwork(t *testing.T) {
	t.Parallel()
	const kpa1500 = `"devices": [{"type": "kpa1500", "address": %q, "key": %q}]`
	together(t, map[string]func(*testing.T){
		"refused": func(t *testing.T) {
			expectFinding(t, examine(t, kpa1500, closedPort(t), "wired"), service.ProblemRefused, "nothing listens on that port")
		},
		"silent": func(t *testing.T) {
			expectFinding(t, examine(t, kpa1500, testenv.Listen(t).Addr(), "wired"), service.ProblemSilent, "takes the connection, but")
		},
		"hangs up": func(t *testing.T) {
			addr := testenv.Serve(t, func(ctx context.Context, ln net.Listener) error {
				return accept.Serve(ctx, ln, 4, func(context.Context, io.ReadWriteCloser) error { return nil })
			})
			expectFinding(t, examine(t, kpa1500, addr, "wired"), service.ProblemBusy, "serves a single client")
		},
		"old firmware": func(t *testing.T) {
			old := func() string {
				return testenv.Serve(t, elecraftsim.NewKPA1500(elecraftsim.Config{Firmware: "02.55"}).Serve)
			}
			expectFinding(t, examine(t, kpa1500, old(), "software"), service.ProblemFirmware, `02\.55.*03\.07.*Update the firmware`)
			expectFinding(t, examine(t, kpa1500, old(), "wired"), "", "answers, in standby")
		},
		"a tuner for an amplifier": func(t *testing.T) {
			addr := testenv.Serve(t, elecraftsim.NewKAT500(elecraftsim.Config{}).Serve)
			expectFinding(t, examine(t, kpa1500, addr, "wired"), service.ProblemWrongDevice, "a KAT500 answers")
		},
		"a radio for an amplifier": func(t *testing.T) {
			expectFinding(t, examine(t, kpa1500, newFlex(t).addr, "wired"), service.ProblemWrongDevice, "a FlexRadio answers")
		},
		"the other Genius": func(t *testing.T) {
			entry := strings.Replace(newGenius(t, "tgxl").entry, "tgxl", "pgxl", 1)
			expectFinding(t, examine(t, `"devices": [%s]`, entry), service.ProblemWrongDevice, "is not a")
		},
		"access code": func(t *testing.T) {
			addr := testenv.Serve(t, pgxlsim.NewAmplifier(pgxlsim.Config{AccessCode: "secret"}).Serve)
			expectFinding(t, examine(t, `"devices": [{"type": "pgxl", "address": %q}]`, addr), service.ProblemLogin, `Set "code"`)
		},
		"no such relay": func(t *testing.T) {
			findings := examine(t, `"devices": [{"type": "relay", "outputs": [{"pin": "pigpio:%s/output9", "follows": "key"}]}]`,
				testenv.Serve(t, pigpiosim.New(pigpiosim.Config{}).Serve))
			expectFinding(t, findings, service.ProblemMissing, `no output "output9".*output1, output2`)
		},
		"broker": func(t *testing.T) {
			const keys = `"mqtt": {"broker": %q, "username": %q, "password": %q}`
			broker := testenv.StartMosquitto(t)
			expectFinding(t, examine(t, keys, broker.Addr, testenv.MosquittoUsername, testenv.MosquittoPassword), "", "logged in")
			expectFinding(t, examine(t, keys, broker.Addr, testenv.MosquittoUsername, "wrong"), service.ProblemLogin, `"password"`)
			expectFinding(t, examine(t, keys, closedPort(t), "", ""), service.ProblemRefused, "nothing listens")
			assert.NotContains(t, broker.Log().Output(), "PUBLISH")
		},
		"a busy listening port": func(t *testing.T) {
			findings := examine(t, `"iwi": {"httpPort": %d}`, testenv.Listen(t).Addr().(*net.TCPAddr).Port)
			expectFinding(t, findings, service.ProblemBusy, "iwi.httpPort.*choose another port")
		},
	})
}

func TestTheDoctorLeavesARunningStationItsRelayService(t *testing.T) {
	t.Parallel()
	settings := service.DefaultSettings()
	settings.Listen, settings.WebSocketPort = "127.0.0.1", testenv.Listen(t).Addr().(*net.TCPAddr).Port
	addr := testenv.Serve(t, func(ctx context.Context, ln net.Listener) error {
		return accept.Serve(ctx, ln, 4, func(context.Context, io.ReadWriteCloser) error { t.Error("it was dialled"); return nil })
	})
	settings.Devices = []service.DeviceSettings{{Type: "relay", Outputs: []service.OutputSettings{{Pin: "pigpio:" + addr + "/output1", Follows: "key"}}}}
	findings, err := service.Doctor(t.Context(), settings, service.Config{})
	require.NoError(t, err)
	expectFinding(t, findings[:1], service.ProblemBusy, "not tried")
	expectFinding(t, findings[1:], service.ProblemBusy, "webSocketPort")
}

func TestTheDoctorLooksAtIWIAndRunsNoCommand(t *testing.T) {
	t.Parallel()
	mark := filepath.Join(t.TempDir(), "ran")
	findings := examine(t, `"iwi": {"httpPort": 0, "radio": {"type": "audio", "input": "absent.fifo", "outputCommand": [%q, %q], "rigctl": %q}}`,
		testenv.Program(t, "touch"), mark, testenv.Serve(t, rigctlsim.New(rigctlsim.Config{}).Serve))
	require.Len(t, findings, 3)
	expectFinding(t, findings[:1], service.ProblemMissing, "iwi.radio.input: .*absent.fifo.*settings file's folder")
	expectFinding(t, findings[1:2], "", "not run")
	expectFinding(t, findings[2:], "", regexp.QuoteMeta("iwi.radio.rigctl"))
	_, err := os.Stat(mark)
	assert.ErrorIs(t, err, os.ErrNotExist)
}

func TestTheDoctorGivesFaultySettingsAndAnEndedContextAsErrors(t *testing.T) {
	settings := service.DefaultSettings()
	settings.Listen, settings.WebSocketPort = "127.0.0.1", 0
	ended, end := context.WithCancel(t.Context())
	end()
	_, err := service.Doctor(ended, settings, service.Config{})
	require.ErrorIs(t, err, context.Canceled)
	settings.Radios = []service.RadioSettings{{Type: "flx"}}
	_, err = service.Doctor(t.Context(), settings, service.Config{})
	assert.ErrorContains(t, err, `"flex"`)
}
