package shack_test

import (
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
)

// A rule says what some packages may use. Each field is a regular expression for a whole name.
type rule struct {
	packages string // paths in this module; the root is "shack"
	imports  string // public packages, besides the root; $1 is the first group of packages
	links    string // keys of outside, directly or through any package of this module
}

// The first rule that matches a package holds for it. Internal packages may be
// imported by all but the root and the examples.
var rules = []rule{
	{`shack`, ``, ``},
	{`internal/testenv(/.*)?|(.*/)?internal/(.*/)?\w+test`, `.*`, `.*`},
	{`examples/.*|pgtg/service(/.*)?`, `.*`, `serial|mqtt|gpio|mdns|websocket|metrics|settings|daemon`},

	{`internal/serialport`, ``, `serial`},
	{`internal/broker`, ``, `mqtt`},
	{`internal/jsonc`, ``, `settings`},
	{`internal/.*`, ``, ``},

	{`driver`, ``, ``},
	{`vita49`, ``, ``},
	{`flexemu/smartsdr`, `vita49`, ``},
	{`flexemu(/.*)?`, `vita49|flexemu|flexemu/smartsdr`, ``},
	{`tci(/.*)?`, `tci`, `websocket`},
	{`elecraft(/.*)?`, `elecraft`, `serial`},
	{`pgxl/(persona|pgxlsim)`, `pgxl|vita49|flexemu/smartsdr`, ``},
	{`pgxl(/internal/.*)?`, `pgxl`, ``},

	// The controller's WebSocket and mDNS come along with each package that imports xpa.
	{`xpa`, ``, `websocket|mdns`},
	{`xpa/mqtt`, `xpa`, `mqtt|websocket|mdns`},
	{`xpa/pins(/.*)?`, ``, `gpio|serial`},
	{`xpa/(civ|hermes|hardrock)(/.*)?`, `xpa|xpa/$1`, `serial`},
	{`xpa/rigctl(/.*)?`, `xpa|xpa/rigctl`, ``},

	{`iwi`, `iwi/.*`, ``},
	{`iwi/(ax25|wav|audio)`, ``, ``},
	{`iwi/(aprs|afsk|kiss)`, `iwi/ax25`, ``},
	{`iwi/kiss/tnc(/.*)?`, `iwi/(ax25|kiss|kiss/tnc)`, `serial`},
	{`iwi/dmr003(/.*)?`, `iwi/dmr003`, `serial`},
	{`iwi/iwisim`, `iwi|iwi/(ax25|afsk)`, ``},

	{`pgtg`, ``, `websocket`},
	{`pgtg/bridge`, ``, ``},
	{`pgtg/relay`, `pgtg/bridge`, ``},
	{`pgtg/(flight|internal)(/.*)?`, `pgtg|pgtg/bridge`, `websocket`},
	{`pgtg/monitor(/.*)?`, `pgtg/monitor`, `serial`},
	{`pgtg/pigpio(/.*)?`, `pgtg/pigpio`, ``},
}

// outside names the dependencies by their import paths.
var outside = map[string]string{
	"serial":    `go\.bug\.st/serial`,
	"mqtt":      `github\.com/eclipse/paho[^/]*`,
	"gpio":      `github\.com/warthog618/go-gpiocdev`,
	"mdns":      `github\.com/pion|golang\.org/x/net`,
	"websocket": `github\.com/coder/websocket`,
	"metrics":   `github\.com/prometheus`,
	"settings":  `github\.com/tailscale/hujson|golang\.org/x/text`,
	"daemon":    `github\.com/kardianos/service`,
	"tests":     `testing|github\.com/(stretchr|creack|chromedp)|go\.uber\.org/goleak|pgregory\.net/rapid`,
}

var (
	// anyone may link these: the standard library and three of its annexes.
	anyone   = whole(`[^./]+(/.*)?|golang\.org/x/(sync|sys|term)(/.*)?`)
	internal = whole(`(.*/)?internal(/.*)?`)
)

