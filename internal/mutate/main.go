// Mutate takes each safety rule out of the engine in turn, and shows that the
// rule's tests then fail. Run it in the module's folder. It changes no file.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	missed := 0
	for _, m := range mutants {
		caught, err := m.caught("./"+engine, fmt.Sprintf(`^TestRule%d\D`, m.rule))
		if err != nil {
			log.Fatal(err)
		}
		verdict := "caught"
		if !caught {
			verdict, missed = "MISSED", missed+1
		}
		fmt.Printf("rule %2d  %s  %s\n", m.rule, verdict, m.name)
	}
	if missed > 0 {
		log.Fatalf("%d missed", missed)
	}
}

// source returns the mutant's file with the change made.
func (m mutant) source(root string) (string, error) {
	text, err := os.ReadFile(filepath.Join(root, m.file))
	if n := strings.Count(string(text), m.from); err == nil && n != 1 {
		err = fmt.Errorf("%s holds %q %d times", m.file, m.from, n)
	}
	return strings.Replace(string(text), m.from, m.to, 1), err
}

// caught reports whether the tests of a package fail on the mutant. One that
// does not compile is an error.
func (m mutant) caught(pkg, tests string) (bool, error) {
	source, err := m.source(".")
	if err != nil {
		return false, err
	}
	dir, err := os.MkdirTemp("", "mutant")
	if err != nil {
		return false, err
	}
	defer os.RemoveAll(dir)
	changed, overlay := filepath.Join(dir, "changed.go"), filepath.Join(dir, "overlay.json")
	replace, _ := json.Marshal(struct{ Replace map[string]string }{map[string]string{m.file: changed}}) // strings always encode
	for path, content := range map[string][]byte{changed: []byte(source), overlay: replace} {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			return false, err
		}
	}
	out, err := exec.Command("go", "test", "-vet=off", "-failfast", "-overlay", overlay, "-run", tests, pkg).CombinedOutput()
	if err != nil && !strings.Contains(string(out), "--- FAIL") {
		return false, fmt.Errorf("%s: %w\n%s", m.name, err, out)
	}
	return err != nil, nil
}
