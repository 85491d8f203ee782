package jsonc

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// format is how a file's text is stored. The zero value is plain UTF-8.
type format struct {
	bom    string
	wide   encoding.Encoding // UTF-16 or UTF-32
	legacy bool              // Windows-1252
}

var (
	utf16LE = utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	utf16BE = utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)

	marked = []format{ // UTF-32 first, as its mark begins like that of UTF-16
		{bom: "\xff\xfe\x00\x00", wide: utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{bom: "\x00\x00\xfe\xff", wide: utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{bom: "\xff\xfe", wide: utf16LE},
		{bom: "\xfe\xff", wide: utf16BE},
		{bom: "\xef\xbb\xbf"},
	}

	errNotText = errors.New("the file is damaged or is not text; save it as plain text in UTF-8")
)

func detect(data []byte) format {
	for _, f := range marked {
		if bytes.HasPrefix(data, []byte(f.bom)) {
			return f
		}
	}
	// A file starts with an ASCII character, half of which is zero in UTF-16.
	switch bytes.IndexByte(data, 0) {
	case 0:
		return format{wide: utf16BE}
	case 1:
		return format{wide: utf16LE}
	}
	return format{}
}

// toUTF8 returns the text of a file, from which f.encode restores every byte.
func toUTF8(data []byte) (text []byte, f format, err error) {
	f = detect(data)
	text = bytes.Clone(data[len(f.bom):])
	switch {
	case f.wide != nil:
		text, err = f.wide.NewDecoder().Bytes(text)
	case !utf8.Valid(text):
		f.legacy = true
		text = fromWindows1252(text)
	}
	if err != nil || bytes.IndexByte(text, 0) >= 0 {
		return nil, f, errNotText
	}
	if again, err := f.encode(text); err != nil || !bytes.Equal(again, data) {
		return nil, f, errNotText
	}
	return text, f, nil
}

func (f format) encode(text []byte) (data []byte, err error) {
	switch {
	case f.wide != nil:
		text, err = f.wide.NewEncoder().Bytes(text)
	case f.legacy:
		text = toWindows1252(text)
	}
	return slices.Concat([]byte(f.bom), text), err
}

// fromWindows1252 keeps the five unassigned bytes as control characters, as
// Windows does, so that comments in another code page survive a Patch.
func fromWindows1252(data []byte) (text []byte) {
	for _, b := range data {
		r := charmap.Windows1252.DecodeByte(b)
		if r == utf8.RuneError {
			r = rune(b)
		}
		text = utf8.AppendRune(text, r)
	}
	return text
}

func toWindows1252(text []byte) (data []byte) {
	for _, r := range string(text) {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			b = byte(r)
		}
		data = append(data, b)
	}
	return data
}

// isSpace includes the invisible characters that come along when text is
// pasted, and the end-of-file mark of DOS.
func isSpace(r rune) bool {
	return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || r == '\x1a'
}

func trim(s string) string { return strings.TrimFunc(s, isSpace) }

// lineAt returns the line of an offset. Lines end in LF, CRLF or CR.
func lineAt(text []byte, offset int) int {
	line := 1
	for i, c := range text[:offset] {
		// CR CR LF, from converting line ends twice, is one end.
		if c == '\n' || c == '\r' && !bytes.HasPrefix(text[i+1:], []byte("\n")) && !bytes.HasPrefix(text[i+1:], []byte("\r\n")) {
			line++
		}
	}
	return line
}
