package udp

import (
	"net"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
)

func TestP11P12BroadcastOnEachInterfaceToASharedPort(t *testing.T) {
	if !testenv.Isolated(t, "link set lo up") {
		return
	}
	const port = 4992 // the namespace is ours alone
	require.ErrorContains(t, Send(t.Context(), nil, []int{port}, localAddr), "no network interface")

	ip := exec.CommandContext(t.Context(), "ip", "-batch", "-")
	ip.Stdin = strings.NewReader(`link set lo up
link add one type veth peer name two
link add off type veth peer name off2
address add 10.1.0.5/24 dev one
address add 10.2.0.5/20 dev two
address add 10.3.0.5/32 dev two
address add 10.4.0.5/24 dev off
link set one up
link set two up
`)
	if out, err := ip.CombinedOutput(); err != nil {
		t.Skipf("cannot make interfaces: %s", out)
	}
	first, _ := listen(t, ":4992")
	second, _ := listen(t, ":4992")
	narrow, _ := listen(t, "10.2.15.255:4992")
	require.NoError(t, Send(t.Context(), nil, []int{port}, localAddr))
	assert.Equal(t, "10.2.0.5", read(t, narrow))
	for _, conn := range []net.PacketConn{first, second} {
		heard := map[string]bool{}
		for len(heard) < 2 { // a broadcast may also come back through the other end of the pair
			heard[read(t, conn)] = true
		}
		assert.Equal(t, map[string]bool{"10.1.0.5": true, "10.2.0.5": true}, heard)
	}
	networks, err := broadcastNetworks()
	require.NoError(t, err)
	assert.Len(t, networks, 2)
}
