package manual

import (
	"errors"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/testenv"
)

const module = "github.com/shackkit/shack"

// given is what a fragment may use without declaring it.
const given = `var (
	ctx     context.Context
	radio   shack.Radio
	client  *tnc.Client
	samples []int16
)`

// compiled returns the export data of the public packages and all that they import.
func compiled(t *testing.T) map[string]string {
	t.Helper()
	list := exec.Command(testenv.Program(t, "go"), "list", "-export", "-deps", "-f", `{{if ne .Name "main"}}{{.ImportPath}} {{.Export}}{{end}}`, "./...")
	list.Dir = testenv.Root(t)
	out, err := list.Output()
	require.NoError(t, err)
	files := map[string]string{}
	for line := range strings.Lines(string(out)) {
		name, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		files[name] = file
	}
	return files
}

// program puts a fragment in a function, with the packages that it names.
func program(fragment string, files map[string]string) string {
	imports := []string{"context", "fmt", "log", "log/slog", "os", "time"}
	for name := range files {
		if strings.HasPrefix(name, module) && !strings.Contains(name, "/internal") && strings.Contains(given+fragment, path.Base(name)+".") {
			imports = append(imports, name)
		}
	}
	return fmt.Sprintf("package sample\nimport (\"%s\")\n%s\nfunc _() error {\n%s\nreturn nil\n}", strings.Join(imports, `";"`), given, fragment)
}

func TestGoSamplesCompile(t *testing.T) {
	files, fset := compiled(t), token.NewFileSet()
	packages := importer.ForCompiler(fset, "gc", func(name string) (io.ReadCloser, error) { return os.Open(files[name]) })
	eachSample(t, "go", func(t *testing.T, sample string) {
		whole := strings.HasPrefix(sample, "package ")
		if !whole {
			sample = program(sample, files)
		}
		file, err := parser.ParseFile(fset, "sample.go", sample, 0)
		require.NoError(t, err)
		checker := types.Config{Importer: packages, Error: func(err error) {
			// A fragment may leave a name unused.
			if e, _ := errors.AsType[types.Error](err); whole || !strings.Contains(e.Msg, "not used") {
				assert.NoError(t, err)
			}
		}}
		_, _ = checker.Check("sample", fset, []*ast.File{file}, nil) // Error has heard of each
	})
}
