package service_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg/pigpio/pigpiosim"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/xpa/hardrock/hardrocksim"
	"github.com/shackkit/shack/xpa/pins/pinsim"
)

// bandLineEntry returns the entry for "radios" of a simulated socket, without its PTT.
func bandLineEntry(tb testing.TB, kind string) (socket *pinsim.Radio, keys string) {
	tb.Helper()
	socket = map[string]func() *pinsim.Radio{"yaesu": pinsim.NewYaesu, "sunsdr": pinsim.NewSunSDR, "yaesu817": pinsim.NewFT817}[kind]()
	if kind == "yaesu817" {
		return socket, fmt.Sprintf(`"type": %q, "pins": [%q]`, kind, service.SimulatedPin(tb, socket.Voltage))
	}
	keys = fmt.Sprintf(`"type": %q, "pins": [`, kind)
	for _, line := range socket.Lines {
		keys += fmt.Sprintf("%q,", service.SimulatedPin(tb, line))
	}
	return socket, keys + "]"
}

func awaitLine(tb testing.TB, line *pinsim.Line, on bool) {
	tb.Helper()
	testenv.Await(tb, line.WatchSwitch, func(s shack.SwitchState) bool { return s.On == on })
}

func TestBandLineRadiosDriveVoltageAmplifiers(t *testing.T) {
	for radioType, ampType := range map[string]string{"yaesu": "minipa50", "sunsdr": "xpa125b", "yaesu817": "hardrock50"} {
		t.Run(radioType, func(t *testing.T) {
			socket, radio := bandLineEntry(t, radioType)
			amp := pinsim.NewMiniPA50()
			if ampType == "xpa125b" {
				amp = pinsim.NewXPA125B()
			}
			svc := start(t, `"radios": [{%s, "pttInput": %q}], "devices": [{"type": %q, "band": %q, "key": %q, "settleMs": 5}]`,
				radio, service.SimulatedPin(t, socket.PTT), ampType, service.SimulatedPin(t, amp.Band), service.SimulatedPin(t, amp.Key))
			testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Station.Radio.Connected })
			for _, band := range []shack.Band{shack.Band160m, shack.Band15m, shack.Band6m} {
				socket.SetPTT(false)
				awaitLine(t, amp.Key, false)
				socket.SetBand(band)
				socket.SetPTT(true)
				assert.Equal(t, band, testenv.Await(t, amp.Watch, func(s pinsim.AmplifierState) bool { return s.Keyed }).Band)
			}
			svc.stop()
			assert.False(t, amp.State().Keyed)
			assert.Zero(t, amp.State().HotSwitches)
		})
	}
}

func TestAHardrockHasItsBandBeforeItsKey(t *testing.T) {
	socket, radio := bandLineEntry(t, "sunsdr")
	amp, key := hardrocksim.New(hardrocksim.Config{}), pinsim.NewLine()
	follow(t, key.WatchSwitch, func(s shack.SwitchState) { amp.SetKeyLine(s.On) })
	svc := start(t, `"radios": [{%s, "pttInput": %q}], "devices": [{"type": "hardrock50", "address": %q, "key": %q}]`,
		radio, service.SimulatedPin(t, socket.PTT), testenv.ServePTY(t, amp.ServeConn), service.SimulatedPin(t, key))
	testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Station.Radio.Connected && s.Station.Amplifier.Volts == 13.8 })
	socket.SetBand(shack.Band60m)
	socket.SetPTT(true)
	assert.Equal(t, shack.Band60m, testenv.Await(t, amp.Watch, func(s hardrocksim.State) bool { return s.Keyed }).Band)
	socket.Lines[0].Unplug(true)
	awaitLine(t, key, false)
}

func TestACalibratedBandReachesARealPWMPin(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("PWM needs Linux")
	}
	socket, radio := bandLineEntry(t, "yaesu")
	socket.SetBand(shack.Band20m)
	path := writeFile(t, fmt.Sprintf(`{%s, "radios": [{%s}], "devices": [{"type": "xpa125b", "band": "pwm:pwm0",
		"fullScaleMillivolts": 3000, "millivolts": {"20m": 1500}, "settleMs": 1}]}`, onLoopback, radio))
	channel := filepath.Join(filepath.Dir(path), "pwm0")
	require.NoError(t, os.Mkdir(channel, 0o700))
	for _, name := range []string{"period", "duty_cycle", "enable"} {
		require.NoError(t, os.WriteFile(filepath.Join(channel, name), []byte("0\n"), 0o600))
	}
	duty := func() string {
		content, err := os.ReadFile(filepath.Join(channel, "duty_cycle"))
		require.NoError(t, err)
		return string(content)
	}
	svc := startFile(t, path)
	testenv.Await(t, svc.Watch, func(s service.State) bool {
		return s.Station.Radio.Connected && s.Station.Amplifier.Band == shack.Band20m
	})
	assert.Equal(t, "16667\n", duty())
	svc.stop()
	assert.Equal(t, "0\n", duty())
}

