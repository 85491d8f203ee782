package jsonc_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack/internal/jsonc"
)

func TestPatch(t *testing.T) {
	for _, c := range []struct{ before, path, value, after string }{
		{`{"A": "1" /* c */}`, "a", `2`, `{"A": 2 /* c */}`},
		{`{"a": 1}`, "b", `"<x>"`, `{"a": 1, "b": "<x>"}`},
		{`{"a": 1,}`, "b.c[0]", `2`, `{"a": 1, "b": {"c": [2]},}`},
		{`{"a": null}`, "a.b", `2`, `{"a": {"b": 2}}`},
		{`{"a": []}`, "a[0]", `2`, `{"a": [2]}`},
		{`{"a": [1]}`, "a[1]", `2`, `{"a": [1, 2]}`},
		{`{"a": [1, 2]}`, "a", `[]`, `{"a": []}`},
		{"", "a", `1`, "{\n  \"a\": 1\n}\n"},
		{"// c", "a", `1`, "// c\n{\n  \"a\": 1\n}\n"},
		{"{ // c\n}", "a", `1`, "{ // c\n  \"a\": 1\n}"},
		{"{\n\t\"a\": 1 // x, y\n}", "b.c", `2`, "{\n\t\"a\": 1, // x, y\n\t\"b\": {\n\t\t\"c\": 2\n\t}\n}"},
		{"{\n   \"a\": 1,\n   // c\n\n}", "b", `2`, "{\n   \"a\": 1,\n   // c\n   \"b\": 2,\n\n}"},
		{ // edited in place
			"{\"a\": [ // c\n  {\"x\": 1 /* d */}\n]}", "a", `[{"x":2,"y":3}]`,
			"{\"a\": [ // c\n  {\"x\": 2, /* d */ \"y\": 3}\n]}",
		},
		{ // written afresh
			"{\n  \"a\": {\"x\": 1, // c\n    \"y\": 2}\n}", "a", `{"y":2}`,
			"{\n  \"a\": {\n    // c\n    \"y\": 2\n  }\n}",
		},
		{"{\"a\": [1 // c\n]}", "a", `null`, "{\"a\": \n  // c\nnull}"},
		{"{} // \xe9\x81", "a", `"Ω😀"`, "{\n  \"a\": \"\\u03a9\\ud83d\\ude00\"\n} // \xe9\x81"},
	} {
		got, err := jsonc.Patch([]byte(c.before), c.path, json.RawMessage(c.value))
		require.NoError(t, err, c.before)
		assert.Equal(t, c.after, string(got))
	}
}

func TestPatchKeepsTheFormat(t *testing.T) {
	want := strings.NewReplacer("4989", "4988", "2},\n", "2},\n  \"token\": \"t\",\n").Replace(sample)
	eachFormat(t, func(t *testing.T, save func(string) []byte) {
		t.Helper()
		got, err := jsonc.Patch(save(sample), "websocketport", 4988)
		require.NoError(t, err)
		got, err = jsonc.Patch(got, "token", "t")
		require.NoError(t, err)
		assert.Equal(t, save(want), got)
	})
}

func TestPatchRefuses(t *testing.T) {
	for path, want := range map[string]string{
		"": "malformed path", "devices[-1]": "malformed path", "name.x": "line 5: name: expected an object",
		"mqtt[0]": "expected a list", "devices[3].type": "past the end", "radios[1]": "past the end",
	} {
		_, err := jsonc.Patch([]byte(sample), path, 1)
		assert.ErrorContains(t, err, want, path)
	}
	_, err := jsonc.Patch([]byte(`{"a": `), "a", 1)
	assert.ErrorContains(t, err, "the file ends")
	_, err = jsonc.Patch(nil, "a", strings.Repeat("x", jsonc.MaxBytes))
	assert.ErrorContains(t, err, "larger than the limit")
}

func ExamplePatch() {
	patched, err := jsonc.Patch([]byte(`{"port": 4990 /* counts down */}`), "port", 4989)
	fmt.Println(string(patched), err)
	// Output: {"port": 4989 /* counts down */} <nil>
}

func FuzzPatch(f *testing.F) {
	f.Add([]byte(sample), "devices[1].type", "Ω")
	f.Add([]byte("{} // \xe9"), "a.b[0]", `"`)
	f.Add([]byte("\xff\xfe{\x00}\x00"), "a", "*/")
	f.Fuzz(func(t *testing.T, data []byte, path, value string) {
		once, err := jsonc.Patch(data, path, value)
		if err != nil {
			return
		}
		twice, err := jsonc.Patch(once, path, value)
		require.NoError(t, err)
		require.Equal(t, string(once), string(twice))
	})
}
