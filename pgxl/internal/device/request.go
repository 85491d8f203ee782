package device

import (
	"io"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/pgxl"
)

// Request is one command that awaits its answer.
type Request struct {
	pgxl.Line
	// Name is the command without its values: its words, then its first key and
	// "=", as in "status", "operate=" and "bypass set=".
	Name string
	// LocalIP is the address that the client dialled, or 0.0.0.0 if unknown.
	LocalIP netip.Addr

	client *client
}

// Reply answers with success, in one line for each body or else one empty line.
func (r *Request) Reply(bodies ...string) {
	if len(bodies) == 0 {
		bodies = []string{""}
	}
	for _, body := range bodies {
		r.client.send(pgxl.Line{Kind: pgxl.KindReply, Seq: r.Seq, Body: body})
	}
	r.client.release()
}

// ReplyStatus answers with a status line, as a tuner answers "status".
func (r *Request) ReplyStatus(body string) {
	r.client.send(pgxl.Line{Kind: pgxl.KindStatus, Seq: r.Seq, Body: body})
	r.client.release()
}

// Refuse answers with an error code.
func (r *Request) Refuse(code pgxl.Code) {
	r.client.send(pgxl.Line{Kind: pgxl.KindReply, Seq: r.Seq, Code: code})
	r.client.release()
}

// Ignore leaves the command unanswered.
func (r *Request) Ignore() { r.client.release() }

// Authorize records that the client has given the access code.
func (r *Request) Authorize() { r.client.authorized.Store(true) }

// Authorized reports whether the client has given the access code.
func (r *Request) Authorized() bool { return r.client.authorized.Load() }

// Choice returns the place among choices of the command's only value. If there
// is none, it refuses the request and returns false.
func (r *Request) Choice(choices ...string) (int, bool) {
	var values []string
	for _, value := range r.Fields() {
		values = append(values, value)
	}
	if len(values) == 1 && slices.Contains(choices, values[0]) {
		return slices.Index(choices, values[0]), true
	}
	r.Refuse(pgxl.CodeBadParameter)
	return 0, false
}

// client is one connection.
type client struct {
	outbox  *accept.Outbox
	log     *slog.Logger
	localIP netip.Addr
	holds   atomic.Int32 // one for the reader, and one for each unanswered request

	authorized atomic.Bool
}

func newClient(conn io.ReadWriteCloser, log *slog.Logger, drop func()) *client {
	c := &client{outbox: accept.NewOutbox(MaxUnread, drop), log: log, localIP: netip.IPv4Unspecified()}
	c.holds.Store(1)
	if socket, ok := conn.(net.Conn); ok {
		c.log = log.With("client", socket.RemoteAddr())
		if local, err := netip.ParseAddrPort(socket.LocalAddr().String()); err == nil {
			c.localIP = local.Addr().Unmap()
		}
	}
	return c
}

func (c *client) request(line pgxl.Line) *Request {
	name := line.Words()
	for key := range line.Fields() {
		name = append(name, key+"=")
		break
	}
	r := &Request{Line: line, Name: strings.Join(name, " "), LocalIP: c.localIP, client: c}
	if !strings.Contains(line.Body, "auth") && !strings.Contains(line.Body, "code=") { // these hold the access code
		c.log.Debug("Genius command", "line", line)
	}
	c.holds.Add(1)
	return r
}

func (c *client) send(line pgxl.Line) { c.outbox.Send([]byte(line.String() + "\n")) }

// release ends the connection, after what is queued, once nothing holds it.
func (c *client) release() {
	if c.holds.Add(-1) == 0 {
		c.outbox.End()
	}
}
