package service_test

import (
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/serialport"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/xpa/civ/civsim"
	"github.com/shackkit/shack/xpa/hardrock/hardrocksim"
)

// oneSpeed is a device's end of a pseudo-terminal, deaf unless the port is set to its speed.
type oneSpeed struct {
	io.ReadWriteCloser
	speed uint32
}

func (o oneSpeed) Read(p []byte) (int, error) {
	for {
		n, err := o.ReadWriteCloser.Read(p)
		raw, rawErr := o.ReadWriteCloser.(syscall.Conn).SyscallConn()
		if err != nil || rawErr != nil {
			return 0, io.EOF
		}
		var heard bool
		_ = raw.Control(func(fd uintptr) { // a closed port fails the next read
			mode, err := unix.IoctlGetTermios(int(fd), unix.TCGETS)
			heard = err == nil && mode.Cflag&unix.CBAUD == o.speed
		})
		if heard {
			return n, nil
		}
	}
}

func serveAt(t *testing.T, speed uint32, serve func(context.Context, io.ReadWriteCloser) error) string {
	t.Helper()
	return testenv.ServePTY(t, func(ctx context.Context, conn io.ReadWriteCloser) error { return serve(ctx, oneSpeed{conn, speed}) })
}

func TestTheDoctorNamesEachTroubleOnASerialPort(t *testing.T) {
	t.Parallel()
	const device, radio = `"devices": [{"type": %q, "address": %q}]`, `"radios": [{"type": %q, "address": %q}]`
	kpa500 := func() *elecraftsim.Sim { return elecraftsim.NewKPA500(elecraftsim.Config{}) }
	together(t, map[string]func(*testing.T){
		"fine": func(t *testing.T) {
			expectFinding(t, examine(t, device, "kpa500", serveAt(t, unix.B38400, kpa500().ServeConn)), "", "answers")
		},
		"an amplifier's baud": func(t *testing.T) {
			findings := examine(t, device, "kpa500", serveAt(t, unix.B9600, kpa500().ServeConn))
			expectFinding(t, findings, service.ProblemBaud, `a KPA500 answers at 9600 baud, not at 38400.*"baud": 9600`)
		},
		"a Hardrock's baud": func(t *testing.T) {
			findings := examine(t, device, "hardrock50", serveAt(t, unix.B38400, hardrocksim.New(hardrocksim.Config{}).ServeConn))
			expectFinding(t, findings, service.ProblemBaud, `"baud": 38400`)
		},
		"a radio's baud": func(t *testing.T) {
			findings := examine(t, radio, "icom", serveAt(t, unix.B9600, civsim.New(civsim.Config{Echo: true}).ServeConn))
			expectFinding(t, findings, service.ProblemBaud, `an Icom.*"baud": 9600`)
		},
		"CI-V address": func(t *testing.T) {
			port := testenv.ServePTY(t, civsim.New(civsim.Config{Address: 0xA4}).ServeConn)
			findings := examine(t, `"radios": [{"type": "icom", "address": %q, "civAddress": "94"}]`, port)
			expectFinding(t, findings, service.ProblemWrongDevice, `address A4.*"civAddress"`)
		},
		"a radio on the amplifier's port": func(t *testing.T) {
			port := testenv.ServePTY(t, elecraftsim.NewTransceiver(elecraftsim.TransceiverConfig{}).ServeConn)
			expectFinding(t, examine(t, device, "kpa500", port), service.ProblemWrongDevice, "an Elecraft transceiver answers.*by-id")
		},
		"an amplifier that is off on the radio's port": func(t *testing.T) {
			amp := elecraftsim.NewKPA500(elecraftsim.Config{Off: true})
			expectFinding(t, examine(t, radio, "icom", testenv.ServePTY(t, amp.ServeConn)), service.ProblemWrongDevice, "a KPA500 answers")
			assert.False(t, amp.State().Powered || amp.State().Downloading)
		},
		"a sleeping tuner on the amplifier's port": func(t *testing.T) {
			port := serveAt(t, unix.B38400, elecraftsim.NewKAT500(elecraftsim.Config{Sleeps: true}).ServeConn)
			expectFinding(t, examine(t, device, "hardrock50", port), service.ProblemWrongDevice, "a KAT500 answers, at 38400")
		},
		"silent": func(t *testing.T) {
			expectFinding(t, examine(t, device, "kpa500", serveAt(t, unix.B300, kpa500().ServeConn)), service.ProblemSilent, "4800 to 115200 baud.*switched on")
		},
		"missing": func(t *testing.T) {
			expectFinding(t, examine(t, device, "kpa500", filepath.Join(t.TempDir(), "ttyUSB0")), service.ProblemMissing, "Plug the adapter in")
		},
		"not a port": func(t *testing.T) {
			expectFinding(t, examine(t, device, "kpa500", writeFile(t, "")), service.ProblemWrongDevice, "not a serial port")
		},
		"another program has it": func(t *testing.T) {
			name := testenv.ServePTY(t, kpa500().ServeConn)
			port, err := os.OpenFile(name, os.O_RDWR|syscall.O_NOCTTY, 0)
			require.NoError(t, err)
			defer port.Close()
			other := exec.Command(testenv.Program(t, "sleep"), "60")
			other.Stdin = port
			testenv.Start(t, other)
			expectFinding(t, examine(t, device, "kpa500", name), service.ProblemBusy, `sleep \(process \d+\) has the port open.*Close the program`)
		},
		"this program has it": func(t *testing.T) {
			name := testenv.ServePTY(t, kpa500().ServeConn)
			port, err := serialport.Open(name, 38400)
			require.NoError(t, err)
			defer port.Close()
			expectFinding(t, examine(t, device, "kpa500", name), service.ProblemBusy, "The station that is running")
		},
	})
}

