package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
)

// pages returns the text of every page by its path.
func pages(t *testing.T) map[string]string {
	t.Helper()
	all := map[string]string{}
	for _, pattern := range []string{"*.md", "docs/*.md"} {
		paths, err := filepath.Glob(filepath.Join(testenv.Root(t), pattern))
		require.NoError(t, err)
		for _, path := range paths {
			text, err := os.ReadFile(path)
			require.NoError(t, err)
			all[path] = strings.ReplaceAll(string(text), "\r\n", "\n")
		}
	}
	return all
}

// eachSample calls check for every fenced block in a language.
func eachSample(t *testing.T, language string, check func(t *testing.T, sample string)) {
	t.Helper()
	fence, found := regexp.MustCompile("(?s)```"+language+"\n(.*?)```"), 0
	for path, text := range pages(t) {
		for _, match := range fence.FindAllStringSubmatch(text, -1) {
			found++
			t.Run(filepath.Base(path), func(t *testing.T) { check(t, match[1]) })
		}
	}
	assert.NotZero(t, found)
}

var (
	link        = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	code        = regexp.MustCompile("(?s)```.*?```")
	punctuation = regexp.MustCompile(`[^\w -]`)
)

func anchors(text string) (all []string) {
	for _, match := range heading.FindAllStringSubmatch(text, -1) {
		all = append(all, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return all
}

func TestLinksLeadSomewhere(t *testing.T) {
	all := pages(t)
	for path, text := range all {
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(text, ""), -1) {
			target := path
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(path), match[1])
			}
			_, err := os.Stat(target)
			if assert.NoError(t, err, path) && match[2] != "" {
				assert.Contains(t, anchors(all[target]), match[2], "%s links to %s", path, target)
			}
		}
	}
}

func TestTheREADMELinksEveryPage(t *testing.T) {
	all, root := pages(t), testenv.Root(t)
	for path := range all {
		if name, _ := filepath.Rel(root, path); name != "README.md" {
			assert.True(t, strings.Contains(all[filepath.Join(root, "README.md")], "("+filepath.ToSlash(name)), name)
		}
	}
}
