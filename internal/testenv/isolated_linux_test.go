package testenv

import (
	"net"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestIsolatedSeesOnlyItsOwnAddresses(t *testing.T) {
	if !Isolated(t, "address add 10.9.8.7/24 dev lo\n") {
		return
	}
	addrs, err := net.InterfaceAddrs()
	require.NoError(t, err)
	require.Len(t, addrs, 1)
	require.Equal(t, "10.9.8.7/24", addrs[0].String())
}
