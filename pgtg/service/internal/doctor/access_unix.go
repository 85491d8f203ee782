//go:build unix

package doctor

import (
	"io/fs"
	"syscall"
)

// mayUse tells whether this user could open path.
func mayUse(path string, write bool) error {
	mode := uint32(4) // R_OK
	if write {
		mode = 2 // W_OK
	}
	if err := syscall.Access(path, mode); err != nil {
		return &fs.PathError{Op: "access", Path: path, Err: err}
	}
	return nil
}
