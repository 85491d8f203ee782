package service

import (
	"path"
	"slices"
	"strings"

	"github.com/shackkit/shack/pgtg/service/internal/setup"
)

// checkReach refuses settings that newly name a command to run, or a file to
// read or write. It looks at their effect, so no spelling of a key gets past it.
func checkReach(before, after Settings) error {
	for _, command := range after.commands() {
		if !slices.ContainsFunc(before.commands(), func(known []string) bool { return slices.Equal(known, command) }) {
			return mistake("iwi.radio", "names a command to run: %w", setup.ErrForbidden)
		}
	}
	known := before.files()
	for _, file := range after.files() {
		if file.name != "" && !slices.ContainsFunc(known, func(k namedFile) bool { return k.name == file.name && k.use == file.use }) {
			return mistake(file.path, "names a file or folder: %w", setup.ErrForbidden)
		}
	}
	return nil
}

// commands returns the programs that the settings have the service run, each with its arguments.
func (s Settings) commands() (commands [][]string) {
	if s.IWI != nil {
		for _, command := range [][]string{s.IWI.Radio.InputCommand, s.IWI.Radio.OutputCommand} {
			if len(command) > 0 {
				commands = append(commands, command)
			}
		}
	}
	return commands
}

// namedFile is a file or folder that the setting at path names, for a use.
type namedFile struct{ path, use, name string }

// files leaves out the kernel's own PWM channels, and serial ports, which are
// not used unless they prove to be terminals.
func (s Settings) files() []namedFile {
	files := []namedFile{{"recordings", "recordings", s.Recordings}}
	if s.IWI != nil {
		r := s.IWI.Radio
		for _, key := range [][2]string{{"input", r.Input}, {"output", r.Output}, {"control", r.Control}, {"audio", r.Audio}, {"lines", r.Lines}} {
			files = append(files, namedFile{"iwi.radio." + key[0], key[0], key[1]})
		}
	}
	for i, d := range s.Devices {
		scheme, dir, _ := strings.Cut(d.Band, ":")
		if strings.Contains(fold(scheme), "pwm") && !strings.HasPrefix(path.Clean(strings.TrimSpace(dir)), "/sys/class/pwm/") {
			files = append(files, namedFile{devicePath(i) + ".band", "pwm", dir})
		}
	}
	return files
}
