package pgtg

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"runtime"
	"strconv"
	"syscall"

	"github.com/shackkit/shack"
)

// lowestPort is where [Listen] stops counting down.
const lowestPort = 1024

// Listen listens on port or, while that is busy, on the next lower one, down to
// 1024. It also returns the port that it got. An empty host means every
// interface, and port 0 any free port.
func Listen(ctx context.Context, host string, port int) (net.Listener, int, error) {
	var config net.ListenConfig
	return countDown(port, func(port int) (net.Listener, error) {
		return config.Listen(ctx, "tcp", net.JoinHostPort(host, strconv.Itoa(port)))
	})
}

func countDown(first int, listen func(port int) (net.Listener, error)) (net.Listener, int, error) {
	if first < 0 || first > math.MaxUint16 {
		return nil, 0, fmt.Errorf("%w: port %d: want 0 to 65535", shack.ErrInvalid, first)
	}
	for port := first; ; port-- {
		ln, err := listen(port)
		switch {
		case err == nil:
			return ln, ln.Addr().(*net.TCPAddr).Port, nil
		case !isBusy(err, runtime.GOOS) || first <= lowestPort:
			return nil, 0, fmt.Errorf("cannot listen on port %d: %w", port, err)
		case port == lowestPort:
			return nil, 0, fmt.Errorf("every port from %d down to %d is busy: %w", first, port, err)
		}
	}
}

func isBusy(err error, goos string) bool {
	// Windows has numbers of its own, and denies access to a port that is
	// reserved or held exclusively.
	const wsaAccess, wsaAddrInUse = syscall.Errno(10013), syscall.Errno(10048)
	if goos == "windows" {
		return errors.Is(err, wsaAddrInUse) || errors.Is(err, wsaAccess)
	}
	return errors.Is(err, syscall.EADDRINUSE)
}
