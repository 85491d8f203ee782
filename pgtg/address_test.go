package pgtg

import (
	"net"
	"os"
	"runtime"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
)

func TestListenCountsDown(t *testing.T) {
	first, busy, err := Listen(t.Context(), "127.0.0.1", 0)
	require.NoError(t, err)
	defer first.Close()
	second, port, err := Listen(t.Context(), "127.0.0.1", busy)
	require.NoError(t, err)
	defer second.Close()
	assert.Less(t, port, busy)
	assert.Equal(t, port, second.Addr().(*net.TCPAddr).Port)
}

func TestListenGivesUp(t *testing.T) {
	_, inUse := net.Listen("tcp", testenv.Listen(t).Addr().String())
	require.True(t, isBusy(inUse, runtime.GOOS))
	for _, c := range []struct {
		first, tries int
		cause        error
		want         string
	}{
		{1026, 3, inUse, "every port from 1026 down to 1024 is busy"},
		{80, 1, inUse, "cannot listen on port 80"},
		{4990, 1, os.ErrPermission, "cannot listen on port 4990"},
		{65536, 0, shack.ErrInvalid, "port 65536"},
	} {
		tries := 0
		_, _, err := countDown(c.first, func(int) (net.Listener, error) {
			tries++
			return nil, c.cause
		})
		require.ErrorIs(t, err, c.cause)
		require.ErrorContains(t, err, c.want)
		assert.Equal(t, c.tries, tries)
	}
	assert.True(t, isBusy(os.NewSyscallError("bind", syscall.Errno(10048)), "windows"))
}

func TestClientAddresses(t *testing.T) {
	for addr, want := range map[string]string{
		"pi": "ws://pi:4990", "pi:4989": "ws://pi:4989", "ws://pi/": "ws://pi:4990", "wss://pi": "wss://pi:443",
		"fe80::1%eth0": "ws://[fe80::1%25eth0]:4990", "ws://pi/data": "", "": "", "http://pi": "",
	} {
		got, err := baseURL(addr)
		assert.Equal(t, want, got, addr)
		assert.Equal(t, want == "", err != nil, addr)
	}
}
