package web

import (
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack/internal/access"
)

const (
	maxConns = 16384
	// Refused peers are let in only to be told why. They have a limit of their
	// own, so that they cannot crowd out the others.
	maxRefusedConns = 64
)

// listener limits its connections and remembers them until they are closed.
type listener struct {
	net.Listener
	guard           *access.Guard
	served, refused chan struct{} // an element for each open connection
	open            sync.Map      // of *conn
}

func newListener(ln net.Listener, guard *access.Guard) *listener {
	return &listener{
		Listener: ln, guard: guard,
		served: make(chan struct{}, maxConns), refused: make(chan struct{}, maxRefusedConns),
	}
}

func (l *listener) Accept() (net.Conn, error) {
	for {
		raw, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		slots := l.refused
		if l.guard.Admit(raw.RemoteAddr()) {
			slots = l.served
		}
		select {
		case slots <- struct{}{}:
			c := &conn{Conn: raw, owner: l, slots: slots}
			l.open.Store(c, nil)
			return c, nil
		default:
			_ = raw.Close() // the refusal
		}
	}
}

func (l *listener) closeAll() {
	for c := range l.open.Range {
		_ = c.(*conn).Close() // it may be closed already
	}
}

// conn fails a write that the peer leaves untaken, unless the handler has set a
// deadline of its own.
type conn struct {
	net.Conn
	owner       *listener
	slots       chan struct{}
	ownDeadline atomic.Bool
}

func (c *conn) Write(p []byte) (int, error) {
	if !c.ownDeadline.Load() {
		_ = c.Conn.SetWriteDeadline(time.Now().Add(writeTimeout)) // the write reports a dead connection
	}
	return c.Conn.Write(p)
}

func (c *conn) SetWriteDeadline(t time.Time) error {
	c.ownDeadline.Store(!t.IsZero())
	return c.Conn.SetWriteDeadline(t)
}

func (c *conn) SetDeadline(t time.Time) error {
	c.ownDeadline.Store(!t.IsZero())
	return c.Conn.SetDeadline(t)
}

// CloseWrite lets package http deliver a refusal to a peer that is still sending.
func (c *conn) CloseWrite() error {
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return nil
}

// SetWriteBuffer lets a handler that hijacks bound what the system holds for its peer.
func (c *conn) SetWriteBuffer(bytes int) error {
	if socket, ok := c.Conn.(interface{ SetWriteBuffer(int) error }); ok {
		return socket.SetWriteBuffer(bytes)
	}
	return nil
}

func (c *conn) Close() error {
	if _, wasOpen := c.owner.open.LoadAndDelete(c); wasOpen {
		<-c.slots
	}
	return c.Conn.Close()
}
