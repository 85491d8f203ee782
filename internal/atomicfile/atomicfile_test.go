//go:build unix

package atomicfile_test

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/shackkit/shack/internal/atomicfile"
)

func oldFile(t *testing.T, mode fs.FileMode) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "settings.json")
	require.NoError(t, os.WriteFile(path, []byte("old"), mode))
	require.NoError(t, os.Chmod(path, mode))
	return path
}

// assertAlone checks a file, and that its folder holds nothing else.
func assertAlone(t *testing.T, path, content string, mode fs.FileMode) {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, content, string(data))
	info, err := os.Lstat(path)
	require.NoError(t, err)
	assert.Equal(t, mode, info.Mode())
	entries, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}

func TestNewFileGetsPerm(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, atomicfile.Write("new.json", []byte("new"), 0o600))
	assertAlone(t, "new.json", "new", 0o600)
}

func TestModeIsKept(t *testing.T) {
	path := oldFile(t, 0o664)
	require.NoError(t, atomicfile.Write(path, []byte("new"), 0o600))
	assertAlone(t, path, "new", 0o664)
}

func TestOwnerIsKept(t *testing.T) {
	path := oldFile(t, 0o600)
	if err := os.Chown(path, 1234, 5678); err != nil {
		t.Skip("only root can give a file away")
	}
	require.NoError(t, atomicfile.Write(path, []byte("new"), 0o600))
	var stat syscall.Stat_t
	require.NoError(t, syscall.Stat(path, &stat))
	assert.Equal(t, []uint32{1234, 5678}, []uint32{stat.Uid, stat.Gid})
}

func TestLinksAreFollowed(t *testing.T) {
	path, link := oldFile(t, 0o640), filepath.Join(t.TempDir(), "link")
	relative, err := filepath.Rel(filepath.Dir(link), path)
	require.NoError(t, err)
	require.NoError(t, os.Symlink(relative, link))
	require.NoError(t, atomicfile.Write(link, []byte("new"), 0o600))
	assertAlone(t, path, "new", 0o640)

	require.NoError(t, os.Remove(path))
	require.NoError(t, atomicfile.Write(link, []byte("dangling"), 0o600))
	assertAlone(t, path, "dangling", 0o600)
}

func TestRefusals(t *testing.T) {
	path := oldFile(t, 0o444)
	require.ErrorIs(t, atomicfile.Write(path, nil, 0o600), fs.ErrPermission)
	assertAlone(t, path, "old", 0o444)

	dir := t.TempDir()
	assert.ErrorContains(t, atomicfile.Write(dir, nil, 0o600), "not a regular file")
	assert.ErrorIs(t, atomicfile.Write(filepath.Join(dir, "absent", "file"), nil, 0o600), fs.ErrNotExist)
	require.NoError(t, os.Symlink("loop", filepath.Join(dir, "loop")))
	assert.ErrorContains(t, atomicfile.Write(filepath.Join(dir, "loop"), nil, 0o600), "too many symbolic links")
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	path := oldFile(t, 0o600)
	var limit syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max}))
	err := atomicfile.Write(path, make([]byte, 2<<20), 0o600) // as on a full disk
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
	require.ErrorIs(t, err, syscall.EFBIG)
	assertAlone(t, path, "old", 0o600)
}

func TestReadersNeverSeeAPart(t *testing.T) {
	path := oldFile(t, 0o600)
	var group errgroup.Group
	for fill := range byte(8) {
		group.Go(func() error {
			err := atomicfile.Write(path, bytes.Repeat([]byte{fill}, 100_000), 0o600)
			data, _ := os.ReadFile(path)
			if assert.Len(t, data, 100_000) {
				assert.Equal(t, len(data), bytes.Count(data, data[:1]))
			}
			return err
		})
	}
	require.NoError(t, group.Wait())
}