func whole(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)$`) }

// graph holds the imports of each package in this module.
type graph map[string][]string

func listImports(t *testing.T, goos string) graph {
	t.Helper()
	list := exec.CommandContext(t.Context(), testenv.Program(t, "go"), "list", "-buildvcs=false", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")
	list.Env, list.Stderr = append(os.Environ(), "GOOS="+goos, "GOARCH=amd64", "CGO_ENABLED=0"), t.Output()
	out, err := list.Output()
	require.NoError(t, err)
	short := strings.NewReplacer("github.com/shackkit/shack/", "", "github.com/shackkit/shack", "shack")
	g := graph{}
	for line := range strings.Lines(short.Replace(string(out))) {
		words := strings.Fields(line)
		g[words[0]] = words[1:]
	}
	return g
}

// reach returns each outside package that pkg links, with the chain of imports that leads there.
func (g graph) reach(pkg string) map[string]string {
	chains := map[string]string{pkg: pkg}
	for queue := []string{pkg}; len(queue) > 0; queue = queue[1:] {
		for _, next := range g[queue[0]] {
			if chains[next] == "" {
				chains[next], queue = chains[queue[0]]+" > "+next, append(queue, next)
			}
		}
	}
	maps.DeleteFunc(chains, func(path, _ string) bool { _, ours := g[path]; return ours })
	return chains
}

// ruleFor returns what pkg may import and link, or nils if no rule names it.
func ruleFor(pkg string) (imports, links *regexp.Regexp) {
	for _, r := range rules {
		if packages := whole(r.packages); packages.MatchString(pkg) {
			return whole("shack|" + packages.ReplaceAllString(pkg, r.imports)), whole(r.links)
		}
	}
	return nil, nil
}

// violations returns a line for each broken rule.
func (g graph) violations() (found []string) {
	kinds := map[string]*regexp.Regexp{}
	for kind, pattern := range outside {
		kinds[kind] = whole(`(` + pattern + `)(/.*)?`)
	}
	for pkg, imported := range g {
		imports, links := ruleFor(pkg)
		if imports == nil {
			found = append(found, pkg+" has no rule")
			continue
		}
		publicOnly := pkg == "shack" || strings.HasPrefix(pkg, "examples/")
		for _, path := range imported {
			allowed := imports.MatchString(path)
			if internal.MatchString(path) {
				allowed = !publicOnly
			}
			if _, ours := g[path]; ours && !allowed {
				found = append(found, pkg+" imports "+path)
			}
		}
		for path, chain := range g.reach(pkg) {
			if kind := kindOf(path, kinds); kind != "" && !links.MatchString(kind) {
				found = append(found, kind+" code is linked: "+chain)
			}
		}
	}
	slices.Sort(found)
	return found
}

// kindOf returns a key of outside, "unlisted", or "" for what anyone may link.
func kindOf(path string, kinds map[string]*regexp.Regexp) string {
	for kind, paths := range kinds {
		if paths.MatchString(path) {
			return kind
		}
	}
	if anyone.MatchString(path) {
		return ""
	}
	return "unlisted"
}

func TestImportRules(t *testing.T) {
	t.Parallel()
	// The test cache cannot see what "go list" reads. Reading the folders here makes any edit run this again.
	require.NoError(t, filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if path == ".git" && entry.IsDir() {
			return fs.SkipDir
		}
		return err
	}))
	for _, goos := range []string{"linux", "windows", "darwin"} {
		t.Run(goos, func(t *testing.T) {
			t.Parallel()
			g := listImports(t, goos)
			require.Contains(t, g.reach("elecraft"), "go.bug.st/serial", "the listing is incomplete")
			for _, violation := range g.violations() {
				t.Error(violation)
			}
		})
	}
}

func TestImportRulesCatchEachKindOfViolation(t *testing.T) {
	t.Parallel()
	assert.Equal(t, []string{
		"examples/x imports internal/link",
		"newcomer has no rule",
		"serial code is linked: internal/link > internal/serialport > go.bug.st/serial",
		"serial code is linked: tci > internal/link > internal/serialport > go.bug.st/serial",
		"tests code is linked: pgtg/service/internal/new > testing",
		"unlisted code is linked: vita49 > example.com/new",
		"xpa/civ imports xpa/hermes",
	}, graph{
		"examples/x":                {"internal/link"},
		"internal/link":             {"internal/serialport", "net/http"},
		"internal/serialport":       {"go.bug.st/serial"},
		"newcomer":                  nil,
		"pgtg/service/internal/new": {"tci", "testing"},
		"tci":                       {"internal/link", "github.com/coder/websocket"},
		"vita49":                    {"example.com/new"},
		"xpa/civ":                   {"xpa/hermes"},
		"xpa/civ/civsim":            {"xpa/civ"},
		"xpa/hermes":                nil,
	}.violations())
}
