package vita49

import (
	"context"
	"net"
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
)

// fromAfar is a socket in memory whose datagrams seem to come from a public address.
type fromAfar struct {
	net.PacketConn
	pipe net.Conn
}

func (c fromAfar) LocalAddr() net.Addr { return &net.UDPAddr{} }

func (c fromAfar) Close() error { return c.pipe.Close() }

func (c fromAfar) ReadFrom(p []byte) (int, net.Addr, error) {
	n, err := c.pipe.Read(p)
	return n, &net.UDPAddr{IP: net.IPv4(203, 0, 113, 7)}, err
}

func TestAFinderHearsAPublicPeerOnlyIfItIsAllowed(t *testing.T) {
	for radios, allow := range [][]netip.Prefix{nil, {netip.MustParsePrefix("203.0.113.0/24")}} {
		synctest.Test(t, func(t *testing.T) {
			near, far := net.Pipe()
			finder := NewFinder(FinderConfig{Access: shack.Access{Allow: allow}})
			testenv.Go(t, func(ctx context.Context) error { return finder.Serve(ctx, fromAfar{pipe: near}) })
			_, err := far.Write(marshal(t, Announcement{Serial: "1"}.Packet(0, time.Now())))
			assert.NoError(t, err)
			synctest.Wait()
			assert.Len(t, finder.State().Radios, radios)
		})
	}
}
