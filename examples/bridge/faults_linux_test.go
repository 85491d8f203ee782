package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg/pigpio/pigpiosim"
)

// TestFaults logs how long each reaction took. The faults mostly wait, so all run at once,
// which t.Parallel would not do on two cores.
func TestFaults(t *testing.T) {
	t.Parallel()
	var all sync.WaitGroup
	for name, fault := range map[string]func(*testing.T){
		"P1 killed while keyed":          killedWhileKeyed,
		"P1 killed with a relay on":      killedWithARelayOn,
		"P1 frozen while keyed":          frozenWhileKeyed,
		"frozen through a request":       frozenThroughARequest,
		"P15 the serial port vanishes":   serialPortVanishes,
		"P10 the radio goes silent":      radioGoesSilent,
		"P10 the amplifier goes silent":  amplifierGoesSilent,
		"P16 the broker restarts":        brokerRestarts,
		"the disk is full":               diskIsFull,
		"nobody reads the log":           func(t *testing.T) { logIsStuck(t, false) },
		"the reader of the log has gone": func(t *testing.T) { logIsStuck(t, true) },
	} {
		all.Go(func() { t.Run(name, fault) })
	}
	all.Wait()
}

// since returns a function that logs the time from now.
func since(t *testing.T) func(what string) {
	start := time.Now()
	return func(what string) {
		t.Helper()
		t.Logf("%s after %v", what, time.Since(start).Round(time.Millisecond))
	}
}

// tappedCable is a cable that also shows what has reached the program, for each connection.
type tappedCable struct {
	*testenv.Cable
	taps *sync.Map // of tap
}

type tap struct{ *watch.Hub[string] }

func (t tap) Write(p []byte) (int, error) {
	t.Update(func(all *string) { *all += string(p) })
	return len(p), nil
}

// serveCable returns the address of a cable that leads to addr.
func serveCable(t *testing.T, addr string) (tappedCable, string) {
	t.Helper()
	cable := tappedCable{testenv.NewCable(link.TCP(0)), &sync.Map{}}
	return cable, testenv.Serve(t, func(ctx context.Context, ln net.Listener) error {
		return accept.Serve(ctx, ln, 8, func(ctx context.Context, near io.ReadWriteCloser) error {
			far, err := cable.Open(ctx, addr)
			if err != nil {
				return err
			}
			defer far.Close()
			delivered := tap{watch.NewHub("", nil)}
			cable.taps.Store(delivered, nil)
			defer cable.taps.Delete(delivered)
			go func() {
				_, _ = io.Copy(io.MultiWriter(near, delivered), far) // either end may hang up
				_ = near.Close()
			}()
			_, err = io.Copy(far, near)
			return err
		})
	})
}

// faultyStation is a flexStation with a cable in each link, whose settings must stay whole.
type faultyStation struct {
	*flexStation
	t                    *testing.T
	radioCable, ampCable tappedCable
}

func newFaultyStation(t *testing.T) *faultyStation {
	t.Helper()
	s := &faultyStation{flexStation: newFlexStation(t), t: t}
	s.radioCable, s.radioAddress = serveCable(t, testenv.Serve(t, s.radio.Serve))
	s.ampCable, s.ampAddress = serveCable(t, testenv.Serve(t, s.amp.Serve))
	return s
}

// keptSettings writes a settings file that must be unchanged when the test ends.
func keptSettings(t *testing.T, text string) string {
	t.Helper()
	path := writeSettings(t, text)
	t.Cleanup(func() {
		after, err := os.ReadFile(path)
		assert.NoError(t, err)
		assert.Equal(t, text, string(after))
		leftovers, _ := filepath.Glob(filepath.Join(filepath.Dir(path), ".save-*"))
		assert.Empty(t, leftovers)
	})
	return path
}

func (s *faultyStation) run() {
	s.t.Helper()
	cmd := program(s.t, "-config", keptSettings(s.t, s.settings("")))
	cmd.Path = cmp.Or(*prebuilt, cmd.Path)
	s.start(cmd)
}

// transmit keys down, and tries again until the program has its links and keys the amplifier.
func (s *faultyStation) transmit() {
	s.t.Helper()
	for start := time.Now(); !s.keyDown(); time.Sleep(100 * time.Millisecond) {
		s.keyUp()
		require.Less(s.t, time.Since(start), 20*time.Second, s.Output())
	}
}

// keys counts the key commands that were sent to the amplifier.
func (s *faultyStation) keys() int { return strings.Count(s.ampCable.Sent(), "^TX") }

