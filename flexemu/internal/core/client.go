package core

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/udp"
)

const (
	// MaxClients is the limit on connections to one listener.
	MaxClients = 32
	// maxLine is the longest command in bytes. A longer one is skipped.
	maxLine = 4096
	// maxBacklog is how many lines may wait for a client before it is dropped.
	maxBacklog = 2048
	// A mirror reads burst lines of one client per burstWindow, so that no client
	// can fill the backlog of another.
	burst       = 100
	burstWindow = 100 * time.Millisecond

	keepAliveTimeout = 15 * time.Second
	// leaveTimeout is how long a client may take to read our last lines.
	leaveTimeout = 250 * time.Millisecond
)

var (
	errHTTP = errors.New("an HTTP request")
	errLeft = errors.New("the last line has been sent")
)

// client is one connection.
type client struct {
	handle      smartsdr.Handle
	peer, local netip.Addr // not valid unless the link is TCP
	outbox      *accept.Outbox
	hangUp      context.CancelFunc
	gone        <-chan struct{}
	registered  task.Signal

	// The core's lock guards the rest.
	topics    topic
	keepAlive *time.Timer
	amplifier *amplifier
	meters    []Meter
	// late is true for a client of a mirror that came during a transmission. It is
	// not told of that one, so that connecting never keys an amplifier.
	late bool
}

// Handle serves one client. It is an [accept.Handler].
func (c *Core) Handle(ctx context.Context, conn io.ReadWriteCloser) error {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	cl := &client{hangUp: hangUp, gone: ctx.Done(), registered: task.NewSignal()}
	cl.outbox = accept.NewOutbox(maxBacklog, func() {
		c.cfg.Logger.Warn("dropping a client that has stopped reading", "peer", cl.peer)
		hangUp()
	})
	if tcp, ok := conn.(net.Conn); ok {
		cl.peer, cl.local = udp.AddrPort(tcp.RemoteAddr()).Addr(), udp.AddrPort(tcp.LocalAddr()).Addr()
	}
	if !c.join(cl) {
		return nil
	}
	err := task.All(ctx,
		func(ctx context.Context) error { return cl.outbox.Drain(ctx, clientWriter{conn, c.cfg.Logger}) },
		func(ctx context.Context) error {
			err := task.Do(func() error { return c.read(ctx, cl, conn) })
			c.part(cl)
			if errors.Is(err, io.EOF) { // a script that has said all may still be reading
				cl.outbox.Send(nil)
				_ = task.Sleep(ctx, leaveTimeout) // cut short once all is sent
			}
			return err
		},
		func(ctx context.Context) error { return c.dialBack(ctx, cl) },
		func(ctx context.Context) error {
			<-ctx.Done()
			hangUp()
			_ = conn.Close() // ends a read or write that is stuck
			return nil
		})
	if errors.Is(err, errLeft) {
		return nil
	}
	return err
}

// clientWriter traces lines, and takes an empty one as the sign to hang up.
type clientWriter struct {
	io.Writer
	log *slog.Logger
}

func (w clientWriter) Write(line []byte) (int, error) {
	if len(line) == 0 {
		return 0, errLeft
	}
	n, err := w.Writer.Write(line)
	trace(w.log, "tx", line)
	return n, err
}

func trace(log *slog.Logger, direction string, line []byte) {
	if log.Enabled(context.Background(), slog.LevelDebug) {
		log.Debug(direction, "bytes", string(line))
	}
}

func (c *Core) join(cl *client) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.leaving {
		return false
	}
	if c.lastHandle++; c.lastHandle == Station {
		c.lastHandle++
	}
	cl.handle, cl.late = c.lastHandle, c.cfg.Mirror && c.underRF()
	c.clients = append(c.clients, cl)
	c.publish()
	cl.send(smartsdr.Line{Kind: smartsdr.KindVersion, Text: protocolVersion})
	cl.send(smartsdr.Line{Kind: smartsdr.KindHandle, Handle: cl.handle})
	if cl.peer.IsValid() {
		cl.send(smartsdr.Line{Kind: smartsdr.KindMessage, Code: smartsdr.CodeClientConnected, Text: "Client connected from IP " + cl.peer.String()})
	}
	c.tell(cl, c.cfg.Identity.status())
	c.tell(cl, interlockSettings)
	return true
}

// part frees all that the client created. A request that waited only for its
// interlock goes ahead.
func (c *Core) part(cl *client) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.clients = slices.DeleteFunc(c.clients, func(other *client) bool { return other == cl })
	c.interlocks = slices.DeleteFunc(c.interlocks, func(i *interlock) bool { return i.Owner == cl.handle })
	cl.setKeepAlive(false)
	c.publish()
	c.removeMeters(cl)
	c.removeAmplifier(cl)
	c.review()
}

func (c *Core) read(ctx context.Context, cl *client, conn io.Reader) error {
	frames := link.NewFrames(conn, "\r\n", maxLine)
	var windowStart time.Time
	for count := 0; ; count++ {
		if c.cfg.Mirror && count%burst == 0 {
			if wait := burstWindow - time.Since(windowStart); wait > 0 {
				if err := task.Sleep(ctx, wait); err != nil {
					return err
				}
			}
			windowStart = time.Now()
		}
		frame, err := frames.Next()
		if err != nil {
			return err
		}
		text := string(frame)
		line, err := smartsdr.ParseLine(text)
		switch {
		case err == nil && line.Kind == smartsdr.KindCommand:
			trace(c.cfg.Logger, "rx", frame)
			c.locked(func() {
				r := c.execute(cl, line.Text)
				cl.send(smartsdr.Line{Kind: smartsdr.KindReply, Seq: line.Seq, Code: r.code, Text: r.body})
			})
		case strings.HasSuffix(text, " HTTP/1.1"), strings.HasPrefix(text, "Host: "):
			return errHTTP // a web page could put commands in the body
		}
	}
}

func (cl *client) send(line smartsdr.Line) { cl.outbox.Send(line.Append(nil)) }

// tell sends status to one client, as the answer to something that it did.
func (c *Core) tell(cl *client, text string) { cl.outbox.Send(statusLine(c.cause(cl.handle), text)) }

// cause returns the handle for a status line. A mirror's is always 0.
func (c *Core) cause(h smartsdr.Handle) smartsdr.Handle {
	if c.cfg.Mirror {
		return 0
	}
	return h
}

func (cl *client) setKeepAlive(on bool) {
	if cl.keepAlive != nil {
		cl.keepAlive.Stop()
		cl.keepAlive = nil
	}
	if on {
		cl.keepAlive = time.AfterFunc(keepAliveTimeout, cl.hangUp)
	}
}

// Leave releases the key, gives the clients a moment to read that, and hangs up
// on them. The radio serves nobody afterwards.
func (c *Core) Leave() {
	var clients []*client
	c.locked(func() {
		c.leaving = true
		c.key.ptt = false
		c.setTune(0, false)
		c.rest()
		c.change(0, func(p *Panel) { p.OnAir = false })
		clients = slices.Clone(c.clients)
		for _, cl := range clients {
			cl.outbox.Send(nil)
		}
	})
	ctx, cancel := context.WithTimeout(context.Background(), leaveTimeout)
	defer cancel()
	for _, cl := range clients {
		select {
		case <-cl.gone:
		case <-ctx.Done():
			cl.hangUp()
		}
	}
}
