package service

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"
)

// Settings are refused in one line, or else those in effect load again.
func FuzzSettings(f *testing.F) {
	for _, seed := range []string{
		`{"keyTailMs": 20, /* comment */ "allow": ["203.0.113.0/24"],}`,
		`{"radios": [{"type": "flex"}], "devices": [{"type": "kpa500", "address": "pi.lan:6001", "key": "pigpio:pi.lan/output1", "maxDriveWatts": {"6m": 20, "other": 40}}]}`,
		`{"radios": [{"id": "sdr", "type": "tci", "address": "pc.lan"}], "devices": [{"type": "pgxl", "address": "amp.lan"}], "flexEmulator": {"enabled": true, "sideA": "sdr"}}`,
		`{"radios": [{"type": "rigctl", "address": "pc.lan"}], "devices": [{"type": "hardrock50", "address": "pi.lan:6003"}], "xpa": {"mode": "rigctl"}, "mqtt": {}}`,
		`{"iwi": {"radio": {"type": "sim"}}}`, `{"devices": [{"type": "relay", "outputs": [null]}]}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		settings, err := parse(fileName, data, nil)
		if err != nil {
			require.NotContains(t, err.Error(), "\n")
			return
		}
		again, err := json.Marshal(settings)
		require.NoError(t, err)
		_, err = parse(fileName, again, nil)
		require.NoError(t, err, "%s", again)
	})
}
