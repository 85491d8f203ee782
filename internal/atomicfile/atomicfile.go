// Package atomicfile replaces files so that a crash or a power cut leaves
// either the old content or the new. Its entry point is [Write].
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// maxLinks limits a chain of symbolic links.
const maxLinks = 40

// Write replaces the file at path with data, and returns once it is on disk.
//
// An existing file keeps its mode and, where the system allows, its owner; a
// new one gets perm, less the umask. A symbolic link is followed and stays a
// link. A read-only file is refused with [fs.ErrPermission]. After an error the
// old file is whole and nothing else is left behind.
func Write(path string, data []byte, perm fs.FileMode) error {
	if err := write(path, data, perm); err != nil {
		return fmt.Errorf("save %s: %w", path, err)
	}
	return nil
}

func write(path string, data []byte, perm fs.FileMode) error {
	path, old, err := resolve(path)
	if err != nil {
		return err
	}
	if old != nil {
		if err := checkWritable(path, old); err != nil {
			return err
		}
		perm = 0o600 // private until it has the old file's owner and mode
	}
	dir := filepath.Dir(path)
	temp, err := os.OpenFile(filepath.Join(dir, ".save-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return fmt.Errorf("create a file in its folder: %w", cause(err))
	}
	err = fill(temp, data, old)
	if closeErr := temp.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = os.Rename(temp.Name(), path)
	}
	if err != nil {
		os.Remove(temp.Name())
		return cause(err)
	}
	syncDir(dir)
	return nil
}

// resolve follows symbolic links, even to a file that does not exist yet, for
// which the FileInfo is nil.
func resolve(path string) (string, fs.FileInfo, error) {
	for range maxLinks {
		// Split and +, unlike Dir and Join, leave a ".." after a link to the system's reading.
		dir, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			return "", nil, err
		}
		path = filepath.Join(dir, name)
		info, err := os.Lstat(path)
		if errors.Is(err, fs.ErrNotExist) {
			return path, nil, nil
		}
		if err != nil || info.Mode()&fs.ModeSymlink == 0 {
			return path, info, err
		}
		if path, err = os.Readlink(path); err != nil {
			return "", nil, err
		}
		if !filepath.IsAbs(path) {
			path = dir + string(filepath.Separator) + path
		}
	}
	return "", nil, errors.New("too many symbolic links")
}

// checkWritable is needed because a rename asks only for the folder's permission.
func checkWritable(path string, info fs.FileInfo) error {
	if !info.Mode().IsRegular() {
		return errors.New("not a regular file")
	}
	if info.Mode()&0o222 == 0 {
		return fmt.Errorf("the file is read-only: %w", fs.ErrPermission)
	}
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return cause(err)
	}
	return f.Close()
}

func fill(f *os.File, data []byte, old fs.FileInfo) error {
	if _, err := f.Write(data); err != nil {
		return err
	}
	if old != nil {
		keepOwner(f, old)
		// FAT, as on a Raspberry Pi's boot partition, has one mode for all files and refuses changes.
		if now, err := f.Stat(); err != nil || now.Mode() != old.Mode() {
			if err := f.Chmod(old.Mode()); err != nil {
				return err
			}
		}
	}
	return f.Sync()
}

// syncDir makes a rename durable. Windows and some network file systems cannot,
// and the file is replaced by now, so a failure is not reported.
func syncDir(dir string) {
	if f, err := os.Open(dir); err == nil {
		_ = f.Sync()
		f.Close()
	}
}

// cause drops the temporary file's name, which means nothing to a user.
func cause(err error) error {
	if inner := errors.Unwrap(err); inner != nil {
		return inner
	}
	return err
}
