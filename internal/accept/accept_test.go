package accept_test

import (
	"context"
	"io"
	"net"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/testenv"
)

// listener hands out in-memory connections, and an error for each nil one.
type listener struct {
	net.Listener
	conns  chan net.Conn
	closed chan struct{}
}

func listen() *listener { return &listener{conns: make(chan net.Conn, 1), closed: make(chan struct{})} }

func (l *listener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		if conn == nil {
			return nil, syscall.EMFILE
		}
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *listener) Close() error {
	close(l.closed)
	return nil
}

func (l *listener) dial() net.Conn {
	client, server := net.Pipe()
	l.conns <- server
	return client
}

func echo(_ context.Context, conn io.ReadWriteCloser) error {
	_, err := io.Copy(conn, conn)
	return err
}

func echoes(conn io.ReadWriter) bool {
	got := make([]byte, 1)
	if _, err := conn.Write([]byte("x")); err == nil {
		_, _ = conn.Read(got)
	}
	return got[0] == 'x'
}

func TestLimitAndShutdown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ln := listen()
		var live atomic.Int32
		stop := testenv.Go(t, func(ctx context.Context) error {
			return accept.Serve(ctx, ln, 2, func(ctx context.Context, conn io.ReadWriteCloser) error {
				live.Add(1)
				defer live.Add(-1)
				_ = echo(ctx, conn)
				return io.ErrUnexpectedEOF
			})
		})
		ln.conns <- nil
		first, second := ln.dial(), ln.dial()
		require.True(t, echoes(first) && echoes(second), "a failed accept is survived")
		assert.False(t, echoes(ln.dial()), "past the limit")

		first.Close()
		synctest.Wait()
		assert.True(t, echoes(ln.dial()), "a handler's error frees its place")

		stop()
		assert.Zero(t, live.Load())
		assert.False(t, echoes(second))
	})
}

func TestServeReportsAPanic(t *testing.T) {
	ln := listen()
	client := ln.dial()
	err := accept.Serve(t.Context(), ln, 1, func(context.Context, io.ReadWriteCloser) error { panic("oops") })
	require.ErrorIs(t, err, task.ErrPanic)
	assert.False(t, echoes(client))
}

func TestServeReportsALostListener(t *testing.T) {
	ln := testenv.Listen(t)
	ln.Close()
	assert.ErrorIs(t, accept.Serve(t.Context(), ln, 1, echo), net.ErrClosed)
}

func TestOneHidesOnlyAHangUp(t *testing.T) {
	for result, want := range map[error]error{io.EOF: nil, shack.ErrLagged: shack.ErrLagged} {
		client, server := net.Pipe()
		assert.Equal(t, want, accept.One(t.Context(), server, func(context.Context, io.ReadWriteCloser) error { return result }))
		assert.False(t, echoes(client))
	}
}

func TestPipeEndsWithItsClient(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // which fails if the handler lingers
		client := accept.Pipe(echo)
		assert.True(t, echoes(client))
		client.Close()
	})
}
