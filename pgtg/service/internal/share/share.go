// Package share lets other programs talk to an Elecraft device beside the
// station, in the device's own language: see [Port.Serve]. No byte of theirs
// reaches the device. A command is looked up, and the driver writes it anew.
package share

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"strings"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/task"
)

const (
	maxClients = 8
	maxCommand = 256
	// stuckAfter is how long a client may leave a reply untaken.
	stuckAfter  = 10 * time.Second
	logInterval = time.Second
)

var errForeign = errors.New("it sent an HTTP request or binary data")

// Port serves one device.
type Port struct {
	device Device
	do     func(context.Context, shack.Command) error
	log    *slog.Logger
	// Standby has a pace of its own, so that it waits behind nothing else.
	reads, settings, standby pace

	mu       sync.Mutex
	loggedAt time.Time
}

// New returns a port whose settings are carried out by do, the engine's Do.
func New(device Device, do func(context.Context, shack.Command) error, log *slog.Logger) *Port {
	return &Port{device: device, do: do, log: log, reads: newPace(), settings: newPace(), standby: newPace()}
}

// Serve serves clients on ln until ctx ends, then closes ln and returns nil.
func (p *Port) Serve(ctx context.Context, ln net.Listener) error {
	return accept.Serve(ctx, ln, maxClients, p.serveClient)
}

// serveClient takes one command at a time, so a flood waits in its own socket.
func (p *Port) serveClient(ctx context.Context, conn io.ReadWriteCloser) error {
	commands := bufio.NewScanner(conn)
	commands.Buffer(nil, maxCommand)
	commands.Split(p.split)
	for commands.Scan() && ctx.Err() == nil {
		text := strings.ToUpper(strings.TrimSpace(commands.Text()))
		reply, err := p.answer(ctx, text)
		if err != nil {
			p.warn("a command on the share port was not carried out", "command", text, "error", err)
			_ = task.Sleep(ctx, minRest) // the loop sees an ended context
		}
		if reply != "" {
			stuck := time.AfterFunc(stuckAfter, func() { _ = conn.Close() })
			_, err := io.WriteString(conn, reply)
			if stuck.Stop(); err != nil {
				return err
			}
		}
	}
	err := commands.Err()
	if errors.Is(err, errForeign) || errors.Is(err, bufio.ErrTooLong) {
		p.warn("a client of the share port was dropped", "error", err)
	}
	return err
}

// split cuts at semicolons. Any web page can make a browser send commands here,
// but only behind a slash, or the binary start of TLS.
func (p *Port) split(data []byte, _ bool) (advance int, command []byte, err error) {
	if p.device.bootLoader && len(data) > 0 && data[0] == 'P' && (len(data) == 1 || strings.IndexByte(";^P\r\n", data[1]) >= 0) {
		return 1, []byte("^ON1"), nil
	}
	command, _, whole := bytes.Cut(data, []byte(";"))
	switch {
	case bytes.ContainsFunc(command, func(r rune) bool { return r == '/' || r > '~' || r < ' ' && r != '\r' && r != '\n' }):
		return 0, nil, errForeign
	case !whole:
		return 0, nil, nil
	}
	return len(command) + 1, command, nil
}

// answer returns no reply to a setting or a refusal, as the devices give none.
func (p *Port) answer(ctx context.Context, text string) (reply string, err error) {
	if text == "" {
		if p.device.connected() {
			return ";", nil
		}
		return "", shack.ErrNotConnected
	}
	if command, isSetting := p.device.setting(text); isSetting {
		lane := p.settings
		if command.Standby {
			lane = p.standby
		}
		return "", lane.run(ctx, func() error { return p.do(ctx, command) })
	}
	err = p.reads.run(ctx, func() error {
		reply, err = p.device.Query(ctx, text)
		return err
	})
	if errors.Is(err, shack.ErrInvalid) {
		err = errNotShared
	}
	return reply, err
}

func (p *Port) warn(message string, args ...any) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if time.Since(p.loggedAt) >= logInterval {
		p.loggedAt = time.Now()
		p.log.Warn(message, args...)
	}
}
