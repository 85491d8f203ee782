package manual

import (
	"encoding"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/pgtg/service"
)

// load opens nothing but the file that it writes.
func load(t *testing.T, text string) error {
	t.Helper()
	path := filepath.Join(t.TempDir(), "sample.json")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	_, err := service.Load(path)
	return err
}

// A jsonc block is a settings file, or some of its keys, or radios and devices.
func TestSettingsSamplesLoad(t *testing.T) {
	eachSample(t, "jsonc", func(t *testing.T, sample string) {
		switch sample = strings.TrimSpace(sample); {
		case strings.HasPrefix(sample, `"`):
			assert.NoError(t, load(t, "{"+sample+"\n}"), sample)
		case strings.HasPrefix(sample, `{"type"`):
			for _, entry := range strings.Split("\n"+sample, "\n{")[1:] {
				if asRadio := load(t, `{"radios": [{`+entry+"\n]}"); asRadio != nil {
					assert.NoError(t, load(t, `{"devices": [{`+entry+"\n]}"), "%s; as a radio: %v", entry, asRadio)
				}
			}
		default:
			assert.NoError(t, load(t, sample), sample)
		}
	})
}

func keysOf(t reflect.Type) (keys []string) {
	switch {
	case t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice:
		return keysOf(t.Elem())
	case t.Kind() != reflect.Struct || t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return nil
	}
	for field := range t.Fields() {
		if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" && key != "-" {
			keys = append(append(keys, key), keysOf(field.Type)...)
		}
	}
	return keys
}

func TestEveryKeyIsInATable(t *testing.T) {
	manual := strings.Join(slices.Collect(maps.Values(pages(t))), "\n")
	for _, key := range keysOf(reflect.TypeFor[service.Settings]()) {
		assert.True(t, regexp.MustCompile("[`\".]"+key+"[`\".]").MatchString(manual), key)
	}
}
