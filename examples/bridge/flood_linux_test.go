package main

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/tci/tcisim"
)

// listeners returns the addresses of a process's own TCP listeners on 127.0.0.1.
func listeners(pid int) (addresses []string) {
	own := map[string]bool{}
	files, _ := os.ReadDir(fmt.Sprintf("/proc/%d/fd", pid)) // the caller counts the result
	for _, file := range files {
		target, _ := os.Readlink(fmt.Sprintf("/proc/%d/fd/%s", pid, file.Name()))
		own[target] = true
	}
	table, _ := os.ReadFile(fmt.Sprintf("/proc/%d/net/tcp", pid))
	for line := range strings.Lines(string(table)) {
		if column := strings.Fields(line); column[3] == "0A" && own["socket:["+column[9]+"]"] {
			_, hex, _ := strings.Cut(column[1], ":")
			port, _ := strconv.ParseUint(hex, 16, 16)
			addresses = append(addresses, fmt.Sprint("127.0.0.1:", port))
		}
	}
	return addresses
}

// Each listener gets a line of 64 MB. It must hang up or skip it, and keep none of it.
func TestAnEndlessLineCostsNoMemory(t *testing.T) {
	t.Parallel()
	const common = `{"listen": "127.0.0.1", "webSocketPort": 0, "discovery": "127.0.0.1:0", `
	sink, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	defer sink.Close()
	flex := strings.Replace(newFlexStation(t).settings(`"iwi": {"httpPort": 0, "kissPort": 0, "radio": {"type": "sim"}},`),
		`"type": "kpa1500"`, `"type": "kpa1500", "sharePort": 0`, 1)
	for settings, ports := range map[string][]string{
		flex: {"WebSocket", "amplifier", "tuner", "share", "IWI", "KISS"},
		common + `"xpa": {"httpPort": 0, "mdns": false}}`: {"WebSocket", "XPA"},
		common + fmt.Sprintf(`"radios": [{"type": "tci", "address": %q}], "flexEmulator": {"enabled": true, "apiPort": 0, "announceTo": [%q]}}`,
			testenv.Serve(t, tcisim.New(tcisim.Config{}).Serve), sink.LocalAddr()): {"WebSocket", "emulator"},
	} {
		cmd := program(t, "-config", writeSettings(t, settings))
		p := testenv.Start(t, cmd)
		pid := cmd.Process.Pid
		if !assert.Eventually(t, func() bool { return len(listeners(pid)) == len(ports) }, 20*time.Second, 20*time.Millisecond, ports) {
			t.Fatal(p.Output())
		}
		before := megabytes(t, pid, "VmHWM")
		for _, address := range listeners(pid) {
			conn, err := net.Dial("tcp", address)
			require.NoError(t, err)
			for sent, chunk := 0, bytes.Repeat([]byte("x"), 1e6); err == nil && sent < 64; sent++ {
				require.NoError(t, conn.SetDeadline(time.Now().Add(20*time.Second))) // for a stall, not for the speed
				_, err = conn.Write(chunk)
			}
			assert.NotErrorIs(t, err, os.ErrDeadlineExceeded, ports)
			_ = conn.Close()
		}
		assert.Less(t, megabytes(t, pid, "VmHWM")-before, 32.0, ports)
		assert.Len(t, listeners(pid), len(ports))
		t.Logf("%v: %.1f MB more", ports, megabytes(t, pid, "VmHWM")-before)
		p.Signal(os.Interrupt)
		assert.Zero(t, p.Wait())
	}
}
