//go:build unix && !solaris

package udp

import (
	"errors"

	"golang.org/x/sys/unix"
)

// allowReuse sets both options, since other programs set one or the other.
func allowReuse(fd uintptr) error {
	return errors.Join(
		unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_REUSEADDR, 1),
		unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_REUSEPORT, 1),
	)
}
