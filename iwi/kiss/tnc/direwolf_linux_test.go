package tnc_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/iwi/ax25"
	"github.com/shackkit/shack/iwi/kiss/tnc"
)

// Dire Wolf listens on every interface, so it runs in a namespace that has only
// loopback. Its DNS-SD would leave that through the system bus, which it is not given.
func TestAgainstARunningDireWolf(t *testing.T) {
	for _, program := range []string{"direwolf", "gen_packets", "atest", "sox"} {
		testenv.Program(t, program)
	}
	if !testenv.Isolated(t, "link set lo up\n") {
		return
	}
	dir := t.TempDir()
	command := func(input, line string) *exec.Cmd {
		words := strings.Fields(line)
		cmd := exec.CommandContext(t.Context(), words[0], words[1:]...)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "HOME="+dir, "DBUS_SYSTEM_BUS_ADDRESS=unix:path="+filepath.Join(dir, "no-bus"))
		if input != "" {
			cmd.Stdin = strings.NewReader(input)
		}
		return cmd
	}
	for name, content := range map[string]string{
		"dw.conf":   "ADEVICE stdin txfile\nARATE 22050\nMYCALL N0CALL\nMODEM 1200\nAGWPORT 0\nKISSPORT 8001\nDNSSD 0\n",
		".asoundrc": `pcm.txfile { type file; slave.pcm "null"; file "tx.raw"; format "raw" }`,
	} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	require.NoError(t, command("N0CALL-9>APZ001,WIDE2-1:>heard <0xc0><0xdb>", "gen_packets -r 22050 -o rx.wav -").Run())
	sound, err := command("", "sox rx.wav -t raw - pad 0 0.5").Output()
	require.NoError(t, err)
	direWolf := testenv.Start(t, command("", "direwolf -t 0 -c dw.conf"))

	client := tnc.New("127.0.0.1", tnc.Config{TXDelay: 200 * time.Millisecond, Persistence: 1})
	frames := listen(t, client)
	testenv.Go(t, client.Run)
	testenv.Await(t, client.Watch, func(s tnc.State) bool { return s.Connected })
	heard, err := ax25.Decode([]byte(hear(t, frames, func() {
		_, err := direWolf.Stdin.Write(sound)
		require.NoError(t, err)
	})))
	require.NoError(t, err)
	assert.Equal(t, "N0CALL-9>APZ001,WIDE2-1:>heard \xC0\xDB", heard.String())

	require.NoError(t, client.Send(t.Context(), []byte(hello+"\xC0\xDB!")))
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		require.NoError(t, command("", "sox -t raw -r 22050 -e signed -b 16 -c 1 tx.raw tx.wav pad 0 0.1").Run())
		out, _ := command("", "atest tx.wav").Output()
		assert.Contains(t, string(out), "N0CALL-7>APZ001,WIDE1-1:>hello\xC0\xDB!")
	}, 20*time.Second, 100*time.Millisecond)

	require.NoError(t, direWolf.Stdin.Close())
	direWolf.Wait()
	assert.Contains(t, direWolf.Output(), "TXDELAY = 20 ")
	assert.Contains(t, direWolf.Output(), "Persistence = 255")
	testenv.Await(t, client.Watch, func(s tnc.State) bool { return !s.Connected })
}