func TestTheDoctorWritesToNoOutputPin(t *testing.T) {
	t.Parallel()
	channel := filepath.Join(t.TempDir(), "pwm0")
	require.NoError(t, os.Mkdir(channel, 0o700))
	duty := filepath.Join(channel, "duty_cycle")
	require.NoError(t, os.WriteFile(duty, []byte("13939"), 0o600))
	findings := examine(t, `"devices": [{"type": "xpa125b", "band": "pwm:%s", "key": "rts:%s"}]`, channel, filepath.Join(channel, "ttyUSB0"))
	require.Len(t, findings, 2)
	expectFinding(t, findings[:1], "", "pin pwm:.*not opened")
	expectFinding(t, findings[1:], service.ProblemMissing, `devices\[0\].key: pin rts:`)
	now, err := os.ReadFile(duty)
	require.NoError(t, err)
	assert.Equal(t, "13939", string(now))
}

func TestTheDoctorNamesMissingPermissions(t *testing.T) {
	t.Parallel()
	if os.Getuid() == 0 { // root may open anything, so the test runs again as nobody
		again := exec.Command("/proc/self/exe", "-test.run=^"+t.Name()+"$", "-test.v")
		again.Dir, again.Env = "/", []string{"TMPDIR=/tmp"}
		again.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
		out, err := again.CombinedOutput()
		if again.ProcessState == nil {
			t.Skipf("cannot give up root: %v", err)
		}
		assert.Contains(t, string(out), "--- PASS: "+t.Name())
		return
	}
	port := testenv.ServePTY(t, elecraftsim.NewKPA500(elecraftsim.Config{}).ServeConn)
	require.NoError(t, os.Chmod(port, 0))
	findings := examine(t, `"devices": [{"type": "kpa500", "address": %q, "key": "rts:%[1]s"}]`, port)
	require.Len(t, findings, 2)
	expectFinding(t, findings[:1], service.ProblemPermission, "usermod -aG dialout")
	expectFinding(t, findings[1:], service.ProblemPermission, "usermod -aG dialout")
}
