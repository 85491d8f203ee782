package pgtg_test

import (
	"bufio"
	"context"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
)

// A WebSocket library other than the server's own sees the specified lines.
func TestWscat(t *testing.T) {
	wscat := testenv.Program(t, "wscat")
	for path, c := range map[string]struct {
		send string
		want []string
	}{
		pgtg.CommandPath: {command("requeststop"), []string{response("requeststop", "Stopping"), status("ReadyToStart")}},
		pgtg.DataPath:    {command("RequestStop"), []string{configJSON, `"isTxMode":false`, on20mJSON, `"isTxMode":false`}},
		pgtg.DevicePath: {deviceCommand("^FL;"), []string{
			kpa1500JSON, deviceResponse("^FL;", `false,"error":"Command 'FL' is read-only"`),
		}},
	} {
		t.Run(strings.TrimPrefix(path, "/"), func(t *testing.T) {
			t.Parallel()
			addr := testenv.Serve(t, pgtg.NewServer(newStation(), pgtg.ServerConfig{}).Serve)
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			cmd := exec.CommandContext(ctx, wscat, "-c", "ws://"+addr+path, "-x", c.send, "-w", "60")
			stdin, err := cmd.StdinPipe() // wscat leaves when its input ends
			require.NoError(t, err)
			stdout, err := cmd.StdoutPipe()
			require.NoError(t, err)
			require.NoError(t, cmd.Start())
			lines := bufio.NewScanner(stdout)
			for _, want := range c.want {
				lines.Scan()
				assert.Contains(t, lines.Text(), want)
			}
			stdin.Close()
			assert.NoError(t, cmd.Wait())
		})
	}
}
