package udp

import "syscall"

// allowReuse needs one option: on Windows it covers the port too.
func allowReuse(fd uintptr) error {
	return syscall.SetsockoptInt(syscall.Handle(fd), syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1)
}