// staysUnkeyed waits until the program has both links, as the radio shows by having the
// amplifier in operate, and checks that nothing was keyed since the given count.
func (s *faultyStation) staysUnkeyed(keys int) {
	s.t.Helper()
	s.awaitRadio(func(r flexsim.State) bool {
		amp, _ := r.Amplifier()
		return amp.Linked && amp.State != "" && amp.State != "STANDBY" && amp.State != "POWERUP"
	})
	assert.Never(s.t, func() bool { return s.amp.State().Keyed }, time.Second, 20*time.Millisecond)
	assert.Equal(s.t, keys, s.keys(), "key commands")
}

// worksAgain shows that the next transmission is keyed, and that SIGTERM ends it.
func (s *faultyStation) worksAgain() {
	s.t.Helper()
	s.keyUp()
	s.transmit()
	s.stopsCleanly()
}

func (s *faultyStation) stopsCleanly() {
	s.t.Helper()
	start, took := time.Now(), since(s.t)
	s.Signal(syscall.SIGTERM)
	assert.Zero(s.t, s.Wait())
	assert.Less(s.t, time.Since(start), 2*time.Second)
	took("exit")
	s.awaitUnkeyed()
}

// awaitDeadMan waits for a key that was asked for 15 s at most.
func awaitDeadMan(t *testing.T, keyed func() bool) {
	t.Helper()
	took := since(t)
	require.True(t, keyed())
	require.Eventually(t, func() bool { return !keyed() }, 17*time.Second, 50*time.Millisecond)
	took("unkeyed")
}

func killedWhileKeyed(t *testing.T) {
	s := newFaultyStation(t)
	s.run()
	s.transmit()
	s.Signal(os.Kill)
	s.Wait()
	keys := s.keys()
	s.run() // as a service manager would
	awaitDeadMan(t, func() bool { return s.amp.State().Keyed })
	s.staysUnkeyed(keys)
	s.worksAgain()
}

func killedWithARelayOn(t *testing.T) {
	s, relays := newFaultyStation(t), pigpiosim.New(pigpiosim.Config{})
	on := func() bool { return relays.State().Outputs["output1"] }
	key := fmt.Sprintf(`"type": "kpa1500", "key": "pigpio:%s/output1"`, testenv.Serve(t, relays.Serve))
	s.start(program(t, "-config", keptSettings(t, strings.Replace(s.settings(""), `"type": "kpa1500"`, key, 1))))
	for start := time.Now(); !on(); time.Sleep(100 * time.Millisecond) {
		require.Less(t, time.Since(start), 20*time.Second, s.Output())
		s.keyUp()
		s.keyDown()
	}
	s.Signal(os.Kill)
	s.Wait()
	awaitDeadMan(t, on)
}

func frozenWhileKeyed(t *testing.T) {
	s := newFaultyStation(t)
	s.run()
	s.transmit()
	s.Signal(syscall.SIGSTOP)
	awaitDeadMan(t, func() bool { return s.amp.State().Keyed })
	s.awaitRadio(func(r flexsim.State) bool { return r.Clients == 0 })
	keys := s.keys()
	s.Signal(syscall.SIGCONT)
	s.staysUnkeyed(keys)
	s.worksAgain()
}

// The request and its withdrawal both wait in the socket, and the thaw comes before any link times out.
func frozenThroughARequest(t *testing.T) {
	s := newFaultyStation(t)
	s.run()
	s.transmit()
	s.keyUp()
	s.Signal(syscall.SIGSTOP)
	var status syscall.WaitStatus
	_, err := syscall.Wait4(s.pid, &status, syscall.WUNTRACED, nil)
	require.NoError(t, err)
	keys, took := s.keys(), since(t)
	assert.False(t, s.keyDown())
	assert.False(t, s.radio.State().RF)
	took("refused by the radio")
	for delivered := range s.radioCable.taps.Range {
		testenv.Await(t, delivered.(tap).Watch, regexp.MustCompile(`(?s)preventing transmission.*state=UNKEY_REQUESTED`).MatchString)
	}
	s.Signal(syscall.SIGCONT)
	s.staysUnkeyed(keys)
	s.worksAgain()
}

// The adapter comes back as another device behind the same link, as in /dev/serial/by-id.
func serialPortVanishes(t *testing.T) {
	s := newFaultyStation(t)
	s.ampAddress = filepath.Join(t.TempDir(), "usb-Elecraft")
	plug := func() (unplug func()) {
		plugged, pull := context.WithCancel(t.Context())
		require.NoError(t, os.Symlink(testenv.ServePTY(t, func(_ context.Context, port io.ReadWriteCloser) error {
			return s.amp.ServeConn(plugged, port)
		}), s.ampAddress))
		return func() {
			require.NoError(t, os.Remove(s.ampAddress))
			pull()
		}
	}
	unplug := plug()
	s.run()
	s.transmit()
	took := since(t)
	unplug()
	s.awaitRadio(func(r flexsim.State) bool { return !r.RF })
	took("RF cut")
	s.Await(t, "cannot connect")
	took = since(t)
	plug()
	s.awaitUnkeyed()
	took("unkeyed from the port's return")
	s.staysUnkeyed(0)
	s.worksAgain()
}

