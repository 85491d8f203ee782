package serialport

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.bug.st/serial"
)

// adapter is a port with modem lines, which a pseudo-terminal lacks.
type adapter struct {
	io.ReadWriter
	lines
	inputs              serial.ModemStatusBits
	gone                error
	opens, closes, baud int
}

func (a *adapter) GetModemStatusBits() (*serial.ModemStatusBits, error) { return &a.inputs, a.gone }
func (a *adapter) SetMode(mode *serial.Mode) error                      { a.baud = mode.BaudRate; return nil }
func (a *adapter) ResetInputBuffer() error                              { return nil }
func (a *adapter) Close() error                                         { a.closes++; return nil }

func newAdapter() (*adapter, *registry) {
	a := &adapter{}
	return a, &registry{open: func(_ string, baud int) (device, error) {
		a.opens, a.baud = a.opens+1, baud
		return a, nil
	}}
}

func mustLine(t *testing.T, r *registry, signal Signal) *Line {
	t.Helper()
	line, err := r.line("COM3", signal)
	require.NoError(t, err)
	return line
}

func TestP13LinesAndDataShareOneOpen(t *testing.T) {
	a, ports := newAdapter()
	rts, dtr := mustLine(t, ports, RTS), mustLine(t, ports, DTR)
	require.NoError(t, rts.Set(true))
	for range 3 { // a silent device makes its driver redial
		stream, err := ports.stream("COM3", 38400)
		require.NoError(t, err)
		assert.Equal(t, 38400, a.baud)
		require.NoError(t, stream.Close())
	}
	assert.Equal(t, lines{rts: true}, a.lines)

	require.NoError(t, rts.Close())
	assert.False(t, a.rts, "a closed line is low although its port is open")
	require.ErrorIs(t, rts.Set(true), fs.ErrClosed)
	assert.Zero(t, a.closes)
	require.NoError(t, dtr.Close())
	assert.Equal(t, [2]int{1, 1}, [2]int{a.opens, a.closes})
}

func TestEachInputReadsItsOwnLine(t *testing.T) {
	a, ports := newAdapter()
	bits := map[Signal]serial.ModemStatusBits{CTS: {CTS: true}, DSR: {DSR: true}, DCD: {DCD: true}}
	for signal := range bits {
		line := mustLine(t, ports, signal)
		for raised := range bits {
			a.inputs = bits[raised]
			on, err := line.Get()
			require.NoError(t, err)
			assert.Equal(t, raised == signal, on, "%s with %s raised", signal, raised)
		}
	}
}

func TestP15OneFailureClosesThePortForAll(t *testing.T) {
	a, ports := newAdapter()
	rts, cts := mustLine(t, ports, RTS), mustLine(t, ports, CTS)
	require.NoError(t, rts.Set(true))
	a.gone = syscall.EIO
	_, err := cts.Get()
	require.ErrorIs(t, err, syscall.EIO)
	assert.Equal(t, 1, a.closes)
	assert.False(t, a.rts)

	a.gone = nil
	fresh := mustLine(t, ports, RTS)
	require.ErrorIs(t, rts.Set(true), syscall.EIO, "the old share cannot key the new open")
	require.NoError(t, rts.Close())
	require.NoError(t, fresh.Set(true))
	assert.Equal(t, [2]int{2, 1}, [2]int{a.opens, a.closes})
}

func TestASignalHasOneUserUnderAnyName(t *testing.T) {
	path := filepath.Join(t.TempDir(), "by-id")
	plugIn(t, path)
	target, err := os.Readlink(path)
	require.NoError(t, err)
	stream, err := Open(path, 9600)
	require.NoError(t, err)
	defer stream.Close()
	_, err = Open(target, 9600)
	assert.ErrorContains(t, err, "uses its data link already")
}

func TestAPortWithoutLinesKeepsItsDataLink(t *testing.T) {
	path := filepath.Join(t.TempDir(), "port")
	plugIn(t, path)
	stream, err := Open(path, 9600)
	require.NoError(t, err)
	defer stream.Close()
	_, err = OpenLine(path, RTS)
	require.ErrorIs(t, err, errors.ErrUnsupported)
	assert.ErrorContains(t, err, "has no RTS line")
	_, err = stream.Write([]byte("x"))
	assert.NoError(t, err)
}

func TestP14CloseEndsAReadOfAPortThatStaysOpen(t *testing.T) {
	path := filepath.Join(t.TempDir(), "port")
	device := plugIn(t, path)
	holder, err := system.acquire(path, CTS, idleBaud)
	require.NoError(t, err)
	defer holder.close()

	first, err := Open(path, 9600)
	require.NoError(t, err)
	ended := make(chan error)
	go func() {
		_, err := first.Read(make([]byte, 1))
		ended <- err
	}()
	require.NoError(t, first.Close())
	require.ErrorIs(t, <-ended, fs.ErrClosed)

	second, err := Open(path, 9600)
	require.NoError(t, err)
	defer second.Close()
	_, err = device.WriteString("ab")
	require.NoError(t, err)
	got := make([]byte, 2)
	_, err = io.ReadFull(second, got)
	require.NoError(t, err)
	assert.Equal(t, "ab", string(got))
}
