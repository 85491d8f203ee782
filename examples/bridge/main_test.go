package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg/service"
)

// asProgram makes the test binary act as the program, which saves building that.
const asProgram = "SHACK_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
		return
	}
	m.Run()
}

func program(tb testing.TB, args ...string) *exec.Cmd {
	tb.Helper()
	self, err := os.Executable()
	require.NoError(tb, err)
	cmd := exec.Command(self, args...)
	cmd.Dir = tb.TempDir()
	cmd.Env = append(os.Environ(), asProgram+"=1", "HOME="+cmd.Dir, "XDG_CONFIG_HOME="+cmd.Dir, "AppData="+cmd.Dir,
		"GORACE=atexit_sleep_ms=0") // or the race detector adds a second to each exit
	return cmd
}

func bridge(tb testing.TB, args ...string) *testenv.Process {
	tb.Helper()
	return testenv.Start(tb, program(tb, args...))
}

func writeSettings(tb testing.TB, text string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "SettingsConfig.json")
	require.NoError(tb, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestCheckPrintsTheSettingsInEffect(t *testing.T) {
	t.Parallel()
	p := bridge(t, "check", "-config", writeSettings(t, `{"token": "secret", "keyTailMs": 20}`))
	require.Zero(t, p.Wait())
	var shown service.Settings
	require.NoError(t, json.Unmarshal([]byte(p.Output()), &shown))
	assert.Equal(t, []int{4990, 20}, []int{shown.WebSocketPort, shown.KeyTailMs})
	assert.NotContains(t, p.Output(), "secret")
}

func TestBadInputIsExit2AndOneLine(t *testing.T) {
	t.Parallel()
	const text = "{\n\"keyTialMs\": 20}"
	faulty := writeSettings(t, text)
	for want, args := range map[string][]string{
		`line 2.*"keyTailMs"`:      {"-config", faulty},
		`line 2.*"keyTialMs"`:      {"-config", faulty, "check"},
		`absent.json`:              {"-config", "absent.json"},
		`unknown command "chek"`:   {"chek"},
		`-demo takes no command.*`: {"-demo", "check"},
		`line 2`:                   {"-config", faulty, "doctor"},
		`replay takes one file`:    {"replay"},
		`absent.jsonl`:             {"replay", "absent.jsonl"},
		`not a flight recording`:   {"replay", faulty},
		`install or uninstall`:     {"service"},
	} {
		p := bridge(t, args...)
		assert.Equal(t, 2, p.Wait(), args)
		assert.Regexp(t, `^bridge: .*`+want+`.*\n$`, p.Output())
	}
	after, err := os.ReadFile(faulty)
	require.NoError(t, err)
	assert.Equal(t, text, string(after))
}

func TestDoctorExits1IfALinkFails(t *testing.T) {
	t.Parallel()
	closed := testenv.Listen(t)
	require.NoError(t, closed.Close())
	for code, addr := range []string{testenv.Serve(t, elecraftsim.NewKPA1500(elecraftsim.Config{}).Serve), closed.Addr().String()} {
		p := bridge(t, "doctor", "-config", writeSettings(t, fmt.Sprintf(`{"listen": "127.0.0.1", "webSocketPort": 0, "discovery": "127.0.0.1:0",
			"radios": [{"type": "flex", "address": %q}], "persona": {"enabled": false}, "devices": [{"type": "kpa1500", "address": %q}]}`,
			testenv.Serve(t, flexsim.New(flexsim.Config{}).Serve), addr)))
		assert.Equal(t, code, p.Wait(), p.Output())
		assert.Contains(t, p.Output(), "kpa1500 at "+addr)
	}
}

func TestReplayExits1IfARuleWasBroken(t *testing.T) {
	t.Parallel()
	p := bridge(t, "replay", filepath.Join(testenv.Root(t), "pgtg", "flight", "testdata", "v1.jsonl"))
	assert.Zero(t, p.Wait())
	assert.Contains(t, p.Output(), "no broken safety rule")

	p = bridge(t, "replay", writeSettings(t, `{"format":"shack-flight","version":1,"events":2}
		{"us":0,"key":{"keyed":true}}
		{"us":5000000}`))
	assert.Equal(t, 1, p.Wait())
	assert.Contains(t, p.Output(), "Broken at 0.000 s for 5s: rule 3")
}

func TestVersion(t *testing.T) {
	t.Parallel()
	p := bridge(t, "version")
	assert.Zero(t, p.Wait())
	assert.Equal(t, "bridge "+service.Version()+"\n", p.Output())
}

func TestASignalUnkeysDeregistersAndExits0(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send these signals")
	}
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			radio, amp := flexsim.New(flexsim.Config{}), elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true})
			p := bridge(t, "-config", writeSettings(t, fmt.Sprintf(`{"listen": "127.0.0.1", "webSocketPort": 0, "discovery": "127.0.0.1:0",
				"persona": {"enabled": false}, "radios": [{"type": "flex", "address": %q}], "devices": [{"type": "kpa1500", "address": %q}]}`,
				testenv.Serve(t, radio.Serve), testenv.Serve(t, amp.Serve))))
			p.Await(t, "bridge Running")
			p.Await(t, "amplifier in operate")
			radio.SetPTT(true)
			testenv.Await(t, radio.Watch, func(s flexsim.State) bool { return s.RF })
			require.True(t, amp.State().Keyed)

			p.Signal(signal)
			assert.Zero(t, p.Wait())
			assert.False(t, amp.State().Keyed)
			testenv.Await(t, radio.Watch, func(s flexsim.State) bool { return !s.RF && len(s.Holds) == 0 })
		})
	}
}

