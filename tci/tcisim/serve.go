package tcisim

import (
	"context"
	"io"
	"net"
	"sync"

	"github.com/shackkit/shack/internal/accept"
)

// Serve serves up to 64 clients on ln until ctx ends, then closes them and ln,
// and returns nil.
func (s *Sim) Serve(ctx context.Context, ln net.Listener) error {
	if s.thetis() {
		ln = pickyListener{ln}
	}
	return s.server.Serve(ctx, ln)
}

// Open returns an in-memory connection to the radio, whatever the address.
func (s *Sim) Open(context.Context, string) (io.ReadWriteCloser, error) {
	return accept.Pipe(func(ctx context.Context, pipe io.ReadWriteCloser) error {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		ln := &oneListener{next: make(chan net.Conn, 1)}
		ln.next <- localConn{pipe.(net.Conn), cancel}
		return s.Serve(ctx, ln)
	}), nil
}

var loopback = &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)}

// localConn is a pipe that the access guard takes for loopback.
type localConn struct {
	net.Conn
	closed func()
}

func (localConn) RemoteAddr() net.Addr { return loopback }

func (c localConn) Close() error {
	defer c.closed()
	return c.Conn.Close()
}

// oneListener accepts a single connection.
type oneListener struct {
	next chan net.Conn
	once sync.Once
}

func (l *oneListener) Accept() (net.Conn, error) {
	if conn, open := <-l.next; open {
		return conn, nil
	}
	return nil, net.ErrClosed
}

func (l *oneListener) Close() error {
	l.once.Do(func() { close(l.next) })
	return nil
}

func (*oneListener) Addr() net.Addr { return loopback }
