package access_test

import (
	"net"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/access"
)

// senders yields one datagram from each address, holding that address as text.
type senders struct {
	net.PacketConn
	left []string
}

func (s *senders) ReadFrom(p []byte) (int, net.Addr, error) {
	from := s.left[0]
	s.left = s.left[1:]
	return copy(p, from), &net.UDPAddr{IP: net.ParseIP(from)}, nil
}

func TestDatagramsFromPublicPeersAreDropped(t *testing.T) {
	conn := access.New(shack.Access{}, nil).PacketConn(&senders{left: []string{"203.0.113.9", "192.168.1.7"}})
	buf := make([]byte, 32)
	n, _, err := conn.ReadFrom(buf)
	require.NoError(t, err)
	assert.Equal(t, "192.168.1.7", string(buf[:n]))
}
