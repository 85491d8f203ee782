package access

import "net"

// PacketConn returns a socket that drops datagrams from refused peers.
func (g *Guard) PacketConn(conn net.PacketConn) net.PacketConn { return guardedPackets{conn, g} }

type guardedPackets struct {
	net.PacketConn
	guard *Guard
}

func (c guardedPackets) ReadFrom(p []byte) (int, net.Addr, error) {
	for {
		n, from, err := c.PacketConn.ReadFrom(p)
		if err != nil || c.guard.Admit(from) {
			return n, from, err
		}
	}
}
