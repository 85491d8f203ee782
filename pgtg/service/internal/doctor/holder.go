package doctor

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/shackkit/shack/internal/link"
)

// heldElsewhere names the program that has a serial port open, where /proc shows
// it. Opening the port would not always tell: root passes its lock, and would then
// drop a running station's key line.
func heldElsewhere(port string) (_ Verdict, taken bool) {
	if !link.IsSerial(port) {
		return Verdict{}, false
	}
	device, err := filepath.EvalSymlinks(port)
	if info, statErr := os.Stat(port); err != nil || statErr != nil || info.Mode()&fs.ModeCharDevice == 0 {
		return Verdict{}, false
	}
	processes, _ := filepath.Glob("/proc/[0-9]*") // the pattern is sound
	for _, dir := range processes {
		pid := filepath.Base(dir)
		if pid == strconv.Itoa(os.Getpid()) {
			continue
		}
		files := openFiles(dir)
		// One that makes a virtual port, as socat does, holds both its ends.
		virtual := strings.HasPrefix(device, "/dev/pts/") && slices.ContainsFunc(files, func(file string) bool { return filepath.Base(file) == "ptmx" })
		if slices.Contains(files, device) && !virtual {
			name, _ := os.ReadFile(filepath.Join(dir, "comm")) // it may just have ended
			return Verdict{Busy, fmt.Sprintf("%s (process %s) has the port open", strings.TrimSpace(string(name)), pid), busyAdvice}, true
		}
	}
	return Verdict{}, false
}

// openFiles returns those of a process that this user may see.
func openFiles(process string) (files []string) {
	entries, _ := os.ReadDir(filepath.Join(process, "fd"))
	for _, entry := range entries {
		if file, err := os.Readlink(filepath.Join(process, "fd", entry.Name())); err == nil {
			files = append(files, file)
		}
	}
	return files
}
