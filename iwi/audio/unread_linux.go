package audio

import (
	"os"

	"golang.org/x/sys/unix"
)

// unread returns how many bytes wait in a FIFO, or 0 if that is unknown.
func unread(fifo *os.File) (n int) {
	if raw, err := fifo.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { n, _ = unix.IoctlGetInt(int(fd), unix.TIOCINQ) })
	}
	return n
}
