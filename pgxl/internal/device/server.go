// Package device is the device's end of the Genius protocol: a server for
// several clients, and the status lines that it sends.
package device

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"sync"
	"time"

	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/pgxl"
)

const (
	// MaxClients is how many connections are served at once.
	MaxClients = 64
	// MaxUnread is how many lines a client may leave unread before it is dropped.
	MaxUnread = 1024
	// linger is how long a client that has finished sending gets to read its answers.
	linger = 10 * time.Second
)

var errBrowser = errors.New("an HTTP request on a Genius port")

// Server greets clients, hands their commands to a handler and pushes state. It
// never waits for a client.
type Server struct {
	greeting pgxl.Line
	handle   func(*Request)
	log      *slog.Logger

	mu      sync.Mutex
	clients map[*client]struct{}
	state   pgxl.Line // the last one published
}

// NewServer returns a server that greets with the firmware version. A client's
// commands reach handle in order. It must not block, and must answer each
// request once, then or later.
func NewServer(version string, handle func(*Request), log *slog.Logger) *Server {
	return &Server{
		greeting: pgxl.Line{Kind: pgxl.KindGreeting, Body: version},
		handle:   handle, log: log, clients: map[*client]struct{}{},
	}
}

// Serve takes connections until ctx ends, then closes ln and returns nil.
func (s *Server) Serve(ctx context.Context, ln net.Listener) error {
	return accept.Serve(ctx, ln, MaxClients, s.ServeConn)
}

// ServeConn serves one client, and closes conn.
func (s *Server) ServeConn(ctx context.Context, conn io.ReadWriteCloser) error {
	ctx, drop := context.WithCancel(ctx)
	defer drop()
	c := newClient(conn, s.log, drop)
	s.join(c)
	defer s.leave(c)
	err := task.All(ctx,
		func(ctx context.Context) error {
			<-ctx.Done()
			_ = conn.Close() // it only frees the reader and the writer
			return nil
		},
		func(ctx context.Context) error { return c.outbox.Drain(ctx, conn) },
		func(ctx context.Context) error {
			if err := s.read(c, conn); !errors.Is(err, io.EOF) {
				return err
			}
			c.release()
			_ = task.Sleep(ctx, linger) // cut short once the last answer is written
			return io.EOF
		})
	c.log.Debug("Genius client left", "cause", err)
	return err
}

func (s *Server) read(c *client, conn io.Reader) error {
	frames := link.NewFrames(conn, "\r\n", pgxl.MaxLine)
	for {
		frame, err := frames.Next()
		if err != nil {
			return err
		}
		// Any web page can make a browser post a command here, but not without this header.
		if len(frame) >= 5 && bytes.EqualFold(frame[:5], []byte("Host:")) {
			c.log.Warn("Genius client dropped", "cause", errBrowser)
			return errBrowser
		}
		if line, err := pgxl.ParseLine(string(frame)); err == nil && line.Kind == pgxl.KindCommand {
			s.handle(c.request(line))
		}
	}
}

func (s *Server) join(c *client) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clients[c] = struct{}{}
	c.send(s.greeting)
	if s.state.Body != "" {
		c.send(s.state)
	}
}

func (s *Server) leave(c *client) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.clients, c)
}

// Publish pushes a status body to every client if it differs from the last.
// Later clients get it after the greeting.
func (s *Server) Publish(body string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if body != s.state.Body {
		s.state = pgxl.Line{Kind: pgxl.KindStatus, Body: body}
		for c := range s.clients {
			c.send(s.state)
		}
	}
}

// Alert shows text to every client. An empty one clears the last.
func (s *Server) Alert(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for c := range s.clients {
		c.send(pgxl.Line{Kind: pgxl.KindAlert, Body: text})
	}
}
