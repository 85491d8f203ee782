package testenv

import (
	"bufio"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// Rigctld is Hamlib's rigctld with its dummy rig, which starts on 145 MHz in FM.
type Rigctld struct {
	// Addr is its loopback host and port, which a restart keeps.
	Addr string

	tb      testing.TB
	args    []string
	process *Process
	conn    net.Conn
	replies *bufio.Reader
}

// StartRigctld starts rigctld on a free port, with PTT enabled and any more
// arguments, such as "--vfo". It is killed when the test ends.
func StartRigctld(tb testing.TB, args ...string) *Rigctld {
	tb.Helper()
	ln := Listen(tb)
	addr := ln.Addr().String()
	_ = ln.Close() // only its port was wanted
	host, port, _ := net.SplitHostPort(addr)
	r := &Rigctld{Addr: addr, tb: tb, args: append([]string{"-m", "1", "-P", "RIG", "-T", host, "-t", port}, args...)}
	r.Restart()
	return r
}

// Kill kills rigctld and waits for its end.
func (r *Rigctld) Kill() {
	if r.process != nil {
		r.process.Signal(os.Kill)
		r.process.Wait()
	}
}

// Restart kills rigctld if it runs, and returns once a new one listens.
func (r *Rigctld) Restart() {
	r.tb.Helper()
	r.Kill()
	r.process = Start(r.tb, exec.Command(Program(r.tb, "rigctld"), r.args...))
	for deadline := time.Now().Add(20 * time.Second); ; time.Sleep(5 * time.Millisecond) {
		conn, err := net.Dial("tcp", r.Addr)
		if err == nil {
			r.tb.Cleanup(func() { _ = conn.Close() })
			r.conn, r.replies = conn, bufio.NewReader(conn)
			return
		}
		if time.Now().After(deadline) {
			r.tb.Fatalf("rigctld does not listen: %v\n%s", err, r.process.Output())
		}
	}
}

// Ask sends a command as another program would, such as "T 1" or "f", and returns
// the first line of the reply. It is not safe for concurrent use.
func (r *Rigctld) Ask(command string) string {
	r.tb.Helper()
	_ = r.conn.SetDeadline(time.Now().Add(20 * time.Second)) // the read shows any failure
	_, _ = r.conn.Write([]byte(command + "\n"))
	line, err := r.replies.ReadString('\n')
	if name, _, _ := strings.Cut(command, " "); err == nil && (name == "m" || name == "s") && !strings.HasPrefix(line, "RPRT") {
		_, err = r.replies.ReadString('\n')
	}
	if err != nil {
		r.tb.Fatalf("rigctld, %q: %v", command, err)
	}
	return strings.TrimSpace(line)
}
