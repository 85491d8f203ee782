package testenv

import (
	"context"
	"io"
	"net"
	"sync"
)

// PipeListener is a listener in memory, for servers that are tested on a fake clock.
type PipeListener struct {
	conns  chan net.Conn
	closed chan struct{}
	once   sync.Once
}

// NewPipeListener returns an open listener.
func NewPipeListener() *PipeListener {
	return &PipeListener{conns: make(chan net.Conn), closed: make(chan struct{})}
}

// Accept waits for a Dial.
func (l *PipeListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

// Close refuses further connections.
func (l *PipeListener) Close() error {
	l.once.Do(func() { close(l.closed) })
	return nil
}

// Addr returns a made-up address.
func (l *PipeListener) Addr() net.Addr { return &net.UnixAddr{Name: "pipe", Net: "pipe"} }

// Dial connects to the listener. It fits [net/http.Transport.DialContext].
func (l *PipeListener) Dial(ctx context.Context, _, _ string) (net.Conn, error) {
	return l.DialFrom(ctx, nil)
}

// Open is Dial as a client's Config.Open.
func (l *PipeListener) Open(ctx context.Context, _ string) (io.ReadWriteCloser, error) {
	return l.DialFrom(ctx, nil)
}

// DialFrom is Dial from a peer with a made-up TCP address, unless that is nil.
func (l *PipeListener) DialFrom(ctx context.Context, peer *net.TCPAddr) (net.Conn, error) {
	client, server := net.Pipe()
	if peer != nil {
		server = posedConn{server, peer}
	}
	select {
	case l.conns <- server:
		return client, nil
	case <-l.closed:
		return nil, net.ErrClosed
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

type posedConn struct {
	net.Conn
	peer *net.TCPAddr
}

func (c posedConn) LocalAddr() net.Addr  { return &net.TCPAddr{IP: net.IPv6loopback} }
func (c posedConn) RemoteAddr() net.Addr { return c.peer }
