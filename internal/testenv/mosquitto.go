package testenv

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"regexp"
	"sync/atomic"
	"testing"
)

// The login that a [Mosquitto] accepts. It also serves clients that give none.
const (
	MosquittoUsername = "username"
	MosquittoPassword = "password"
)

// Mosquitto is a real MQTT broker that keeps nothing across a restart.
type Mosquitto struct {
	// Addr is its loopback host and port, which a restart keeps.
	Addr string

	tb      testing.TB
	config  string
	process *Process
	serial  atomic.Int32
}

// StartMosquitto starts a broker on a free port. It is killed when the test ends.
func StartMosquitto(tb testing.TB) *Mosquitto {
	tb.Helper()
	ln := Listen(tb)
	_ = ln.Close() // only its port was wanted
	return StartMosquittoAt(tb, ln.Addr().String())
}

// StartMosquittoAt is StartMosquitto at a given address, for use inside [Isolated].
func StartMosquittoAt(tb testing.TB, addr string) *Mosquitto {
	tb.Helper()
	dir := tb.TempDir()
	m := &Mosquitto{Addr: addr, tb: tb, config: filepath.Join(dir, "mosquitto.conf")}
	passwords := filepath.Join(dir, "passwords")
	if out, err := exec.Command(Program(tb, "mosquitto_passwd"), "-b", "-c", passwords, MosquittoUsername, MosquittoPassword).CombinedOutput(); err != nil {
		tb.Fatalf("mosquitto_passwd: %v\n%s", err, out)
	}
	me, err := user.Current()
	if err == nil {
		host, port, _ := net.SplitHostPort(addr)
		err = os.WriteFile(m.config, fmt.Appendf(nil,
			"listener %s %s\nallow_anonymous true\npassword_file %s\nuser %s\nlog_type all\nset_tcp_nodelay true\n", port, host, passwords, me.Username), 0o600)
	}
	if err != nil {
		tb.Fatal(err)
	}
	m.Restart()
	return m
}

// Kill kills the broker and waits for its end.
func (m *Mosquitto) Kill() {
	if m.process != nil {
		m.process.Signal(os.Kill)
		m.process.Wait()
	}
}

// Restart kills the broker if it runs, and returns once a new one listens.
func (m *Mosquitto) Restart() {
	m.tb.Helper()
	m.Kill()
	m.process = Start(m.tb, exec.Command(Program(m.tb, "mosquitto"), "-c", m.config))
	m.process.Await(m.tb, `mosquitto version \S+ running`)
}

// Log returns the present broker, whose output tells of every packet.
func (m *Mosquitto) Log() *Process { return m.process }

func (m *Mosquitto) client(name string, args ...string) *exec.Cmd {
	host, port, _ := net.SplitHostPort(m.Addr)
	return exec.Command(Program(m.tb, name), append([]string{"-h", host, "-p", port}, args...)...)
}

// Publish runs mosquitto_pub, with any more arguments such as "-r", and returns
// once the broker has the message.
func (m *Mosquitto) Publish(topic, payload string, args ...string) {
	m.tb.Helper()
	if out, err := m.client("mosquitto_pub", append(args, "-q", "1", "-t", topic, "-m", payload)...).CombinedOutput(); err != nil {
		m.tb.Fatalf("mosquitto_pub: %v\n%s", err, out)
	}
}

// Subscribe returns a mosquitto_sub that has subscribed. It prints a line for each
// message: the topic, the payload, and 1 if it was retained from before or else 0.
func (m *Mosquitto) Subscribe(filter string) *Process {
	m.tb.Helper()
	id := fmt.Sprint("subscriber-", m.serial.Add(1))
	sub := Start(m.tb, m.client("mosquitto_sub", "-i", id, "-t", filter, "-F", "%t %p %r"))
	m.process.Await(m.tb, "Sending SUBACK to "+regexp.QuoteMeta(id)+"\n")
	return sub
}
