package doctor

import (
	"context"
	"errors"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// Listen tries a TCP port of ours. If the service moves on to another port when
// this one is busy, fallback says what follows from that.
func Listen(ctx context.Context, host string, port int, fallback string) Verdict {
	ln, err := new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(host, strconv.Itoa(port)))
	switch {
	case err == nil:
		_ = ln.Close() // nothing was sent
		return Fine("free")
	case errors.Is(err, syscall.EADDRINUSE), errors.Is(err, winAddrInUse):
		return Verdict{Busy, err.Error(), strings.TrimSpace(
			"Another program listens there, perhaps a running bridge. Stop it, or choose another port. " + fallback)}
	case errors.Is(err, fs.ErrPermission), errors.Is(err, winForbidden):
		return Verdict{NoPermission, err.Error(),
			"Choose a port above 1023, or on Linux allow it once with: sudo setcap cap_net_bind_service=+ep " + os.Args[0]}
	}
	return Verdict{Missing, err.Error(), `Set "listen" to an address of this machine, or leave it out.`}
}

// Untouched looks at a port, pin or file that opening would switch, without
// opening it. Its name is a path, behind a scheme such as "pwm:" or "file:".
func Untouched(name string, write bool) Verdict {
	scheme, path, _ := strings.Cut(name, ":")
	if scheme == "pwm" {
		file := filepath.Join(path, "duty_cycle")
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) { // the service exports it
			file = filepath.Join(path, "..", "export")
		}
		path = file
	}
	if err := mayUse(path, write); err != nil {
		return Explain(err, name)
	}
	return Fine("there and permitted; not opened")
}

// Program looks for a command that would run in dir, and does not run it.
func Program(name, dir string) Verdict {
	if filepath.Base(name) != name && !filepath.IsAbs(name) {
		name = dir + string(filepath.Separator) + name
	}
	path, err := exec.LookPath(name)
	if err != nil {
		return Verdict{Missing, err.Error(), "Install the program, or give its whole path. arecord and aplay are in the package alsa-utils."}
	}
	return Fine("found at %s; not run", path)
}
