package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
)

// The examples name ports 80 and 1883, so they run in a network namespace. There
// curl is told where xpa125b.local is, and "hostname" stands for the broker's.
func TestTheExamplesOfTheBoardsManual(t *testing.T) {
	if !testenv.Isolated(t, "link set lo up\n") {
		return
	}
	dir, program := t.TempDir(), testenv.Build(t, "examples/xpa-controller")
	testenv.Program(t, "curl")
	require.NoError(t, os.Mkdir(filepath.Join(dir, "pwm0"), 0o700))
	for name, content := range map[string]string{
		".curlrc":     "resolve = xpa125b.local:80:127.0.0.1\nnoproxy = *\n",
		"pwm0/period": "0", "pwm0/duty_cycle": "0", "pwm0/enable": "0",
	} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	tty, port := filepath.Join(dir, "tty"), filepath.Join(dir, "port")
	t.Setenv("CURL_HOME", dir)
	t.Setenv("TTY", tty)
	shell := func(line string) *exec.Cmd {
		return exec.Command("sh", "-c", "exec "+strings.Replace(line, "-h hostname", "-h 127.0.0.1", 1))
	}
	run := func(line string) string {
		t.Helper()
		out, err := shell(line).CombinedOutput()
		require.NoError(t, err, "%s\n%s", line, out)
		return string(out)
	}
	rig, broker := testenv.StartRigctld(t), testenv.StartMosquittoAt(t, "127.0.0.1:1883")
	testenv.Start(t, exec.Command(testenv.Program(t, "socat"), "-d", "-d", "pty,raw,echo=0,link="+tty, "pty,raw,echo=0,link="+port)).Await(t, "starting data transfer")
	messages, state := testenv.Start(t, exec.Command("cat", tty)), broker.Subscribe("xpa125b/#")
	txtime := testenv.Start(t, shell("mosquitto_sub -h hostname -u username -P password -t xpa125b/txtime"))
	broker.Log().Await(t, `xpa125b/txtime \(QoS`)
	controller := testenv.Start(t, exec.Command(program, "-listen", "127.0.0.1", "-mdns=false", "-rigctl", rig.Addr, "-mqtt", "127.0.0.1",
		"-console", port, "-amplifier", "xpa125b", "-band", "pwm:"+filepath.Join(dir, "pwm0")))
	controller.Await(t, "XPA controller at")
	messages.Await(t, "Amplifier set to xpa125b")
	txtime.Await(t, "^0\n")

	assert.Equal(t, "http", run("curl -s -d 'mode=http' http://xpa125b.local/setmode"))
	assert.Equal(t, "0", run("curl -s http://xpa125b.local/txtime"))
	assert.Equal(t, "rigctl", run("curl -s -d 'mode=rigctl' http://xpa125b.local/setmode"))
	assert.Equal(t, "7074000", run("curl -s -d 'freq=7074000' http://xpa125b.local/setrigctlfreq"))
	assert.Equal(t, "7074000", rig.Ask("f"))
	run("mosquitto_pub -h hostname -u username -P password -t xpa125b/setmode -m http")
	state.Await(t, "(?s)mode rigctl.*mode http")

	for _, command := range []string{"setmode serial", "setfreq 14074000", "setrigmode USB", "setstate tx"} {
		run(`echo "` + command + `" > $TTY`)
	}
	messages.Await(t, `(?s)\[\d\d:\d\d:\d\d\] mode serial\r\n.*frequency 14074000.*band 20.*rigmode USB.*state tx`)
	txtime.Await(t, "0\n1\n")

	second := testenv.Start(t, exec.Command(program, "-listen", "127.0.0.1", "-mdns=false"))
	assert.Equal(t, 1, second.Wait())
	assert.Contains(t, second.Output(), "cannot serve HTTP on port 80")

	controller.Signal(syscall.SIGTERM)
	assert.Zero(t, controller.Wait(), controller.Output())
	state.Await(t, "(?s)state tx.*state rx.*availability offline")

	piped := testenv.Start(t, exec.Command(program, "-listen", "127.0.0.1", "-mdns=false", "-console", "stdin"))
	_, err := piped.Stdin.Write([]byte("setmode serial\nsetband 40\nsetstate tx\n"))
	require.NoError(t, err)
	piped.Await(t, `\] state tx`)
	require.NoError(t, piped.Stdin.Close())
	piped.Await(t, `\] state rx`)
	piped.Await(t, "XPA controller at")
	assert.Equal(t, "rx", run("curl -s http://xpa125b.local/state"))
}
