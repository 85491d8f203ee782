// Mutate takes each safety rule out of the engine in turn, and shows that the
// rule's unit tests then fail, and that the judge of the simulation objects. Run
// it in the module's folder. It changes no file.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// examiner is a way to catch a mutant.
type examiner struct {
	name    string
	args    func(m mutant) []string // of "go test"
	finding *regexp.Regexp          // in its output
}

var examiners = []examiner{
	{"tests", func(m mutant) []string {
		return []string{"./" + engine, "-failfast", "-run", fmt.Sprintf(`^TestRule%d\D`, m.rule)}
	}, regexp.MustCompile(`--- FAIL: (\w+)`)},
	{"judge", func(mutant) []string {
		return []string{"./internal/simulation", "-run", "^TestStations$", "-cycles", "100000"}
	}, regexp.MustCompile(`(seed \d+ broke rule .*)`)},
}

func main() {
	by := flag.String("by", "", `only "tests" or only the "judge"`)
	rule := flag.Int("rule", 0, "only this rule")
	flag.Parse()
	tried, missed := 0, 0
	for _, m := range mutants {
		for _, e := range examiners {
			if *by != "" && *by != e.name || *rule != 0 && *rule != m.rule {
				continue
			}
			finding, err := m.examine(e)
			if err != nil {
				log.Fatal(err)
			}
			if tried++; finding == "" {
				finding, missed = "MISSED", missed+1
			}
			fmt.Printf("rule %2d  %-52s %s: %s\n", m.rule, m.name, e.name, finding)
		}
	}
	if missed > 0 || tried == 0 {
		log.Fatalf("%d of %d missed", missed, tried)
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

// examine returns what e finds wrong with the mutant, or nothing. A failure of
// another kind, such as a mutant that does not compile, is an error.
func (m mutant) examine(e examiner) (string, error) {
	source, err := m.source(".")
	if err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp("", "mutant")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir)
	changed, overlay := filepath.Join(dir, "changed.go"), filepath.Join(dir, "overlay.json")
	replace, _ := json.Marshal(struct{ Replace map[string]string }{map[string]string{m.file: changed}}) // strings always encode
	for path, content := range map[string][]byte{changed: []byte(source), overlay: replace} {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			return "", err
		}
	}
	out, err := exec.Command("go", append([]string{"test", "-vet=off", "-overlay", overlay}, e.args(m)...)...).CombinedOutput()
	if err == nil {
		return "", nil
	}
	if found := e.finding.FindSubmatch(out); found != nil {
		return string(found[1]), nil
	}
	return "", fmt.Errorf("%s: %w\n%s", m.name, err, out)
}
