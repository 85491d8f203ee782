package service

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/shackkit/shack/internal/atomicfile"
	"github.com/shackkit/shack/internal/jsonc"
)

const fileName = "SettingsConfig.json"

// Load reads a settings file and returns the settings in effect. A mistake is
// one line of text with the file, the line and the cause.
//
// With an empty path it reads SettingsConfig.json from the working folder, else
// from "shack" in the user's config folder, and with neither returns the defaults.
func Load(path string, drivers ...Driver) (Settings, error) {
	if path == "" {
		if path = findFile(); path == "" {
			return DefaultSettings(), nil
		}
	}
	data, err := readFile(path)
	if err != nil {
		return Settings{}, err
	}
	settings, err := parse(path, data, drivers)
	if err != nil {
		return Settings{}, fmt.Errorf("%s: %w", path, err)
	}
	return settings, nil
}

// findFile returns the usual settings file, or "" if there is none. One that
// cannot be examined counts, so that reading it tells why.
func findFile() string {
	for _, path := range []string{fileName, userFile()} {
		if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
			return path
		}
	}
	return ""
}

// userFile returns where the user's own settings belong.
func userFile() string {
	dir, err := os.UserConfigDir()
	if err != nil {
		return fileName
	}
	return filepath.Join(dir, "shack", fileName)
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, jsonc.MaxBytes+1))
}

// parse decodes a file's content and checks it by assembling its station.
func parse(path string, data []byte, drivers []Driver) (Settings, error) {
	settings, doc, err := decode(data)
	if err != nil {
		return Settings{}, err
	}
	if settings.File, err = filepath.Abs(path); err != nil {
		return Settings{}, err
	}
	st, err := assemble(settings, surroundings{drivers: drivers})
	if mistake, ok := errors.AsType[*jsonc.Error](err); ok {
		return Settings{}, doc.Errorf(mistake.Path, "%w", mistake.Err)
	}
	if err != nil {
		return Settings{}, err
	}
	return st.settings, nil
}

// decode gives each part that the file names its defaults, and leaves the others nil.
func decode(data []byte) (Settings, *jsonc.Document, error) {
	s := DefaultSettings()
	s.MQTT, s.XPA, s.IWI = DefaultMQTTSettings(), DefaultXPASettings(), DefaultIWISettings()
	doc, err := jsonc.Decode(data, &s)
	if !doc.Has("mqtt") {
		s.MQTT = nil
	}
	if !doc.Has("xpa") {
		s.XPA = nil
	}
	if !doc.Has("iwi") {
		s.IWI = nil
	}
	if s.XPA != nil && !doc.Has("txLimitSeconds") {
		s.TXLimitSeconds = xpaTXLimitSeconds
	}
	return s, doc, err
}

// saveValue changes one value in the file as it is now.
func saveValue(path, key string, value any) error {
	data, err := readFile(path)
	if err != nil {
		return err
	}
	if data, err = jsonc.Patch(data, key, value); err != nil {
		return err
	}
	return atomicfile.Write(path, data, 0o600)
}