// The exchanges are those of the API's specification, through the real wscat.
func TestWscatWorksTheDemo(t *testing.T) {
	t.Parallel()
	wscat := testenv.Program(t, "wscat")
	cmd := program(t, "-demo", "-port", "0")
	demo := testenv.Start(t, cmd)
	url := demo.Await(t, `ws://\S+`)
	demo.Await(t, "bridge Running")
	demo.Await(t, "amplifier in operate")
	// talk sends one message, unless it is empty, and awaits the replies in order.
	talk := func(path, message string, replies ...string) {
		t.Helper()
		args := []string{"-c", url + path}
		if message != "" {
			args = append(args, "-x", message, "-w", "60")
		}
		pattern := "(?s)"
		for _, reply := range replies {
			pattern += regexp.QuoteMeta(reply) + ".*"
		}
		testenv.Start(t, exec.Command(wscat, args...)).Await(t, pattern)
	}
	talk("/data", "", `{"type":"meterConfig","meters":[{"name":"AMP_FWD","units":"Watts","min":0,"max":1500`, `{"type":"meterData","timestamp":"`)
	talk("/data", "", `{"type":"txFrequency","frequencyKhz":`)
	talk("/device", "", `{"type":"deviceData","devices":[{"deviceId":"elecraft.kpa1500","deviceName":"Elecraft KPA1500","data":{"AN":1,"ON":1,"LQ":{"tx":`)
	demo.Await(t, "transmitting")
	talk("/device", `{"type":"deviceCommand","deviceId":"elecraft.kpa1500","command":"^ON1;"}`,
		`{"type":"deviceCommandResponse","deviceId":"elecraft.kpa1500","command":"^ON1;","success":true}`)
	talk("/device", `{"type":"deviceCommand","deviceId":"elecraft.kpa1500","command":"^FL;"}`,
		`{"type":"deviceCommandResponse","deviceId":"elecraft.kpa1500","command":"^FL;","success":false,"error":"Command 'FL' is read-only"}`)
	talk("/command", `{"type":"command","command":"RequestStart"}`,
		`{"type":"response","command":"RequestStart","state":"Starting"}`, `{"type":"statusChange","state":"Running"}`)
	talk("/command", `{"type":"command","command":"RequestStop"}`,
		`{"type":"response","command":"RequestStop","state":"Stopping"}`, `{"type":"statusChange","state":"ReadyToStart"}`)
	talk("/command", `{"type":"command","command":"RequestStart"}`,
		`{"type":"response","command":"RequestStart","state":"Starting"}`, `{"type":"statusChange","state":"Running"}`)
	talk("/command", `{"type":"command","command":"RequestSendToast","data":"CQ Contest!"}`,
		`{"type":"response","command":"RequestSendToast","state":"Running"}`)

	written, err := os.ReadDir(cmd.Dir)
	require.NoError(t, err)
	assert.Empty(t, written)
}
