package flexemu_test

import (
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/flexemu"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/vita49"
)

const twoNetworks = `link set lo up
link add one type veth peer name two
address add 10.1.0.5/24 dev one
address add 10.2.0.5/24 dev two
link set one up
link set two up
`

func TestDefaultsOnEachInterface(t *testing.T) {
	if !testenv.Isolated(t, twoNetworks) {
		return
	}
	sockets := map[net.PacketConn]string{}
	for _, network := range []string{"10.1.0.", "10.2.0."} {
		for _, port := range []string{"4991", "4992"} { // the namespace is ours alone
			conn, err := net.ListenPacket("udp4", network+"255:"+port)
			require.NoError(t, err)
			sockets[conn] = network + "5:4992"
		}
	}
	radio := newSource()
	emu := flexemu.New(radio, flexemu.Config{})
	testenv.Go(t, emu.Run)
	buf := make([]byte, 2000)
	for conn, api := range sockets {
		require.NoError(t, conn.SetReadDeadline(time.Now().Add(time.Minute)))
		n, _, err := conn.ReadFrom(buf)
		require.NoError(t, err)
		a, err := vita49.ParseAnnouncement(buf[:n])
		require.NoError(t, err)
		assert.Equal(t, []string{api, "LOG4-YM00-0000-0001", "FLEX-6600", "In_Use"}, []string{a.Addr().String(), a.Serial, a.Model, a.Status})
		assert.Regexp(t, `^00-1C-2D(-[0-9A-F]{2}){3}$`, a.LicenseID)
		assert.Equal(t, 31, strings.Count(string(buf[28:n]), "="), "the keys of version 4 firmware")
		client, err := smartsdr.Dial(t.Context(), api, smartsdr.Config{})
		require.NoError(t, err)
		require.NoError(t, client.Close())
	}

	radio.connect(false)
	testenv.Await(t, emu.Watch, func(s flexemu.State) bool { return !s.Online })
	_, err := net.Dial("tcp", "10.1.0.5:4992")
	require.Error(t, err)
	for conn := range sockets {
		require.NoError(t, conn.Close())
	}
	conn, err := net.ListenPacket("udp4", "10.1.0.255:4992")
	require.NoError(t, err)
	require.NoError(t, conn.SetReadDeadline(time.Now().Add(1200*time.Millisecond)))
	_, _, err = conn.ReadFrom(buf)
	require.ErrorIs(t, err, os.ErrDeadlineExceeded, "a radio that is off is silent")

	radio.connect(true)
	assert.EqualValues(t, 4992, testenv.Await(t, emu.Watch, online).Addr.Port())
}
