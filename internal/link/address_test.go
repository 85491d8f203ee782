package link_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
)

func TestIsSerial(t *testing.T) {
	for addr, want := range map[string]bool{
		"/dev/ttyUSB0": true, "./port": true, "COM4": true, "com12": true, `\\.\COM12`: true,
		"COM": false, "compaq": false, "com4:6001": false, "tcp://com4": false, "ws://pi/x": false, "": false,
	} {
		assert.Equal(t, want, link.IsSerial(addr), addr)
	}
}

func TestHostPort(t *testing.T) {
	for addr, want := range map[string]string{
		"amp.lan": "amp.lan:1500", "amp.lan:23": "amp.lan:23", "tcp://amp.lan": "amp.lan:1500", "tcp://amp:23/": "amp:23",
		"::1": "[::1]:1500", "[::1]": "[::1]:1500", "[::1]:23": "[::1]:23", "fe80::1%eth0": "[fe80::1%eth0]:1500",
	} {
		got, err := link.HostPort(addr, 1500)
		require.NoError(t, err, addr)
		assert.Equal(t, want, got)
	}
	for _, addr := range []string{
		"", ":23", "amp:", "amp:0", "amp:65536", "amp:telnet", "my amp", "udp://amp", "tcp://", "COM4", "/dev/ttyS0",
		"amp::23", "amp:23:23",
	} {
		_, err := link.HostPort(addr, 1500)
		assert.ErrorIs(t, err, shack.ErrInvalid, addr)
	}
	_, err := link.HostPort("pi.lan", 0)
	assert.ErrorContains(t, err, "needs a port")
}

func FuzzHostPort(f *testing.F) {
	for _, seed := range []string{"amp", "tcp://amp:23/", "[::1]", "COM4", "a]b"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, addr string) {
		if first, err := link.HostPort(addr, 1500); err == nil {
			again, err := link.HostPort(first, 0)
			require.NoError(t, err)
			require.Equal(t, first, again)
		}
	})
}
