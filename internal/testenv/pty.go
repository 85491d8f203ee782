package testenv

import (
	"context"
	"io"
	"os"
	"runtime"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/term"
)

// ServePTY runs a simulator's ServeConn behind a raw pseudo-terminal and returns
// the path that a driver opens as its serial port. It closes with the test.
func ServePTY(tb testing.TB, serve func(ctx context.Context, conn io.ReadWriteCloser) error) string {
	tb.Helper()
	if runtime.GOOS != "linux" {
		tb.Skip("pseudo-terminal tests need Linux")
	}
	device, port, err := pty.Open()
	if err != nil {
		tb.Fatal(err)
	}
	if _, err := term.MakeRaw(int(port.Fd())); err != nil {
		tb.Fatal(err)
	}
	// Holding the port open lets a driver close and reopen it.
	conn := terminal{device, port}
	Go(tb, func(ctx context.Context) error {
		context.AfterFunc(ctx, func() { _ = conn.Close() }) // a test that ends early must not wait for a read
		return serve(ctx, conn)
	})
	return port.Name()
}

// terminal is the device's end. Closing the port as well ends a blocked read.
type terminal struct {
	*os.File
	port *os.File
}

func (t terminal) Close() error {
	_ = t.port.Close() // it may be closed already
	return t.File.Close()
}
