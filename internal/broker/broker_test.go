package broker

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
)

func TestURL(t *testing.T) {
	for addr, want := range map[string]string{
		"pi.lan": "tcp://pi.lan:1883", "pi.lan:1884": "tcp://pi.lan:1884", "mqtts://pi.lan": "mqtts://pi.lan:8883",
		"ws://pi.lan:9001/mqtt": "ws://pi.lan:9001/mqtt", "tcp://[::1]:1/": "tcp://[::1]:1",
	} {
		got, err := URL(addr)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
	for _, addr := range []string{"", "http://pi.lan:80", "tcp://pi.lan/x", "pi.lan:0", "tcp://me:s3cret@pi.lan"} {
		_, err := URL(addr)
		require.ErrorIs(t, err, shack.ErrInvalid, addr)
		require.NotContains(t, err.Error(), "s3cret")
	}
}

func FuzzURL(f *testing.F) {
	f.Add("pi.lan")
	f.Add("wss://[::1]:9001/mqtt")
	f.Fuzz(func(t *testing.T, addr string) {
		if url, err := URL(addr); err == nil {
			_, err := URL(url)
			require.NoError(t, err)
		}
	})
}
