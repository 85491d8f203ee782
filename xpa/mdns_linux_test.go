package xpa_test

import (
	"context"
	"net"
	"net/netip"
	"os/exec"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/net/dns/dnsmessage"
	"golang.org/x/net/ipv4"

	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/xpa"
)

// askMDNS asks the group on one interface, and returns the address in the answer, if one comes.
func askMDNS(t *testing.T, iface, from, name string, tries int) string {
	t.Helper()
	conn, err := net.ListenPacket("udp4", from+":0")
	require.NoError(t, err)
	defer conn.Close()
	out, err := net.InterfaceByName(iface)
	require.NoError(t, err)
	require.NoError(t, ipv4.NewPacketConn(conn).SetMulticastInterface(out))
	query, err := (&dnsmessage.Message{Questions: []dnsmessage.Question{
		{Name: dnsmessage.MustNewName(name + "."), Type: dnsmessage.TypeA, Class: dnsmessage.ClassINET},
	}}).Pack()
	require.NoError(t, err)
	for range tries {
		_, err := conn.WriteTo(query, &net.UDPAddr{IP: net.IPv4(224, 0, 0, 251), Port: 5353})
		require.NoError(t, err)
		require.NoError(t, conn.SetReadDeadline(time.Now().Add(100*time.Millisecond)))
		packet := make([]byte, 1500)
		if n, _, err := conn.ReadFrom(packet); err == nil {
			var reply dnsmessage.Message
			require.NoError(t, reply.Unpack(packet[:n]))
			require.Equal(t, name+".", reply.Answers[0].Header.Name.String())
			return netip.AddrFrom4(reply.Answers[0].Body.(*dnsmessage.AResource).A).String()
		}
	}
	return ""
}

func TestMDNSInANamespace(t *testing.T) {
	t.Parallel()
	if !testenv.Isolated(t, `link set lo up
link add lan type veth peer name wan
link set lan up
link set wan up
address add 10.9.8.7/24 dev lan
address add 203.0.113.7/24 dev wan
`) {
		return
	}
	testenv.Go(t, func(ctx context.Context) error { return xpa.Advertise(ctx, xpa.AdvertiseConfig{}) })
	assert.Equal(t, "10.9.8.7", askMDNS(t, "lan", "10.9.8.7", "xpa125b.local", 200))
	assert.Empty(t, askMDNS(t, "lan", "10.9.8.7", "other.local", 2))
	assert.Empty(t, askMDNS(t, "wan", "203.0.113.7", "xpa125b.local", 2), "a public network gets no answer")

	require.NoError(t, exec.Command(testenv.Program(t, "ip"), "address", "flush", "dev", "wan").Run())
	require.NoError(t, exec.Command(testenv.Program(t, "ip"), "address", "add", "192.168.5.5/24", "dev", "wan").Run())
	assert.Equal(t, "192.168.5.5", askMDNS(t, "wan", "192.168.5.5", "xpa125b.local", 200), "a network that comes late")
}
