package serialport

import (
	"context"
	"io"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"

	"github.com/creack/pty"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/testenv"
)

type lines struct {
	rts, dtr bool
	rtsErr   error
}

func (l *lines) SetRTS(on bool) error { l.rts = on; return l.rtsErr }
func (l *lines) SetDTR(on bool) error { l.dtr = on; return nil }

func TestBothLinesAreLowered(t *testing.T) {
	for fault, want := range map[error]error{nil: nil, syscall.ENOTTY: nil, syscall.EIO: syscall.EIO} {
		port := lines{rts: true, dtr: true, rtsErr: fault}
		assert.ErrorIs(t, lowerLines(&port), want)
		assert.False(t, port.rts || port.dtr)
	}
}

func echo(_ context.Context, conn io.ReadWriteCloser) error {
	_, err := io.Copy(conn, conn)
	return err
}

func TestEveryByteCrossesBothKindsOfLink(t *testing.T) {
	sent := make([]byte, 256)
	for i := range sent {
		sent[i] = byte(i)
	}
	for _, addr := range []string{
		testenv.Serve(t, func(ctx context.Context, ln net.Listener) error { return accept.Serve(ctx, ln, 1, echo) }),
		testenv.ServePTY(t, func(ctx context.Context, conn io.ReadWriteCloser) error { return accept.One(ctx, conn, echo) }),
	} {
		port, err := Opener(38400, 0)(t.Context(), addr)
		require.NoError(t, err)
		_, err = port.Write(sent)
		require.NoError(t, err)
		got := make([]byte, len(sent))
		_, err = io.ReadFull(port, got)
		require.NoError(t, err)
		assert.Equal(t, sent, got)
		require.NoError(t, port.Close())
	}
}

// plugIn points path at a new pseudo-terminal, as udev does for an adapter.
func plugIn(t *testing.T, path string) (device *os.File) {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("pseudo-terminal tests need Linux")
	}
	device, port, err := pty.Open()
	require.NoError(t, err)
	t.Cleanup(func() {
		device.Close()
		port.Close()
	})
	os.Remove(path)
	require.NoError(t, os.Symlink(port.Name(), path))
	return device
}

func TestAReplugFailsTheReadAndTheLinkIsFollowedAnew(t *testing.T) {
	path := filepath.Join(t.TempDir(), "usb-adapter")
	for _, greeting := range []string{"1", "2"} {
		device := plugIn(t, path)
		port, err := Open(path, 38400)
		require.NoError(t, err)
		defer port.Close()
		_, err = device.WriteString(greeting)
		require.NoError(t, err)
		got := make([]byte, 1)
		_, err = io.ReadFull(port, got)
		require.NoError(t, err)
		assert.Equal(t, greeting, string(got))

		device.Close()
		_, err = port.Read(got)
		require.Error(t, err)
	}
}

func TestCloseEndsABlockedRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "port")
	plugIn(t, path)
	port, err := Open(path, 38400)
	require.NoError(t, err)
	go port.Close()
	_, err = port.Read(make([]byte, 1))
	assert.Error(t, err)
}

func TestAnAbsentPortIsNamed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ttyUSB9")
	port, err := Opener(38400, 0)(t.Context(), path)
	require.ErrorContains(t, err, path)
	assert.Nil(t, port)
	if runtime.GOOS != "windows" {
		assert.ErrorIs(t, err, fs.ErrNotExist)
	}
}
