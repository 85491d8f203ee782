// Package daemon makes a program a system service under systemd, launchd, the
// Windows service manager and others. [Install] and [Uninstall] register it, and
// [Run] is the program's side of the bargain.
package daemon

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"unicode"

	"github.com/kardianos/service"

	"github.com/shackkit/shack"
)

// Config describes a service. The zero value works.
type Config struct {
	// Name is the service's name on the system; empty means "shack-bridge".
	Name string
	// Args are the program's arguments. Paths in them must be absolute.
	Args []string
	// User is the account that runs it; empty means root, or LocalSystem.
	User string
}

func (c Config) name() string { return cmp.Or(c.Name, "shack-bridge") }

// The ways to the system, which tests replace.
var (
	newService = service.New
	executable = os.Executable
	platform   = service.Platform
	managed    = func() bool { return runtime.GOOS == "windows" && !service.Interactive() }
)

// Install registers the running program to start at boot and after a failure,
// and starts it. It needs an administrator's rights.
func Install(cfg Config) error {
	path, err := executable()
	if err != nil {
		return err
	}
	if strings.Contains(filepath.ToSlash(path), "/go-build") {
		return fmt.Errorf(`%w: "go run" keeps no program to start at boot; use "go install" first`, shack.ErrInvalid)
	}
	s, err := open(cfg, path, nil)
	if err != nil {
		return err
	}
	// One from a package would be hidden by ours, not refused.
	if _, err := s.Status(); err == nil || strings.Contains(err.Error(), "failed state") {
		return fmt.Errorf("the service %s is installed already", cfg.name())
	}
	if err := s.Install(); err != nil {
		return explain("install", cfg, err)
	}
	if err := s.Start(); err != nil {
		return fmt.Errorf("the service %s is installed, but did not start: %w", cfg.name(), err)
	}
	return nil
}

// Uninstall stops the service and removes it. The program and its files stay.
func Uninstall(cfg Config) error {
	s, err := open(cfg, "", nil)
	if err != nil {
		return err
	}
	// A service that was removed but still ran could key an amplifier unseen.
	if err := s.Stop(); err != nil {
		switch status, statusErr := s.Status(); {
		case errors.Is(statusErr, service.ErrNotInstalled):
			return fmt.Errorf("the service %s is not installed", cfg.name())
		case status == service.StatusRunning:
			return explain("stop", cfg, err)
		}
	}
	if err = s.Uninstall(); errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w; if it came with a package, remove that", err)
	}
	return explain("uninstall", cfg, err)
}

func explain(verb string, cfg Config, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, fs.ErrPermission) && runtime.GOOS == "windows":
		err = fmt.Errorf("%w; use a terminal that runs as administrator", err)
	case errors.Is(err, fs.ErrPermission) || os.Geteuid() > 0:
		err = fmt.Errorf("%w; run it with sudo", err)
	}
	return fmt.Errorf("cannot %s the service %s: %w", verb, cfg.name(), err)
}

func open(cfg Config, path string, program service.Interface) (service.Service, error) {
	for _, name := range []string{cfg.name(), cfg.User} {
		if strings.ContainsAny(name, `/"'`) || strings.HasPrefix(name, "-") || strings.ContainsFunc(name, unicode.IsControl) {
			return nil, fmt.Errorf("%w: %q cannot name a service or its user", shack.ErrInvalid, name)
		}
	}
	return newService(program, describe(cfg, path, platform()))
}