func radioGoesSilent(t *testing.T) {
	s := newFaultyStation(t)
	s.run()
	s.transmit()
	took := since(t)
	s.radioCable.Silence(true)
	s.awaitUnkeyed()
	took("unkeyed")
	s.awaitRadio(func(r flexsim.State) bool { return len(r.Amplifiers) == 0 })
	keys, took := s.keys(), since(t)
	s.radioCable.Silence(false)
	s.Await(t, "(?s)bridge Running.*bridge Running")
	took("running from the radio's return")
	s.staysUnkeyed(keys)
	s.worksAgain()
}

func amplifierGoesSilent(t *testing.T) {
	s := newFaultyStation(t)
	s.run()
	s.transmit()
	took := since(t)
	s.ampCable.Silence(true)
	s.awaitRadio(func(r flexsim.State) bool { return !r.RF })
	took("RF cut")
	keys, took := s.keys(), since(t)
	s.ampCable.Silence(false)
	s.awaitUnkeyed()
	took("unkeyed from the amplifier's return")
	s.staysUnkeyed(keys)
	s.worksAgain()
}

func brokerRestarts(t *testing.T) {
	broker, s := testenv.StartMosquitto(t), newFaultyStation(t)
	s.Process = bridge(t, "-config", keptSettings(t, fmt.Sprintf(`{"listen": "127.0.0.1", "webSocketPort": 0, "discovery": "127.0.0.1:0",
		"xpa": {"httpPort": 0, "mdns": false, "mode": "mqtt"}, "mqtt": {"broker": %q},
		"devices": [{"type": "kpa1500", "address": %q, "key": "software"}]}`, broker.Addr, s.ampAddress)))
	s.Await(t, "amplifier in operate")
	broker.Subscribe("xpa125b/mode").Await(t, "mode mqtt")
	broker.Publish("xpa125b/setband", "40")
	testenv.Await(t, s.amp.Watch, func(a elecraftsim.State) bool { return a.Band == shack.Band40m })
	keyDown := func() {
		broker.Publish("xpa125b/setstate", "tx")
		testenv.Await(t, s.amp.Watch, func(a elecraftsim.State) bool { return a.Keyed })
	}
	keyDown()
	took := since(t)
	broker.Kill()
	s.awaitUnkeyed()
	took("unkeyed")

	// The program is held back until the new broker has a retained key-down for it.
	s.Signal(syscall.SIGSTOP)
	broker.Restart()
	broker.Publish("xpa125b/setstate", "tx", "-r")
	keys, took := s.keys(), since(t)
	s.Signal(syscall.SIGCONT)
	broker.Subscribe("xpa125b/band").Await(t, "band 40")
	took("publishing again")
	s.Await(t, "retained")
	assert.Equal(t, keys, s.keys())
	s.Await(t, "amplifier in operate")
	keyDown()
	s.stopsCleanly()
}

// No file can grow, and the log is /dev/full. A busy port gives the program something to save.
func diskIsFull(t *testing.T) {
	s := newFaultyStation(t)
	busy := fmt.Sprintf(`"webSocketPort": %d`, testenv.Listen(t).Addr().(*net.TCPAddr).Port)
	path := keptSettings(t, strings.Replace(s.settings(""), `"webSocketPort": 0`, busy, 1))
	for _, log := range []string{"", "2>/dev/full"} {
		cmd := program(t, "-config", path)
		cmd.Path, cmd.Args = "/bin/sh", append([]string{"sh", "-c", `ulimit -f 0; exec "$@" ` + log, "sh"}, cmd.Args...)
		if s.Process = testenv.Start(t, cmd); log == "" {
			s.Await(t, "the port was not saved")
		}
		s.worksAgain()
	}
}

// The pipe is full, or closed, before the program writes its first line.
func logIsStuck(t *testing.T, closed bool) {
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	defer reader.Close()
	defer writer.Close()
	require.NoError(t, writer.SetWriteDeadline(time.Now().Add(500*time.Millisecond)))
	_, err = writer.Write(make([]byte, 2<<20))
	require.ErrorIs(t, err, os.ErrDeadlineExceeded)
	if closed {
		require.NoError(t, reader.Close())
	}
	s := newFaultyStation(t)
	cmd := program(t, "-v", "-config", keptSettings(t, s.settings("")))
	cmd.Stdout, cmd.Stderr = writer, writer
	s.Process = testenv.Start(t, cmd)
	for range 100 { // enough traffic to fill the log's backlog too
		s.transmit()
		s.keyUp()
	}
	s.worksAgain()
}
