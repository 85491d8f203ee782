//go:build !linux

package audio

import "os"

// unread returns 0: only Linux tells a FIFO's writer how much waits in it.
func unread(*os.File) int { return 0 }
