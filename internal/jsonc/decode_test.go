package jsonc_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/netip"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/jsonc"
)

type access struct {
	Allow []netip.Prefix `json:"allow"`
	Token string         `json:"token" jsonc:"exact"`
}

type device struct {
	Type    string             `json:"type"`
	Address string             `json:"address,omitempty"`
	Baud    int32              `json:"baud"`
	Drive   map[shack.Band]int `json:"drive"`
	Limit   watts              `json:"limit"`
	Options json.RawMessage    `json:"options"`
}

type watts struct{ value float64 }

func (w *watts) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, &w.value) }

type broker struct {
	Prefix   string `json:"prefix"`
	Password string `json:"password" jsonc:"exact"`
}

type settings struct {
	access
	Port      uint16         `json:"webSocketPort"`
	AutoStart bool           `json:"autoStart"`
	Name      string         `json:"name"`
	Lead      float64        `json:"keyLeadMs"`
	Devices   []device       `json:"devices"`
	MQTT      *broker        `json:"mqtt"`
	Levels    map[string]int `json:"levels"`
	Hidden    string         `json:"-"`
}

func defaults() settings {
	return settings{
		Port: 4990, AutoStart: true, Name: "shack", Lead: 5, Devices: []device{{Type: "sim", Baud: 9600}},
		MQTT: &broker{Prefix: "xpa"}, Levels: map[string]int{"a": 1},
	}
}

func decode(t *testing.T, text string) settings {
	t.Helper()
	s := defaults()
	_, err := jsonc.Decode([]byte(text), &s)
	require.NoError(t, err, text)
	return s
}

const sample = `// Jürgen’s station
{
  "webSocketPort": 4989, /* saved */
  "autoStart": false,
  "name": "Köln – 1",
  "allow": ["10.0.0.0/8"],
  "devices": [
    {"type": "kpa500", "baud": 38400, "drive": {"20m": 30}, "limit": 40},
    {"type": "other", "address": "ws://pi//x", "options": {"a": [1, true,], /* c */},},
  ],
  "mqtt": {"password": " sésame "},
  "levels": {"b": 2},
}
`

var encodings = map[string]encoding.Encoding{
	"UTF-8":        encoding.Nop,
	"UTF-8 BOM":    unicode.UTF8BOM,
	"UTF-16LE":     unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	"UTF-16BE":     unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	"UTF-16LE BOM": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
	"UTF-16BE BOM": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	"UTF-32LE BOM": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	"Windows-1252": charmap.Windows1252,
}

// eachFormat runs test once for each way that an editor may save a text.
func eachFormat(t *testing.T, test func(t *testing.T, save func(string) []byte)) {
	t.Helper()
	for name, enc := range encodings {
		for endName, end := range map[string]string{"LF": "\n", "CRLF": "\r\n", "CR": "\r"} {
			t.Run(name+" "+endName, func(t *testing.T) {
				test(t, func(text string) []byte {
					data, err := enc.NewEncoder().Bytes([]byte(strings.ReplaceAll(text, "\n", end)))
					require.NoError(t, err)
					return data
				})
			})
		}
	}
}

