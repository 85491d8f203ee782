// Package udp is what discovery and wake-on-LAN share: listening on a port that
// other programs use too, sending on every interface, and remembering who was
// heard. It speaks IPv4 only, as the devices do.
package udp

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"syscall"
	"time"

	"github.com/shackkit/shack/internal/task"
)

const (
	// datagramLimit is the longest datagram that Receive passes on.
	datagramLimit = 16 << 10
	// retryPause follows a failed read, as Windows reports for an unreachable peer.
	retryPause = 50 * time.Millisecond
)

// Listen binds addr, such as ":4992", with address and port reuse. Every
// program that shares the port gets each broadcast, but only one of them gets
// a datagram that is sent to this host's own address.
func Listen(ctx context.Context, addr string) (net.PacketConn, error) {
	var config net.ListenConfig
	// With reuse on, Linux may choose a "free" port that another socket holds.
	if _, port, _ := net.SplitHostPort(addr); port != "0" && port != "" {
		config.Control = func(_, _ string, raw syscall.RawConn) error {
			var err error
			controlErr := raw.Control(func(fd uintptr) { err = allowReuse(fd) })
			return errors.Join(controlErr, err)
		}
	}
	conn, err := config.ListenPacket(ctx, "udp4", addr)
	if err != nil {
		return nil, fmt.Errorf("listening on UDP %s: %w", addr, err)
	}
	return conn, nil
}

// Receive calls handle for each datagram, whose data is valid during the call.
// When ctx ends it closes conn and returns nil.
func Receive(ctx context.Context, conn net.PacketConn, handle func(data []byte, from netip.Addr)) error {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	buf := make([]byte, datagramLimit+1)
	for {
		n, from, err := conn.ReadFrom(buf)
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, net.ErrClosed):
			return err
		case err != nil:
			_ = task.Sleep(ctx, retryPause) // the next read sees an ended context
		case n <= datagramLimit:
			handle(buf[:n], AddrPort(from).Addr())
		}
	}
}

// AddrPort returns the IP address and port of a TCP or UDP address, with IPv4
// in its plain form. For any other address the result is not valid.
func AddrPort(addr net.Addr) netip.AddrPort {
	ip, ok := addr.(interface{ AddrPort() netip.AddrPort })
	if !ok {
		return netip.AddrPort{}
	}
	return netip.AddrPortFrom(ip.AddrPort().Addr().Unmap(), ip.AddrPort().Port())
}
