package service_test

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi"
	"github.com/shackkit/shack/iwi/dmr003/dmr003sim"
	"github.com/shackkit/shack/iwi/kiss/tnc/tncsim"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/pigpio/pigpiosim"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/xpa/pins/pinsim"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

func iwiClient(t *testing.T, r running, token string) *iwi.Client {
	t.Helper()
	addr := testenv.Await(t, r.Watch, func(s service.State) bool { return s.IWIAddress != "" }).IWIAddress
	return iwi.New(addr, iwi.Config{Token: token, PollInterval: 20 * time.Millisecond})
}

func sendIWIStatus(t *testing.T, c *iwi.Client, f shack.Frequency) {
	t.Helper()
	receipt, err := c.SendStatus(t.Context(), iwi.StatusReport{From: "N0CALL", Text: "hello", Frequency: f})
	require.NoError(t, err)
	require.NoError(t, c.Await(t.Context(), receipt.JobID))
}

func TestIWIAudioRadioThroughRigctld(t *testing.T) {
	t.Parallel()
	rig := rigctlsim.New(rigctlsim.Config{})
	onAir := make(chan shack.Frequency, 10)
	rig.OnRF(func(s rigctlsim.State) {
		if s.RF {
			onAir <- s.Frequency
		}
	})
	path := writeFile(t, fmt.Sprintf(`{%s, "iwi": {"httpPort": 0, "path": [], "frequencyMHz": 144.39,
		"radio": {"type": "audio", "output": "tx.raw", "key": "rigctl", "rigctl": %q}}}`, onLoopback, testenv.Serve(t, rig.Serve)))
	c := iwiClient(t, startFile(t, path), "")
	require.NoError(t, c.PowerOn(t.Context(), 0, 0))
	sendIWIStatus(t, c, 145825*shack.KHz)
	assert.Equal(t, 145825*shack.KHz, <-onAir)
	assert.Equal(t, 144390*shack.KHz, rig.State().Frequency)
	assert.False(t, rig.State().RF)
	sent, err := os.ReadFile(filepath.Join(filepath.Dir(path), "tx.raw"))
	require.NoError(t, err)
	assert.Greater(t, len(sent), 4800, "more than the flags")
}

func TestP1IWIReleasesItsRelayAtTheStop(t *testing.T) {
	t.Parallel()
	relays := pigpiosim.New(pigpiosim.Config{})
	r := start(t, `"iwi": {"httpPort": 0, "radio": {"type": "audio", "key": "pigpio:%s/output1"}}`, testenv.Serve(t, relays.Serve))
	c := iwiClient(t, r, "")
	require.NoError(t, c.PowerOn(t.Context(), 0, 0))
	require.NoError(t, c.SetPTT(t.Context(), true))
	assert.True(t, relays.State().Outputs["output1"])
	r.stop()
	assert.False(t, relays.State().Outputs["output1"])
}

func TestIWIHasTheStationsTXLimitAndToken(t *testing.T) {
	t.Parallel()
	key := pinsim.NewLine()
	r := start(t, `"token": "s3cret", "txLimitSeconds": 1, "iwi": {"httpPort": 0, "radio": {"type": "audio", "key": %q}}`, service.SimulatedPin(t, key))
	assert.ErrorContains(t, iwiClient(t, r, "").PowerOn(t.Context(), 0, 0), "token")
	c := iwiClient(t, r, "s3cret")
	require.NoError(t, c.PowerOn(t.Context(), 0, 0))
	require.NoError(t, c.SetPTT(t.Context(), true))
	testenv.Await(t, key.WatchSwitch, func(s shack.SwitchState) bool { return !s.On })
	assert.ErrorContains(t, c.SetPTT(t.Context(), true), "time limit")
}

func TestIWIKISSPortOverATNC(t *testing.T) {
	t.Parallel()
	tnc := tncsim.New(tncsim.Config{})
	r := start(t, `"iwi": {"httpPort": 0, "kissPort": 0, "radio": {"type": "kiss", "address": %q}}`, testenv.Serve(t, tnc.Serve))
	sendIWIStatus(t, iwiClient(t, r, ""), 0)
	first := testenv.Await(t, tnc.Watch, func(s tncsim.State) bool { return len(s.Transmitted) == 1 }).Transmitted[0]

	// Dire Wolf's own client sends and receives through the port.
	host, port, err := net.SplitHostPort(r.State().KISSAddress)
	require.NoError(t, err)
	kissutil := testenv.Start(t, exec.Command(testenv.Program(t, "stdbuf"), "-oL", testenv.Program(t, "kissutil"), "-h", host, "-p", port))
	c := iwiClient(t, r, "")
	require.Eventually(t, func() bool {
		assert.NoError(t, tnc.Receive(first))
		return strings.Contains(kissutil.Output(), "N0CALL>APZ001,WIDE1-1,WIDE2-1:>hello")
	}, 20*time.Second, 100*time.Millisecond)
	_, err = fmt.Fprintln(kissutil.Stdin, "N0CALL-1>APRS:>from kissutil")
	require.NoError(t, err)
	testenv.Await(t, tnc.Watch, func(s tncsim.State) bool { return len(s.Transmitted) == 2 })
	job, err := c.Job(t.Context(), 2)
	require.NoError(t, err)
	assert.Equal(t, "N0CALL-1>APRS:>from kissutil", job.Raw)
}

