package smartsdr

import (
	"iter"
	"strings"
	"unicode"
)

// Fields is a list of key=value pairs, read in place. The zero value is empty.
type Fields struct {
	text      string
	separator byte
}

// ParseObject splits the text of a status line or command into its leading
// words, such as "slice 0" or "interlock create", and the fields after them.
// It knows that meter status is separated by "#" and has keys such as "49.nam".
func ParseObject(text string) (object string, fields Fields) {
	end := strings.IndexAny(text, `="`)
	if end < 0 {
		return strings.Trim(text, " "), Fields{}
	}
	start := strings.LastIndexByte(text[:end], ' ') + 1
	object, fields = strings.Trim(text[:start], " "), Fields{text[start:], ' '}
	if object == "meter" {
		fields.separator = '#'
	}
	return object, fields
}

// ParseInfo reads the comma-separated body of the reply to "info".
func ParseInfo(body string) Fields { return Fields{body, ','} }

// All yields the pairs in order, with the quotes around a value removed. Words
// without "=" and quoted text without a key are skipped.
func (f Fields) All() iter.Seq2[string, string] {
	return func(yield func(key, value string) bool) {
		for rest := f.text; rest != ""; {
			var item string
			item, rest = cutItem(rest, f.separator)
			key, value, found := strings.Cut(item, "=")
			if found && key != "" && key[0] != '"' && !yield(key, unquote(value)) {
				return
			}
		}
	}
}

// Get returns the last value of key, and whether the key is there.
func (f Fields) Get(key string) (value string, found bool) {
	for k, v := range f.All() {
		if k == key {
			value, found = v, true
		}
	}
	return value, found
}

// cutItem cuts at the first separator outside quotes. Only a quote that opens
// the item or its value counts, so a stray one cannot swallow later fields.
func cutItem(text string, separator byte) (item, rest string) {
	for i := 0; i < len(text); i++ {
		switch {
		case text[i] == separator:
			return text[:i], text[i+1:]
		case text[i] == '"' && (i == 0 || text[i-1] == '='):
			i += strings.IndexByte(text[i+1:], '"') + 1
		}
	}
	return text, ""
}

func unquote(value string) string {
	if n := len(value); n >= 2 && value[0] == '"' && value[n-1] == '"' {
		return value[1 : n-1]
	}
	return value
}

// CleanText makes text safe between quotes in a line. The protocol has no
// escapes, so quotes, bars, backslashes and control characters are dropped, and
// line ends and tabs become spaces.
func CleanText(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r), strings.ContainsRune(`"|\`, r):
			return -1
		}
		return r
	}, text)
}

// CleanWord makes text safe as the value of a field, such as a nickname. Beyond
// [CleanText] it drops "=", "," and "#", and turns spaces into underscores.
func CleanWord(text string) string {
	return strings.Map(func(r rune) rune {
		switch r {
		case ' ':
			return '_'
		case '=', ',', '#':
			return -1
		}
		return r
	}, CleanText(text))
}