func TestRelaysThatFollowTheKeyAreOnBeforeRF(t *testing.T) {
	for _, alone := range []bool{true, false} {
		radio, board, amp := newFlex(t), pigpiosim.New(pigpiosim.Config{}), pinsim.NewXPA125B()
		addr, operate := testenv.Serve(t, board.Serve), pinsim.NewLine()
		other := ""
		if !alone {
			other = fmt.Sprintf(`{"type": "xpa125b", "band": %q, "key": %q}`, service.SimulatedPin(t, amp.Band), service.SimulatedPin(t, amp.Key))
		}
		radio.OnRF(func(s flexsim.State) {
			if s.RF {
				assert.True(t, board.State().Outputs["output1"], "RF came before the relay")
				assert.Equal(t, !alone, amp.State().Keyed)
			}
		})
		svc := start(t, `"radios": [%s], "devices": [{"type": "relay", "outputs": [{"pin": "pigpio:%s/output1", "follows": "key"},
			{"pin": "pigpio:%[2]s/output2", "follows": "operate"}, {"pin": %q, "follows": " Operate"}]}, %s]`,
			radio.entry, addr, service.SimulatedPin(t, operate), other)
		svc.awaitReady(t)
		testenv.Await(t, board.Watch, func(s pigpiosim.State) bool { return s.Outputs["output2"] })
		awaitLine(t, operate, true)
		radio.SetPTT(true)
		radio.awaitRF(t, true)
		svc.stop()
		assert.NotContains(t, fmt.Sprint(board.State().Outputs), "true")
		assert.False(t, amp.State().Keyed || operate.SwitchState().On)
	}
}

func TestMistakesInPins(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("GPIO, PWM and IIO need Linux")
	}
	const xiegu, board = `"devices": [{"type": "xpa125b", "band": "pwm:/x/pwm0", `, `"devices": [{"type": "relay", "outputs": `
	for keys, want := range map[string]string{
		`"devices": [{"type": "xpa125b"}]`:                                              "devices[0].band: missing",
		`"devices": [{"type": "minipa50", "band": "gpio:12"}]`:                          "is not a voltage output",
		`"devices": [{"type": "hardrock50"}]`:                                           "address: missing",
		`"devices": [{"type": "hardrock50", "address": "COM4", "band": "pwm:/pwm0"}]`:   "choose one",
		`"devices": [{"type": "hardrock50", "address": "COM4", "millivolts": {"6":1}}]`: "millivolts: does not apply",
		`"devices": [{"type": "relay"}]`:                                                "outputs: missing",
		xiegu + `"key": "!rts:COM5"}]`:                                                  "cannot be inverted",
		xiegu + `"key": "cts:COM5"}]`:                                                   "is not an output",
		xiegu + `"settleMs": 500}]`:                                                     "expected 0 to 300",
		xiegu + `"millivolts": {"2m": 100}}]`:                                           "has no 2m band",
		xiegu + `"millivolts": {"20m": 0}}]`:                                            "millivolts.20m: 0 is out of range",
		board + `[{"pin": "gpio:5", "follows": "operat"}]}]`:                            `outputs[0].follows: unknown value "operat"`,
		board + `[{"follows": "key"}]}]`:                                                "outputs[0].pin",
		`"radios": [{"type": "yaesu", "pins": ["gpio:5"]}]`:                             "BAND A, B, C and D",
		`"radios": [{"type": "yaesu817", "pins": ["gpio:5"]}]`:                          "pins[0]: invalid value",

		`"radios": [{"type": "sunsdr", "pins": ["gpio:5", "gpio:6", "gpio:7", "!GPIO:05"]}]`:                  "pins[3]: gpio:5 is used twice",
		`"xpa": {}, "radios": [{"type": "yaesu817", "pins": ["iio:/in_voltage0_raw"], "pttInput": "gpio:4"}]`: `belongs in "xpa"`,
		board + `[{"pin": "gpio:5", "follows": "key"}]}, {"type": "kpa500", "address": "COM3"}]`:              `devices[1].key: cannot be "wired"`,
	} {
		_, err := service.Load(writeFile(t, "{"+keys+"}"))
		assert.ErrorContains(t, err, want, keys)
	}
	_, err := service.Load(writeFile(t, `{"devices": [{"type": "hardrock50", "address": "COM4", "key": "rts:COM4"}],
		"radios": [{"type": "yaesu", "pins": ["cts:COM4", "dsr:COM4", "dcd:COM4", "cts:COM5"], "pttInput": "dsr:COM5"}]}`))
	assert.NoError(t, err, "the lines and the data of one port")
}
