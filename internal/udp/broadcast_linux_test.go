package udp

import (
	"net"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
)

// outerNamespace is set for the child process, to the namespace of its parent.
const outerNamespace = "SHACK_TEST_OUTER_NETNS"

// isolated reports whether the test is in a network namespace of its own. If it
// is not, it has run the test in one.
func isolated(t *testing.T) bool {
	t.Helper()
	if os.Geteuid() != 0 {
		t.Skip("making a network namespace needs root")
	}
	here, err := os.Readlink("/proc/self/ns/net")
	if err != nil {
		t.Skip("no network namespaces: ", err)
	}
	if outer := os.Getenv(outerNamespace); outer != "" {
		require.NotEqual(t, outer, here)
		return true
	}
	testenv.Program(t, "ip")
	var out strings.Builder
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	child.Env, child.Stdout, child.Stderr = append(os.Environ(), outerNamespace+"="+here), &out, &out
	child.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
	if err := child.Start(); err != nil {
		t.Skip("cannot make a network namespace: ", err)
	}
	require.NoError(t, child.Wait(), &out)
	if !strings.Contains(out.String(), "--- PASS") {
		t.Skip(&out)
	}
	return false
}

func TestP11P12BroadcastOnEachInterfaceToASharedPort(t *testing.T) {
	if !isolated(t) {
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
