package service_test

import (
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg/service"
)

func TestAMistakeNamesItsLineAndCause(t *testing.T) {
	const amp = `"devices": [{"type": "kpa500", "address": "/dev/ttyUSB0", `
	for keys, want := range map[string]string{
		`"websocketprot": 1`:               `the nearest known one is "webSocketPort"`,
		`"webSocketPort": 70000`:           "webSocketPort: 70000 is out of range",
		`"version": 2`:                     "2 is newer than this program",
		`"listen": "0.0.0.0:4990"`:         "without a port",
		`"allow": ["10.0.0/8"]`:            "allow[0]",
		`"whenUnreachable": "inhibt"`:      `unknown value "inhibt"; the nearest known one is "inhibit"`,
		`"keyLeadMs": 600`:                 "expected 0 to 300",
		`"txLimitSeconds": -1`:             "out of range",
		`"radios": [{"type": "felx"}]`:     `radios[0].type: unknown value "felx"; the nearest known one is "flex"`,
		`"radios": [{}]`:                   "radios[0].type: missing",
		`"devices": [{"type": "kpa1500"}]`: "devices[0].address: missing",

		`"radios": [{"type": "flex"}, {"type": "flex"}]`:                                            "used twice",
		`"radios": [{"type": "flex", "baud": 9600}]`:                                                `baud: does not apply to type "flex"`,
		`"devices": [{"type": "kat500", "address": "pi.lan"}]`:                                      "port",
		`"devices": [{"type": "kat500", "address": "COM3", "key": "wired"}]`:                        "key: does not apply",
		`"devices": [{"type": "kpa1500", "address": "COM3", "mac": "54:10"}]`:                       "not a hardware address",
		amp + `"key": "software"}]`:                                                                 "a kpa500 has no software key",
		amp + `"key": "wird"}]`:                                                                     `the nearest known one is "wired"`,
		amp + `"key": "!pigpio:pi.lan/output1"}]`:                                                   "cannot be inverted",
		amp + `"key": "pigpio:pi.lan"}]`:                                                            "not a relay output",
		amp + `"bands": []}]`:                                                                       "names no band",
		amp + `"bands": ["21m"]}]`:                                                                  `band "21m"`,
		amp + `"antennas": ["ANT 1"]}]`:                                                             `the nearest known one is "ANT1"`,
		amp + `"maxDriveWatts": 0}]`:                                                                "expected more than 0",
		amp + `"maxDriveWatts": {"20": 1, "20m": 2}}]`:                                              "given twice",
		amp + `}, {"type": "kpa1500", "address": "COM3"}]`:                                          "a station has one amplifier",
		amp + `}, {"type": "kat500", "address": "/dev/ttyUSB0"}]`:                                   "/dev/ttyUSB0 is used twice",
		amp + `"antennas": ["ANT1"]}, {"type": "kat500", "address": "COM3", "antennas": ["ANT2"]}]`: "those of the other device",
	} {
		path := writeFile(t, "// a comment\n{\n"+keys+"\n}")
		_, err := service.Load(path)
		require.ErrorContains(t, err, want, keys)
		assert.ErrorContains(t, err, path+": line 3", keys)
		assert.NotContains(t, err.Error(), "\n")
	}
}

func TestTheSettingsInEffectHaveTheirDefaults(t *testing.T) {
	settings, err := service.Load(writeFile(t, `{"Token": "secret", "radios": [{"type": " FLEX "}],
		"devices": [{"type": "KPA1500", "address": "kpa1500.lan", "bands": ["20m", 40], "maxDriveWatts": {"6m": "20", "other": 40}}]}`))
	require.NoError(t, err)
	assert.Equal(t, []service.RadioSettings{{ID: "flex", Type: "flex"}}, settings.Radios)
	assert.Equal(t, []service.DeviceSettings{{
		Type: "kpa1500", Address: "kpa1500.lan", Key: "software", Bands: []shack.Band{shack.Band20m, shack.Band40m},
		MaxDriveWatts: service.DriveLimits{shack.Band6m: 20, shack.NoBand: 40},
	}}, settings.Devices)

	shown, err := json.Marshal(settings.Masked())
	require.NoError(t, err)
	assert.NotContains(t, string(shown), "secret")

	printed, err := json.Marshal(settings)
	require.NoError(t, err)
	again, err := service.Load(writeFile(t, string(printed)))
	require.NoError(t, err)
	again.File = settings.File
	assert.Equal(t, settings, again)
}

func TestTheUsualFileIsFound(t *testing.T) {
	home := t.TempDir()
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "AppData"} {
		t.Setenv(name, home)
	}
	t.Chdir(t.TempDir())
	load := func() service.Settings {
		settings, err := service.Load("")
		require.NoError(t, err)
		return settings
	}
	assert.Equal(t, service.DefaultSettings(), load())

	dir, err := os.UserConfigDir()
	require.NoError(t, err)
	require.NoError(t, os.MkdirAll(filepath.Join(dir, "shack"), 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "shack", "SettingsConfig.json"), []byte(`{"keyTailMs": 1}`), 0o600))
	assert.Equal(t, 1, load().KeyTailMs)
	require.NoError(t, os.WriteFile("SettingsConfig.json", []byte(`{"keyTailMs": 2}`), 0o600))
	assert.Equal(t, 2, load().KeyTailMs)

	_, err = service.Load("absent.json")
	assert.ErrorIs(t, err, fs.ErrNotExist)
}
