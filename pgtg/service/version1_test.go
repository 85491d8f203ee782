package service_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tailscale/hujson"

	"github.com/shackkit/shack/pgtg/service"
)

// The files in testdata/v1 are a promise to those who upgrade. Never edit one:
// a new key goes into a new file. They are loaded, and never run.
func TestVersion1SettingsOpenWithEveryValueInEffect(t *testing.T) {
	t.Parallel()
	paths, err := filepath.Glob("testdata/v1/*.json")
	require.NoError(t, err)
	used := map[string]bool{}
	for _, path := range paths {
		settings, err := service.Load(path)
		if !assert.NoError(t, err) {
			continue
		}
		written, err := os.ReadFile(path)
		require.NoError(t, err)
		written, err = hujson.Standardize(written)
		require.NoError(t, err)
		inEffect, err := json.Marshal(settings)
		require.NoError(t, err)
		var want, got any
		require.NoError(t, json.Unmarshal(written, &want))
		require.NoError(t, json.Unmarshal(inEffect, &got))
		eachWrittenValue("", want, got, func(key string, want, got any) {
			used[key] = true
			if _, nested := want.(map[string]any); !nested {
				assert.Equal(t, want, got, "%s: %s", path, key)
			}
		})
	}
	for _, key := range settingsKeys("", reflect.TypeFor[service.Settings]()) {
		assert.True(t, used[key], "no file in testdata/v1 uses %s", key)
	}
}

// eachWrittenValue visits all in want but the arrays, with what got has in that place.
func eachWrittenValue(key string, want, got any, visit func(key string, want, got any)) {
	switch want := want.(type) {
	case []any:
		list, _ := got.([]any)
		list = append(list, make([]any, len(want))...)
		for i := range want {
			eachWrittenValue(key, want[i], list[i], visit)
		}
		return
	case map[string]any:
		object, _ := got.(map[string]any)
		for name := range want {
			eachWrittenValue(key+"/"+name, want[name], object[name], visit)
		}
	}
	visit(key, want, got)
}

func settingsKeys(parent string, typ reflect.Type) (keys []string) {
	switch typ.Kind() {
	case reflect.Pointer, reflect.Slice:
		return settingsKeys(parent, typ.Elem())
	case reflect.Struct:
		for field := range typ.Fields() {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
				keys = append(append(keys, parent+"/"+name), settingsKeys(parent+"/"+name, field.Type)...)
			}
		}
	}
	return keys
}