func TestIWIModuleOnSerialPorts(t *testing.T) {
	t.Parallel()
	module := dmr003sim.New(dmr003sim.Config{})
	wire := func(to shack.Switch) string {
		line := pinsim.NewLine()
		follow(t, line.WatchSwitch, func(s shack.SwitchState) { assert.NoError(t, to.Set(t.Context(), s.On)) })
		return service.SimulatedPin(t, line)
	}
	r := start(t, `"iwi": {"httpPort": 0, "radio": {"type": "dmr003", "control": %q, "audio": %q, "power": %q, "key": %q}}`,
		testenv.ServePTY(t, module.ServeControl), testenv.ServePTY(t, module.ServeAudio), wire(module.Power()), wire(module.Key()))
	sendIWIStatus(t, iwiClient(t, r, ""), 144390*shack.KHz)
	assert.Equal(t, 144390*shack.KHz, module.State().Last.Frequency)
}

func TestIWIAndTheStationOutliveEachOther(t *testing.T) {
	t.Parallel()
	taken := testenv.Listen(t).Addr().(*net.TCPAddr).Port
	r := start(t, `"radios": [%s], "iwi": {"httpPort": %d}`, newFlex(t).entry, taken)
	r.awaitBridge(t, pgtg.Running)
	assert.Empty(t, r.State().IWIAddress)

	r = start(t, `"autoStart": false, "radios": [%s], "iwi": {"httpPort": 0}`, newFlex(t).entry)
	sendIWIStatus(t, iwiClient(t, r, ""), 0)
	assert.Equal(t, pgtg.ReadyToStart, r.State().Bridge)
}

func TestIWISettingsMistakes(t *testing.T) {
	for keys, want := range map[string]string{
		`{"httpPort": 70000}`:                                               "iwi.httpPort",
		`{"kissPort": 6789}`:                                                "iwi.kissPort",
		`{"frequencyMHz": 14.1}`:                                            "iwi.frequencyMHz",
		`{"path": ["TOOLONGER"]}`:                                           "iwi.path[0]",
		`{"txLevelPercent": 0}`:                                             "iwi.txLevelPercent",
		`{"radio": {"type": "audoi"}}`:                                      `"audio"`,
		`{"radio": {"input": "rx"}}`:                                        "iwi.radio.input",
		`{"radio": {"type": "kiss"}}`:                                       "iwi.radio.address",
		`{"radio": {"type": "kiss", "address": "tnc", "key": "vox"}}`:       "iwi.radio.key",
		`{"radio": {"type": "audio", "key": "rigctl"}}`:                     "iwi.radio.rigctl",
		`{"radio": {"type": "audio", "key": "ptt:1"}}`:                      "iwi.radio.key",
		`{"radio": {"type": "audio", "keyTailMs": -1}}`:                     "iwi.radio.keyTailMs",
		`{"radio": {"type": "audio", "outputCommand": []}}`:                 "iwi.radio.outputCommand",
		`{"radio": {"type": "audio", "input": "a", "inputCommand": ["b"]}}`: "iwi.radio.inputCommand",
		`{"radio": {"type": "audio", "output": "SettingsConfig.json"}}`:     "iwi.radio.output",
		`{"radio": {"type": "dmr003", "control": "/dev/ttyS1"}}`:            "iwi.radio.audio: /dev/ttyS1 is used twice",
		`{"radio": {"type": "audio", "key": "pigpio:pi.lan:5555/output1"}}`: "used twice",
		`{"radio": {"type": "audio", "key": "pigpio:pi.lan:5555/output2"}}`: "serves one client",
	} {
		_, err := service.Load(writeFile(t, `{"devices": [{"type": "kpa500", "address": "COM3", "key": "pigpio:pi.lan:5555/output1"}], "iwi": `+keys+`}`))
		assert.ErrorContains(t, err, want, keys)
	}
}
