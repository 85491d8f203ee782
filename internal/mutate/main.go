// Mutate takes each safety rule out of the engine in turn, and shows that the
// rule's unit tests then fail, and that the judge of the simulation objects. Run
// it in the module's folder. It changes no file.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
)

// examiner is a package whose tests should catch every mutant.
type examiner struct {
	name, pkg string
	args      func(m mutant) []string
	finding   *regexp.Regexp // in its output
}

var examiners = []examiner{
	{"tests", "./" + engine, func(m mutant) []string {
		return []string{"-test.failfast", "-test.run", fmt.Sprintf(`^TestRule%d\D`, m.rule)}
	}, regexp.MustCompile(`--- FAIL: (\w+)`)},
	{"judge", "./internal/simulation", func(mutant) []string {
		return []string{"-cycles", "50000"}
	}, regexp.MustCompile(`(seed \d+ broke rule .*)`)},
}

func main() {
	by := flag.String("by", "", `only "tests" or only the "judge"`)
	flag.Parse()
	var chosen []examiner
	for _, e := range examiners {
		if *by == "" || *by == e.name {
			chosen = append(chosen, e)
		}
	}
	if chosen == nil {
		log.Fatalf(`-by %q: want "tests" or "judge"`, *by)
	}
	for _, e := range chosen {
		if err := e.examine(); err != nil {
			log.Fatalf("%s: %v", e.name, err)
		}
	}
}

// examine prints what e finds wrong with each mutant, and fails if it misses one.
func (e examiner) examine() error {
	dir, err := os.MkdirTemp("", "mutants")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	overlay, err := writeOverlay(dir)
	if err != nil {
		return err
	}
	program := filepath.Join(dir, "test.exe")
	if out, err := exec.Command("go", "test", "-c", "-vet=off", "-overlay", overlay, "-o", program, e.pkg).CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	run := func(m mutant, chosen string) ([]byte, error) {
		cmd := exec.Command(program, e.args(m)...)
		cmd.Env = append(os.Environ(), "MUTANT="+chosen)
		return cmd.CombinedOutput()
	}
	missed := 0
	for _, m := range mutants {
		out, err := run(m, m.name)
		finding := "MISSED"
		if found := e.finding.FindSubmatch(out); found != nil {
			finding = string(found[1])
		} else if missed++; err != nil {
			return fmt.Errorf("%s: %w\n%s", m.name, err, out)
		}
		fmt.Printf("rule %2d  %-50s %s: %s\n", m.rule, m.name, e.name, finding)
	}
	// A finding proves nothing unless the engine passes as it is.
	tried := map[string]bool{}
	for _, m := range mutants {
		if args := fmt.Sprint(e.args(m)); !tried[args] {
			tried[args] = true
			if out, err := run(m, ""); err != nil {
				return fmt.Errorf("the engine fails as it is: %w\n%s", err, out)
			}
		}
	}
	if missed > 0 {
		return fmt.Errorf("%d missed", missed)
	}
	return nil
}
