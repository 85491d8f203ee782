package link_test

import (
	"context"
	"io"
	"net"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
)

var silent = logs.OrSilent(nil)

func pipe(t *testing.T, silence time.Duration) (conn *link.Conn, device net.Conn) {
	t.Helper()
	near, device := net.Pipe()
	conn = link.NewConn(near, silence, silent)
	t.Cleanup(func() { conn.Close() })
	return conn, device
}

func discard(r io.Reader) func() error {
	return func() error {
		_, err := io.Copy(io.Discard, r)
		return err
	}
}

func idle(ctx context.Context) error {
	<-ctx.Done()
	return ctx.Err()
}

// port is a stream that, like a serial port's descriptor, takes writes even
// after Close. It always has zeros to read.
type port struct{ writes int }

func (p *port) Read(b []byte) (int, error)  { return len(b), nil }
func (p *port) Write(b []byte) (int, error) { p.writes++; return len(b), nil }
func (p *port) Close() error                { return nil }

func TestLifeIsJudgedByRepliesNotBytes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		conn, device := pipe(t, 3*time.Second)
		start := time.Now()
		time.AfterFunc(2*time.Second, conn.Heard)
		go task.Every(t.Context(), 100*time.Millisecond, func() error { //nolint:errcheck // ends with the link
			_, err := device.Write([]byte("noise"))
			return err
		})
		err := conn.Serve(t.Context(), discard(conn), idle)
		require.ErrorIs(t, err, shack.ErrTimeout)
		require.ErrorIs(t, err, shack.ErrNotConnected)
		assert.Equal(t, 5*time.Second, time.Since(start))
	})
}

func TestAStuckWriteFailsEveryWriter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		conn, _ := pipe(t, 0)
		time.Sleep(2 * time.Hour)
		require.NoError(t, conn.Err())
		start := time.Now()
		var writers sync.WaitGroup
		for range 3 {
			writers.Go(func() {
				_, err := conn.Write([]byte("^RX;"))
				assert.ErrorIs(t, err, shack.ErrTimeout)
			})
		}
		writers.Wait()
		assert.Equal(t, time.Second, time.Since(start))
	})
}

func TestNothingIsWrittenAfterTheEnd(t *testing.T) {
	var stream port
	conn := link.NewConn(&stream, 0, silent)
	conn.Fail(io.ErrUnexpectedEOF)
	conn.Close()
	for range 50 {
		_, err := conn.Write([]byte("^TX;"))
		require.ErrorIs(t, err, io.ErrUnexpectedEOF)
	}
	assert.Zero(t, stream.writes)
}

func TestAHangUpIsNamed(t *testing.T) {
	conn, device := pipe(t, 0)
	device.Close()
	assert.EqualError(t, conn.Serve(t.Context(), discard(conn), idle), "not connected: the device closed the link")
}

func TestWorkCanUnkeyOnItsWayOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		conn, device := pipe(t, 0)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		go func() {
			assert.NoError(t, conn.Serve(ctx, discard(conn), func(ctx context.Context) error {
				<-ctx.Done()
				_, err := conn.Write([]byte("^RX;"))
				return err
			}))
		}()
		got, err := io.ReadAll(device)
		require.NoError(t, err)
		assert.Equal(t, "^RX;", string(got))
	})
}

func TestPanicsInServeBecomeErrors(t *testing.T) {
	conn, _ := pipe(t, 0)
	assert.ErrorIs(t, conn.Serve(t.Context(), func() error { panic("read") }, idle), task.ErrPanic)
	conn, _ = pipe(t, 0)
	assert.ErrorIs(t, conn.Serve(t.Context(), discard(conn), func(context.Context) error { panic("work") }), task.ErrPanic)
}

func TestConnAllocatesNothing(t *testing.T) {
	conn, buffer := link.NewConn(&port{}, time.Hour, silent), make([]byte, 8)
	defer conn.Close()
	assert.Zero(t, testing.AllocsPerRun(100, func() {
		_, _ = conn.Write(buffer)
		_, _ = conn.Read(buffer)
		conn.Heard()
	}))
}
