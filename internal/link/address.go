// Package link is what drivers share of a link: opening it, framing, judging
// its life by replies, and redialling. Serial ports are opened by package
// serialport, so that a network-only driver links no serial code.
package link

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/shackkit/shack"
)

const dialTimeout = 5 * time.Second

// Opener opens a byte stream to a device. It is the type of every Config.Open.
type Opener = func(ctx context.Context, addr string) (io.ReadWriteCloser, error)

// IsSerial reports whether addr names a serial port: a path, or COM and a number.
func IsSerial(addr string) bool {
	if len(addr) > 3 && strings.EqualFold(addr[:3], "COM") && strings.Trim(addr[3:], "0123456789") == "" {
		return true
	}
	return !strings.Contains(addr, "://") && strings.ContainsAny(addr, `/\`)
}

// HostPort turns host, host:port or tcp://host:port into host:port. With a
// defaultPort of 0 the address must name its port.
func HostPort(addr string, defaultPort int) (string, error) {
	rest := addr
	if after, found := strings.CutPrefix(addr, "tcp://"); found {
		rest = strings.TrimSuffix(after, "/")
	}
	host, port, err := net.SplitHostPort(rest)
	if err != nil {
		if defaultPort == 0 && !IsSerial(addr) {
			return "", fmt.Errorf("%w: address %q needs a port, as in host:6001", shack.ErrInvalid, addr)
		}
		host, port = strings.Trim(rest, "[]"), strconv.Itoa(defaultPort)
	}
	if !isHost(host) || IsSerial(addr) || strings.ContainsAny(rest, "/ ") {
		return "", fmt.Errorf("%w: address %q: want host, host:port or tcp://host:port", shack.ErrInvalid, addr)
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		return "", fmt.Errorf("%w: address %q: the port must be 1 to 65535", shack.ErrInvalid, addr)
	}
	return net.JoinHostPort(host, port), nil
}

// isHost refuses what no resolver would take, such as a doubled colon before the port.
func isHost(host string) bool {
	if _, err := netip.ParseAddr(host); err != nil && strings.Contains(host, ":") {
		return false
	}
	return host != "" && !strings.ContainsAny(host, "[]")
}

// TCP returns an opener for the addresses that [HostPort] reads.
func TCP(defaultPort int) Opener {
	return func(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
		hostPort, err := HostPort(addr, defaultPort)
		if err != nil {
			return nil, err
		}
		dialer := net.Dialer{Timeout: dialTimeout}
		return dialer.DialContext(ctx, "tcp", hostPort)
	}
}
