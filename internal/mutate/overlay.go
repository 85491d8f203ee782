package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// chooser is added to the engine, so that one build holds every mutant.
const chooser = `package bridge
import "os"
var chosenMutant = os.Getenv("MUTANT")
`

// sources returns, by name, the engine's files with all mutants put in.
func sources(root string) (map[string]string, error) {
	files := map[string]string{"chooser.go": chooser}
	for _, m := range mutants {
		if files[m.file] == "" {
			text, err := os.ReadFile(filepath.Join(root, engine, m.file))
			if err != nil {
				return nil, err
			}
			files[m.file] = string(text)
		}
		if n := strings.Count(files[m.file], m.from); n != 1 {
			return nil, fmt.Errorf("%s holds %q %d times", m.file, m.from, n)
		}
		to := strings.ReplaceAll(m.to, "BROKEN", fmt.Sprintf("(chosenMutant == %q)", m.name))
		files[m.file] = strings.Replace(files[m.file], m.from, to, 1)
	}
	return files, nil
}

// writeOverlay puts the changed files in dir, and returns the path for go's -overlay.
func writeOverlay(dir string) (string, error) {
	files, err := sources(".")
	if err != nil {
		return "", err
	}
	replace := map[string]string{}
	for name, text := range files {
		replace[engine+name] = filepath.Join(dir, name)
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			return "", err
		}
	}
	overlay, _ := json.Marshal(struct{ Replace map[string]string }{replace}) // strings always encode
	path := filepath.Join(dir, "overlay.json")
	return path, os.WriteFile(path, overlay, 0o600)
}
