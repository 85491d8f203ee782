package tci_test

import (
	"bufio"
	"context"
	"crypto/sha1"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/tci"
	"github.com/shackkit/shack/tci/tcisim"
)

const greeting = "protocol:ExpertSDR3,2.0;trx_count:1;vfo:0,0,14074000;modulation:0,usb;trx:0,false;start;ready;"

// script is a server that says only what a test makes it say. It shares no code
// with the package or its WebSocket library, and finds the key as Thetis does.
type script struct {
	client *tci.Client

	mu   sync.Mutex
	conn io.Writer
	got  []string
}

// play runs a client against a script, on a fake clock.
func play(t *testing.T, cfg tci.Config, test func(*testing.T, *script)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		s := &script{}
		cfg.Open = func(context.Context, string) (io.ReadWriteCloser, error) { return accept.Pipe(s.serve), nil }
		s.client = tci.New("radio", cfg)
		testenv.Go(t, s.client.Run)
		synctest.Wait()
		test(t, s)
	})
}

func (s *script) serve(_ context.Context, conn io.ReadWriteCloser) error {
	in, key := bufio.NewReader(conn), ""
	for line := ""; line != "\r\n"; {
		var err error
		if line, err = in.ReadString('\n'); err != nil {
			return err
		}
		if value, found := strings.CutPrefix(line, "Sec-WebSocket-Key: "); found {
			key = strings.TrimSpace(value)
		}
	}
	sum := sha1.Sum([]byte(key + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11"))
	fmt.Fprintf(conn, "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Accept: %s\r\n\r\n",
		base64.StdEncoding.EncodeToString(sum[:]))
	s.mu.Lock()
	s.conn = conn
	s.mu.Unlock()
	for {
		var head [6]byte
		if _, err := io.ReadFull(in, head[:]); err != nil {
			return err
		}
		payload := make([]byte, head[1]&0x7f)
		if _, err := io.ReadFull(in, payload); err != nil || head[0] == 0x88 {
			return err
		}
		for i := range payload {
			payload[i] ^= head[2+i%4]
		}
		s.mu.Lock()
		s.got = append(s.got, fmt.Sprintf("%s%s", map[byte]string{0x8a: "pong "}[head[0]], payload))
		s.mu.Unlock()
	}
}

func (s *script) frame(first byte, payload string) {
	frame := []byte{first, byte(len(payload))}
	if len(payload) > 0xffff {
		frame = binary.BigEndian.AppendUint64([]byte{first, 127}, uint64(len(payload)))
	} else if len(payload) > 125 {
		frame = binary.BigEndian.AppendUint16([]byte{first, 126}, uint16(len(payload)))
	}
	s.mu.Lock()
	conn := s.conn
	s.mu.Unlock()
	_, _ = conn.Write(append(frame, payload...))
	synctest.Wait()
}

func (s *script) say(messages ...string) {
	for _, text := range messages {
		s.frame(0x81, text)
	}
}

// heard returns what the client has sent since the last call.
func (s *script) heard() []string {
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	got := s.got
	s.got = nil
	return got
}

// pass lets time go by on the fake clock.
func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// begin starts a call, and returns a function that waits for its result.
func begin(call func() error) (result func() error) {
	done := make(chan error, 1)
	go func() { done <- call() }()
	synctest.Wait()
	return func() error { return <-done }
}

func lines(tb testing.TB, name string) []string {
	tb.Helper()
	return strings.Split(strings.TrimSpace(string(testenv.Wire(tb, "tci/"+name))), "\n")
}

func table(tb testing.TB, name string) (rows [][]string) {
	tb.Helper()
	for _, line := range lines(tb, name)[1:] {
		rows = append(rows, strings.Split(line, "\t"))
	}
	return rows
}

// bench is a running client on a cable to a simulator.
type bench struct {
	sim    *tcisim.Sim
	cable  *testenv.Cable
	client *tci.Client
	stop   func()
}

// onBoth runs a test against each kind of simulator, on a fake clock.
func onBoth(t *testing.T, cfg tcisim.Config, test func(*testing.T, bench)) {
	t.Helper()
	for name, program := range map[string]tcisim.Program{"Thetis": tcisim.Thetis, "ExpertSDR": tcisim.ExpertSDR} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				cfg.Program = program
				b := bench{sim: tcisim.New(cfg)}
				b.cable = testenv.NewCable(b.sim.Open)
				b.client = tci.New("radio", tci.Config{Open: b.cable.Open})
				t.Cleanup(func() { pass(2 * time.Second) }) // for the simulator's timers
				b.stop = testenv.Go(t, b.client.Run)
				synctest.Wait()
				require.True(t, b.client.State().Connected)
				test(t, b)
			})
		})
	}
}

func awaitUp(tb testing.TB, c *tci.Client) tci.State {
	tb.Helper()
	return testenv.Await(tb, c.Watch, func(s tci.State) bool { return s.Connected })
}
