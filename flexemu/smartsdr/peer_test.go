package smartsdr

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/testenv"
)

const (
	ownHandle Handle = 0x22E8213A

	slice20m = "S0|slice 0 in_use=1 RF_frequency=14.074000 client_handle=0x0000000A index_letter=A mode=USB txant=ANT1 tx=1 active=1 "
	idle     = "S0|interlock tx_client_handle=0x00000000 state=READY reason= source= tx_allowed=1 amplifier= "
	// noReply as a scripted reply leaves a command unanswered.
	noReply = "-"
)

var setUpCommands = []string{"info", "sub tx all", "sub amplifier all", "sub radio all", "sub slice all"}

func interlockLine(station Handle, state InterlockState) string {
	return fmt.Sprintf("S0|interlock tx_client_handle=%v state=%s reason=AMP:TG source=MIC tx_allowed=1 amplifier= ", station, state)
}

// peer is a scripted radio. It accepts every command that has no script.
type peer struct {
	mu      sync.Mutex
	conn    net.Conn
	scripts map[string][]string // by the start of a command: lines to send, then "code|body"
	mute    bool
	got     []string // all but pings
	pings   int
	dialled []string
	// fast, if set, may take a command before anything is allocated for it.
	fast func(conn net.Conn, frame []byte) bool
}

func newPeer() *peer {
	return &peer{scripts: map[string][]string{
		"info":             {`0|model="FLEX-6600",chassis_serial="1111",name="Den",callsign="N0CALL",software_ver=3.2.39.3374`},
		"sub slice all":    {slice20m, "0|"},
		"sub tx all":       {idle, "S0|transmit freq=14.074000 rfpower=35 tunepower=10 tx_antenna=ANT1", "0|"},
		"interlock create": {"0|000000F4"},
	}}
}

func (p *peer) locked(f func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	f()
}

func (p *peer) script(command string, lines ...string) {
	p.locked(func() { p.scripts[command] = lines })
}

func (p *peer) setMute(mute bool) { p.locked(func() { p.mute = mute }) }

// take returns the commands since the last call.
func (p *peer) take() (got []string) {
	p.locked(func() { got, p.got = p.got, nil })
	return got
}

func (p *peer) link() (conn net.Conn) {
	p.locked(func() { conn = p.conn })
	return conn
}

// say sends lines and lets the client take them in.
func (p *peer) say(lines ...string) {
	_, _ = io.WriteString(p.link(), strings.Join(lines, "\n")+"\n")
	synctest.Wait()
}

func (p *peer) hangUp() {
	_ = p.link().Close()
	synctest.Wait()
}

func (p *peer) open(_ context.Context, addr string) (io.ReadWriteCloser, error) {
	near, far := net.Pipe()
	p.locked(func() { p.dialled = append(p.dialled, addr) })
	go p.serve(far)
	return near, nil
}

func (p *peer) serve(conn net.Conn) {
	defer conn.Close()
	var mute bool
	p.locked(func() { p.conn, mute = conn, p.mute })
	if !mute {
		_, _ = fmt.Fprintf(conn, "V1.4.0.0\nH%X\nM10000001|Client connected from IP 192.0.2.1\n", uint32(ownHandle))
	}
	for frames := link.NewFrames(conn, "\n", MaxLine); ; {
		frame, err := frames.Next()
		if err != nil {
			return
		}
		if p.fast != nil && p.fast(conn, frame) {
			continue
		}
		seq, text, _ := bytes.Cut(bytes.TrimPrefix(frame, []byte("C")), []byte("|"))
		for _, line := range p.answer(string(seq), string(text)) {
			_, _ = io.WriteString(conn, line+"\n")
		}
	}
}

func (p *peer) answer(seq, text string) []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	if text == "ping" {
		p.pings++
	} else {
		p.got = append(p.got, text)
	}
	lines := []string{"0|"}
	for start, script := range p.scripts {
		if strings.HasPrefix(text, start) {
			lines = slices.Clone(script)
		}
	}
	last := len(lines) - 1
	if p.mute || lines[last] == noReply {
		return nil
	}
	lines[last] = "R" + seq + "|" + lines[last]
	return lines
}

// run starts a client of p inside a bubble, and forgets its set-up.
func (p *peer) run(t *testing.T, cfg Config) *Client {
	t.Helper()
	cfg.Open = p.open
	c := New("radio", cfg)
	testenv.Go(t, c.Run)
	synctest.Wait()
	require.True(t, c.State().Connected, "%v", c.State().Err)
	p.take()
	return c
}

// connected returns, inside a bubble, a radio and a client that has an interlock on it.
func connected(t *testing.T) (*peer, *Client) {
	t.Helper()
	p := newPeer()
	return p, p.run(t, Config{Interlock: &InterlockConfig{}})
}

// record collects states, and returns a function that hands them over.
func record(t *testing.T, c *Client) func() []State {
	t.Helper()
	var mu sync.Mutex
	var states []State
	go func() {
		for s, err := range c.Watch(t.Context()) {
			if err == nil {
				mu.Lock()
				states = append(states, s)
				mu.Unlock()
			}
		}
	}()
	synctest.Wait()
	return func() []State {
		synctest.Wait()
		mu.Lock()
		defer mu.Unlock()
		return slices.Clone(states)
	}
}

// changes lists one field of the states, with repeats merged.
func changes[T comparable](states []State, field func(State) T) (list []T) {
	for _, s := range states {
		list = append(list, field(s))
	}
	return slices.Compact(list)
}
