// Package peertest plays a radio's peers line by line, on the fake clock of
// [testing/synctest].
package peertest

import (
	"bufio"
	"context"
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shackkit/shack/internal/testenv"
)

// Pass lets time go by, and everything settle.
func Pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// Peer is one end of a connection. It reads all the time.
type Peer struct {
	io.ReadWriteCloser
	// Handle is a client's own, as in "0x22E8213A".
	Handle string

	mu     sync.Mutex
	lines  []string
	closed bool
}

// New starts to read conn, and closes it with the test.
func New(tb testing.TB, conn io.ReadWriteCloser) *Peer {
	tb.Helper()
	p := &Peer{ReadWriteCloser: conn}
	tb.Cleanup(func() { _ = conn.Close() })
	go func() {
		lines := bufio.NewScanner(conn)
		for more := true; more; {
			more = lines.Scan()
			p.mu.Lock()
			if p.closed = !more; more {
				p.lines = append(p.lines, lines.Text())
			}
			p.mu.Unlock()
		}
	}()
	return p
}

// Connect opens a connection to a radio and takes its greeting.
func Connect(tb testing.TB, open func(context.Context, string) (io.ReadWriteCloser, error)) *Peer {
	tb.Helper()
	conn, err := open(tb.Context(), "radio")
	if err != nil {
		tb.Fatal(err)
	}
	p := New(tb, conn)
	greeting := p.Take()
	if len(greeting) < 2 || greeting[0] != "V1.4.0.0" || len(greeting[1]) != len("H12345678") {
		tb.Fatalf("greeting %q", greeting)
	}
	p.Handle = "0x" + greeting[1][1:]
	return p
}

// Take returns the lines that have come since the last call.
func (p *Peer) Take() []string {
	synctest.Wait()
	p.mu.Lock()
	defer p.mu.Unlock()
	lines := p.lines
	p.lines = nil
	return lines
}

// Closed reports whether the connection has ended.
func (p *Peer) Closed() bool {
	synctest.Wait()
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.closed
}

// Say sends lines in one write, and takes what has come.
func (p *Peer) Say(lines ...string) []string {
	_, _ = io.WriteString(p, strings.Join(lines, "\n")+"\n") // a failure shows as no answer
	return p.Take()
}

// Ask sends a command and returns its reply without the number, as in "0|4".
func (p *Peer) Ask(command string) string {
	for _, line := range p.Say("C1|" + command) {
		if reply, found := strings.CutPrefix(line, "R1|"); found {
			return reply
		}
	}
	return "no reply"
}

// Devices stands for the devices that a radio dials back to.
type Devices struct {
	TB testing.TB

	mu    sync.Mutex
	peers map[string]*Peer
}

// Dial is the radio's dialler.
func (d *Devices) Dial(_ context.Context, addr string) (io.ReadWriteCloser, error) {
	ours, theirs := net.Pipe()
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.peers == nil {
		d.peers = map[string]*Peer{}
	}
	d.peers[addr] = New(d.TB, ours)
	return theirs, nil
}

// At returns the device's end of the latest connection to addr, or nil.
func (d *Devices) At(addr string) *Peer {
	synctest.Wait()
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.peers[addr]
}

// Row is one line of a recorded transcript.
type Row struct{ From, Line string }

// Transcript reads recorded traffic such as "flex/ptt-cycle.tsv".
func Transcript(tb testing.TB, name string) (rows []Row) {
	tb.Helper()
	for _, row := range strings.Split(strings.TrimSpace(string(testenv.Wire(tb, name))), "\n")[1:] {
		columns := strings.Split(row, "\t")
		rows = append(rows, Row{columns[1], columns[len(columns)-1]})
	}
	return rows
}

// Register replays a recorded registration. Each command must succeed, and each
// recorded reply must be matched, but for the text of "info".
func (p *Peer) Register(tb testing.TB, name string) (replies []string) {
	tb.Helper()
	var reply string
	for _, row := range Transcript(tb, name) {
		want, _, cut := strings.Cut(row.Line, `"`)
		if row.From != "radio" {
			lines := p.Say(row.Line)
			if len(lines) == 0 {
				tb.Fatalf("no reply to %q", row.Line)
			}
			reply = lines[len(lines)-1]
			replies = append(replies, reply)
			seq, _, _ := strings.Cut(row.Line[1:], "|")
			want, cut = "R"+seq+"|0|", true
		}
		if reply != want && (!cut || !strings.HasPrefix(reply, want)) {
			tb.Fatalf("at %q the reply is %q", row.Line, reply)
		}
	}
	return replies
}