func TestEveryFormatMeansTheSame(t *testing.T) {
	want := settings{
		access: access{Allow: []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")}},
		Port:   4989, Name: "Köln – 1", Lead: 5,
		Devices: []device{
			{Type: "kpa500", Baud: 38400, Drive: map[shack.Band]int{shack.Band20m: 30}, Limit: watts{40}},
			{Type: "other", Address: "ws://pi//x", Options: json.RawMessage(`{"a":[1,true]}`)},
		},
		MQTT: &broker{Prefix: "xpa", Password: " sésame "}, Levels: map[string]int{"a": 1, "b": 2},
	}
	eachFormat(t, func(t *testing.T, save func(string) []byte) {
		t.Helper()
		got := defaults()
		doc, err := jsonc.Decode(save(sample), &got)
		require.NoError(t, err)
		assert.Equal(t, want, got)
		assert.EqualError(t, doc.Errorf("devices[1].type", "bad"), "line 9: devices[1].type: bad")
	})
}

func TestSpellings(t *testing.T) {
	for clean, others := range map[string][]string{
		`{}`: {"", " \n", "\ufeff", "// nothing", "/* a */ // b\n", "{}\x1a",
			`{"webSocketPort": null, "autoStart": NULL, "devices": null, "levels": {"a": null, "z": null}}`},
		`{"webSocketPort": 80}`: {`{"WEBSOCKETPORT": 80}`, `{" webSocketPort ": " 80 "}`, `{"webSocketPort": 80.0}`,
			`{"webSocketPort": 8e1}`, `{"webSocketPort": "080"}`, "{\u00a0\"webSocketPort\u00a0\":\u00a080\u200b}", `{"webSocketPort":80//c` + "\n}"},
		`{"autoStart": false}`:         {`{"autoStart": "false"}`, `{"autoStart": False}`, `{"autoStart": " FALSE"}`},
		`{"keyLeadMs": 2.5}`:           {`{"keyLeadMs": "2.5"}`, `{"keyLeadMs": "+2.50"}`},
		`{"name": "1.50"}`:             {`{"name": 1.50}`, "{\"name\": \"\t1.50\u00a0\"}"},
		`{"name": "a b"}`:              {"{\"name\": \"a\u00a0b\"}"},
		`{"name": ""}`:                 {`{"name": null}`},
		`{"token": "a\tb"}`:            {"{\"token\": \"a\tb\"}"},
		`{"devices": [{"limit": 40}]}`: {`{"devices": [{"limit": " 40"}]}`},
	} {
		for _, text := range others {
			assert.Equal(t, decode(t, clean), decode(t, text), text)
		}
	}
	assert.Nil(t, decode(t, `{"mqtt": null}`).MQTT)
	assert.Empty(t, decode(t, `{"devices": []}`).Devices)
	assert.Equal(t, `C:\temp\new`, decode(t, `{"name": "C:\\temp\\new"}`).Name)
	assert.Equal(t, "“Big” amp", decode(t, `{"name": "“Big” amp"}`).Name)
}

var mistakes = map[string]string{
	`{"webSoketPort": 1}`:                         `webSoketPort: unknown key "webSoketPort"; the nearest known one is "webSocketPort"`,
	`{"devices": [{}, {"tpye": 1}]}`:              `devices[1].tpye: unknown key "tpye"; the nearest known one is "type"`,
	`{"Hidden": "x"}`:                             `Hidden: unknown key`,
	`{"name": "a", "NAME": "b"}`:                  `NAME: duplicate key, already set on line 2`,
	`{"devices": [{"drive": {"20":1, "20m":2}}]}`: `devices[0].drive.20m: duplicate key`,
	`{"devices": [{"drive": {"11m": 1}}]}`:        `devices[0].drive.11m: invalid value: band "11m"`,
	`{"devices": [{"baud": 38.400}]}`:             `devices[0].baud: expected a whole number, found 38.400`,
	`{"devices": [{"baud": 3000000000}]}`:         `devices[0].baud: 3000000000 is out of range`,
	`{"devices": {}}`:                             `devices: expected a list in [ ], found an object`,
	`{"mqtt": "on"}`:                              `mqtt: expected an object in { }, found "on"`,
	`{"webSocketPort": "abc"}`:                    `webSocketPort: expected a number, found "abc"`,
	`{"webSocketPort": 65536}`:                    `webSocketPort: 65536 is out of range (0 to 65535)`,
	`{"webSocketPort": -1}`:                       `webSocketPort: -1 is out of range`,
	`{"webSocketPort": 5.000}`:                    `webSocketPort: 5.000 could mean 5 or 5000`,
	`{"webSocketPort": 4 990}`:                    `webSocketPort: a number has no spaces`,
	`{"keyLeadMs": 1e999}`:                        `keyLeadMs: 1e999 is out of range`,
	`{"keyLeadMs": "NaN"}`:                        `keyLeadMs: expected a number, found "NaN"`,
	`{"keyLeadMs": 2,5}`:                          `keyLeadMs: a number has no comma`,
	`{"keyLeadMs": "2,5"}`:                        `keyLeadMs: "2,5": a number has no comma`,
	`{"autoStart": "maybe"}`:                      `autoStart: expected true or false, found "maybe"`,
	`{"name": true}`:                              `name: expected text in double quotes, found true`,
	`{"name": COM4}`:                              `name: COM4 is not a plain number, true or false; text must be in double quotes`,
	`{name: 1}`:                                   `expected a key in double quotes`,
	`{'name': 1}`:                                 `use double quotes`,
	`{"name": “a”}`:                               `name: “ is a curly quote`,
	`{"name": "a”}`:                               `name: the text ends in a curly quote`,
	`{"name”: "a"}`:                               `the text ends in a curly quote`,
	`{"name": "C:\shack"}`:                        `name: a backslash must be doubled`,
	`{"name": "C:\temp\new"}`:                     `name: "C:\temp\new": a backslash must be doubled`,
	`{"name": "\u001b[32mamp"}`:                   `name: "\u001b[32mamp" holds a control character`,
	`{"name": "\temp"}`:                           `name: "\temp": a backslash must be doubled`,
	`{"name": "C:\temp\"}`:                        `name: the closing quote is missing, or a backslash`,
	"{\"name\": \"a\"\n\"token\": 1}":             `name: a comma is missing after this value, before '"' on line 3`,
	"{\"devices\": [{}\n{}]}":                     `devices[0]: a comma is missing`,
	`{"name" "a"}`:                                `name: a colon is missing`,
	`{"name": }`:                                  `name: the value is missing`,
	`{"name": 1,,}`:                               `a value is missing before ','`,
	`{"devices": [}`:                              `devices[0]: } does not match the [ on line 2`,
	"{\"devices\": [\n\n":                         `devices: the file ends before this [ is closed`,
	`{} }`:                                        `unexpected '}' after`,
	`[]`:                                          `the settings must start with {`,
	`# note`:                                      `a comment starts with //`,
	"/* note\n{}":                                 `this comment is never closed`,
}

func TestMistakes(t *testing.T) {
	for text, want := range mistakes {
		got := defaults()
		_, err := jsonc.Decode([]byte("// first line\r\n"+text), &got)
		var mistake *jsonc.Error
		if assert.ErrorAs(t, err, &mistake, text) {
			assert.ErrorContains(t, err, "line 2: "+want, text)
			assert.Equal(t, 2, mistake.Line, text)
		}
		assert.Equal(t, defaults(), got, text)
	}
}

func TestOtherCodePagesAreNotGuessed(t *testing.T) {
	for name, text := range map[string]string{
		"Windows-1251": "\xcf\xf3\xe4\xe8", "Windows-1250": "\xa3\xf3d\x9f", "GBK": "\xba\xe2", "UTF-8 beside a stray byte": "Jürgen",
	} {
		_, err := jsonc.Decode([]byte("// \xff\n{\"token\": \""+text+"\"}"), new(settings))
		assert.EqualError(t, err, "line 2: token: this text cannot be read safely, as the file is not all UTF-8; save the file as UTF-8", name)
	}
	assert.Equal(t, "Größe", decode(t, "{\"name\": \"Gr\xf6\xdfe\"} // \xcf\xf3\xe4\xe8").Name)
}

func TestErrorsKeepSecrets(t *testing.T) {
	for _, value := range []string{`hunter2`, `"hunter2`, `"hunter2\x"`, `["hunter2"]`, `"hunter2" 1`} {
		_, err := jsonc.Decode([]byte(`{"token": `+value+`}`), new(settings))
		require.Error(t, err)
		assert.NotContains(t, err.Error(), "hunter2")
	}
}

func TestLimitsAndDamage(t *testing.T) {
	for text, want := range map[string]string{
		strings.Repeat(" ", jsonc.MaxBytes+1):                  "larger than the limit",
		`{"devices": ` + strings.Repeat("[", 500_000):          "nested deeper than the limit",
		`{"keyLeadMs": ` + strings.Repeat("1", 500_000) + "}":  "expected a number",
		`{"` + strings.Repeat("k", 500_000) + `": 1}`:          "unknown key",
		strings.Repeat("\x00", 512):                            "damaged",
		"\xff\xfe{\x00}":                                       "damaged",
		`{"allow": [` + strings.Repeat(`"",`, 100_000) + "1]}": "allow[100000]",
	} {
		_, err := jsonc.Decode([]byte(text), new(settings))
		require.ErrorContains(t, err, want)
		assert.Less(t, len(err.Error()), 400)
	}
}

func TestSharedDefaultsAreNotWrittenThrough(t *testing.T) {
	shared := defaults()
	mine := shared
	_, err := jsonc.Decode([]byte(sample), &mine)
	require.NoError(t, err)
	assert.Equal(t, defaults(), shared)
}

func TestDocument(t *testing.T) {
	doc, err := jsonc.Decode([]byte(sample), new(settings))
	require.NoError(t, err)
	for path, want := range map[string]bool{
		"MQTT.Password": true, "devices[1].options.a[1]": true,
		"devices[2]": false, "mqtt.prefix": false, "name.x": false, "devices[": false, "": false,
	} {
		assert.Equal(t, want, doc.Has(path), path)
	}
	assert.EqualError(t, doc.Errorf("devices[0].key", "is %s", "needed"), "line 8: devices[0].key: is needed")
	assert.EqualError(t, doc.Errorf("token", "two\nlines"), "token: two lines")
	assert.ErrorIs(t, doc.Errorf("name", "%w", fs.ErrExist), fs.ErrExist)

	var none *jsonc.Document
	assert.False(t, none.Has("name"))
	assert.EqualError(t, none.Errorf("name", "bad"), "name: bad")
}

func TestNearest(t *testing.T) {
	known := []string{"allow", "webSocketPort", "kpa1500", "kpa500", "kat500"}
	for word, want := range map[string]string{
		"KPA-500": "kpa500", "kpa1500x": "kpa1500", "kta500": "kat500", "port": "webSocketPort", "alow": "allow",
	} {
		assert.Equal(t, want, jsonc.Nearest(word, known), word)
	}
	assert.Empty(t, jsonc.Nearest("x", nil))
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(sample))
	for text := range mistakes {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		before := defaults()
		if _, err := jsonc.Decode(data, &before); err != nil {
			var mistake *jsonc.Error
			if !errors.As(err, &mistake) || strings.ContainsAny(err.Error(), "\r\n") || strings.HasPrefix(err.Error(), "hujson") {
				t.Fatalf("unexplained error %q", err)
			}
			return
		}
		patched, err := jsonc.Patch(data, "webSocketPort", 1234)
		require.NoError(t, err)
		after := defaults()
		_, err = jsonc.Decode(patched, &after)
		require.NoError(t, err)
		before.Port = 1234
		require.Equal(t, before, after)
	})
}

func ExampleDecode() {
	config := struct {
		Port int `json:"port"`
		Baud int `json:"baud"`
	}{Port: 4990, Baud: 9600}

	_, err := jsonc.Decode([]byte(`{"Baud": "38400", /* the KPA500 */}`), &config)
	fmt.Println(config, err)
	_, err = jsonc.Decode([]byte(`{"prot": 80}`), &config)
	fmt.Println(err)
	// Output:
	// {4990 38400} <nil>
	// line 1: prot: unknown key "prot"; the nearest known one is "port"
}
