package jsonc_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/jsonc"
)

func TestRemove(t *testing.T) {
	for _, c := range []struct{ before, path, after string }{
		{`{"A": 1, "b": 2}`, "a", `{"b": 2}`},
		{`{"a": 1, "b": 2}`, "b", `{"a": 1}`},
		{`{"a": 1, "b": 2,}`, "b", `{"a": 1,}`},
		{`{"a": [1]}`, "a[0]", `{"a": []}`},
		{`{"a": 1}`, "b.c", `{"a": 1}`},
		{"", "a", ""},
		{"{\r\n  \"a\": 1,\r\n  \"b\": 2\r\n}", "a", "{\r\n  \"b\": 2\r\n}"},
		{"{\n  \"a\": 1, // x, y\n  \"b\": 2\n}", "b", "{\n  \"a\": 1 // x, y\n}"},
		{"{\n  \"a\": 1, // x\n  \"b\": 2}", "b", "{\n  \"a\": 1 // x\n  }"},
		{"{\n  \"a\": 1, // x\n  \"b\": 2\n}", "a", "{\n  // x\n  \"b\": 2\n}"},
		{"{\"a\": [\n  {\"x\": 1 // c\n  },\n  2\n]}", "a[0]", "{\"a\": [\n  // c\n  2\n]}"},
		{"\xef\xbb\xbf{\"a\": 1}", "a", "\xef\xbb\xbf{}"},
	} {
		got, err := jsonc.Remove([]byte(c.before), c.path)
		require.NoError(t, err, c.before)
		assert.Equal(t, c.after, string(got))
	}
}

func FuzzRemove(f *testing.F) {
	f.Add([]byte(sample), "devices[0]")
	f.Add([]byte("{\"a\" /* c */ : 1 // d\n, \"b\": 2}"), "a")
	f.Fuzz(func(t *testing.T, data []byte, path string) {
		if _, err := jsonc.Patch(data, path, 1); err != nil {
			_, _ = jsonc.Remove(data, path)
			return
		}
		got, err := jsonc.Remove(data, path)
		require.NoError(t, err)
		_, err = jsonc.Remove(got, "absent")
		require.NoError(t, err)
	})
}
