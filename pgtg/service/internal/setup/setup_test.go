package setup

import (
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/jsonc"
)

func TestPortsAreListedOnceByTheirLastingNames(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no /dev")
	}
	root := t.TempDir()
	for name, content := range map[string]string{
		"dev/ttyUSB0": "", "dev/ttyUSB1": "", "dev/ttyS0": "", "dev/ttyS1": "", "dev/tty1": "",
		"sys/class/tty/ttyS0/type": "4\n", "sys/class/tty/ttyS1/type": "0\n",
	} {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(root, name)), 0o700))
		require.NoError(t, os.WriteFile(filepath.Join(root, name), []byte(content), 0o600))
	}
	byID := filepath.Join(root, "dev/serial/by-id")
	require.NoError(t, os.MkdirAll(byID, 0o700))
	require.NoError(t, os.Symlink("../../ttyUSB1", filepath.Join(byID, "usb-FTDI")))
	require.NoError(t, os.Symlink("../../ttyUSB7", filepath.Join(byID, "usb-unplugged")))
	assert.Equal(t, []port{
		{Path: filepath.Join(byID, "usb-FTDI"), Alias: "ttyUSB1"}, {Path: filepath.Join(root, "dev/ttyUSB0")}, {Path: filepath.Join(root, "dev/ttyS0")},
	}, portsUnder(root))
}

func FuzzDraft(f *testing.F) {
	f.Add(`{"edits": [{"path": "a[0]", "value": null}, {"path": "b.c", "value": {"d": "*/"}}]}`)
	f.Fuzz(func(t *testing.T, body string) {
		var draft Draft
		if json.Unmarshal([]byte(body), &draft) != nil {
			return
		}
		if data, err := draft.Apply([]byte("{\"a\": [1 /* kept */, 2],\n}")); err == nil {
			assert.Contains(t, string(data), "/* kept */")
			_, err = jsonc.Remove(data, "absent")
			assert.NoError(t, err, "the result is a settings file")
		}
	})
}
