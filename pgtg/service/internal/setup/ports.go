package setup

import (
	"cmp"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"go.bug.st/serial"
)

// port is a serial port. Path is the name to save, and Alias its short one, if it has two.
type port struct {
	Path  string `json:"path"`
	Alias string `json:"alias,omitempty"`
}

// serialPorts opens none, as that would pulse RTS and DTR. The library's list
// does open them, but for Windows, where it reads the registry.
func serialPorts() (ports []port) {
	if runtime.GOOS != "windows" {
		return portsUnder("/")
	}
	names, _ := serial.GetPortsList() // an address can still be typed
	slices.SortFunc(names, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
	for _, name := range names {
		ports = append(ports, port{Path: name})
	}
	return ports
}

// portsUnder lists each port once, by the first of these names that it has:
// one under by-id stays with its adapter whatever is plugged in first.
func portsUnder(root string) (ports []port) {
	seen := map[string]bool{}
	for _, pattern := range []string{"serial/by-id/*", "serial[0-9]", "ttyUSB*", "ttyACM*", "ttyAMA*", "rfcomm*", "cu.*", "ttyS[0-9]*"} {
		paths, _ := filepath.Glob(filepath.Join(root, "dev", pattern)) // the patterns are sound
		for _, path := range paths {
			target, err := filepath.EvalSymlinks(path)
			if err != nil || seen[target] || isPlaceholder(root, filepath.Base(target)) {
				continue
			}
			seen[target] = true
			p := port{Path: path}
			if alias := filepath.Base(target); alias != filepath.Base(path) {
				p.Alias = alias
			}
			ports = append(ports, p)
		}
	}
	return ports
}

// isPlaceholder is true of the ttyS ports that Linux makes without any hardware.
func isPlaceholder(root, name string) bool {
	uart, err := os.ReadFile(filepath.Join(root, "sys/class/tty", name, "type"))
	return err == nil && strings.TrimSpace(string(uart)) == "0"
}
