package service_test

import (
	"context"
	"io"
	"net"
	"sync"
	"testing"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/xpa/hermes/hermessim"
)

// hermesRadio is tuned only once it serves a client. It announces a frequency
// just once, and a client's link is up before the simulator has taken it on.
type hermesRadio struct {
	*hermessim.Sim
	t       *testing.T
	serving chan struct{}
	onRead  func()
}

func newHermes(t *testing.T) hermesRadio {
	t.Helper()
	serving := make(chan struct{})
	return hermesRadio{hermessim.New(hermessim.Config{}), t, serving, sync.OnceFunc(func() { close(serving) })}
}

func (r hermesRadio) SetFrequency(f shack.Frequency) {
	select {
	case <-r.serving:
		r.Sim.SetFrequency(f)
	case <-time.After(20 * time.Second):
		r.t.Error("the Hermes-Lite has no client")
	}
}

func (r hermesRadio) Serve(ctx context.Context, ln net.Listener) error {
	return r.Sim.Serve(ctx, hermesListener{ln, r.onRead})
}

func (r hermesRadio) ServeConn(ctx context.Context, conn io.ReadWriteCloser) error {
	return r.Sim.ServeConn(ctx, hermesLine{conn, r.onRead})
}

type hermesListener struct {
	net.Listener
	onRead func()
}

func (l hermesListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return hermesConn{conn, l.onRead}, nil
}

type hermesConn struct {
	net.Conn
	onRead func()
}

func (c hermesConn) Read(p []byte) (int, error) { return hermesLine{c.Conn, c.onRead}.Read(p) }

// hermesLine reports reads, which the simulator begins once it has taken a client on.
type hermesLine struct {
	io.ReadWriteCloser
	onRead func()
}

func (l hermesLine) Read(p []byte) (int, error) {
	l.onRead()
	return l.ReadWriteCloser.Read(p)
}
