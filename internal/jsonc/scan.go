package jsonc

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

// maxDepth limits how deep objects and lists may nest.
const maxDepth = 32

const (
	curlyQuotes = "“”„‟‘’‚«»″"
	commaAdvice = "a number has no comma: write decimals with a point, and thousands with no separator"
	slashAdvice = `a backslash must be doubled, as in "C:\\shack\\rx.fifo"`
)

type expect int

const (
	wantValue expect = iota
	wantKey
	wantColon
	wantComma
)

// scanner prepares text for hujson. It blanks what hujson would refuse without
// moving any byte, and explains mistakes in words for people who write no JSON.
type scanner struct {
	text, plain []byte
	comments    []span

	pos      int
	want     expect
	valueEnd int    // where the last value ended
	path     []step // one step for each open bracket
	opened   []int  // where those brackets are
}

func (s *scanner) scan() error {
	for s.pos < len(s.text) {
		rest := s.text[s.pos:]
		var err error
		switch r, size := utf8.DecodeRune(rest); {
		case isSpace(r):
			s.blank(size)
		case bytes.HasPrefix(rest, []byte("//")), bytes.HasPrefix(rest, []byte("/*")):
			err = s.comment(rest)
		default:
			err = s.token(r)
		}
		if err != nil {
			return err
		}
	}
	if n := len(s.opened); n > 0 {
		s.path = s.path[:n-1]
		return s.fail(s.opened[n-1], "the file ends before this %c is closed", s.text[s.opened[n-1]])
	}
	return nil
}

func (s *scanner) fail(offset int, format string, args ...any) error {
	return &Error{Line: lineAt(s.text, offset), Path: joinPath(s.path), Err: fmt.Errorf(format, args...)}
}

func (s *scanner) blank(n int) {
	for range n {
		s.plain[s.pos] = ' '
		s.pos++
	}
}

func (s *scanner) comment(rest []byte) error {
	var n int
	if rest[1] == '/' {
		n = len(firstLine(rest))
	} else {
		end := bytes.Index(rest[2:], []byte("*/"))
		if end < 0 {
			return s.fail(s.pos, "this comment is never closed with */")
		}
		n = end + len("/**/")
	}
	s.comments = append(s.comments, span{s.pos, s.pos + n})
	s.blank(n)
	return nil
}

func (s *scanner) token(r rune) error {
	switch {
	case strings.ContainsRune(curlyQuotes, r):
		return s.fail(s.pos, `%c is a curly quote; use straight ones (")`, r)
	case r == '\'':
		return s.fail(s.pos, `use double quotes ("), not single ones`)
	case r == '#':
		return s.fail(s.pos, "a comment starts with //, not #")
	case len(s.path) == 0 && s.want == wantComma:
		return s.fail(s.pos, "unexpected %q after the } that ends the settings", r)
	case len(s.path) == 0 && r != '{':
		return s.fail(s.pos, "the settings must start with {, not %q", r)
	case s.want == wantColon:
		if r != ':' {
			return s.fail(s.pos, "a colon is missing after the key")
		}
		s.pos, s.want = s.pos+1, wantValue
		return nil
	case r == '}' || r == ']':
		return s.close(r)
	case s.want == wantComma:
		return s.comma(r)
	case r == ',' || r == ':':
		return s.fail(s.pos, "a value is missing before %q, or it is one too many", r)
	case r == '"':
		return s.quoted()
	case s.want == wantKey:
		return s.fail(s.pos, "expected a key in double quotes, found %q", shorten(string(s.word()), maxShown))
	case r == '{' || r == '[':
		return s.open(r)
	}
	return s.bare()
}

func (s *scanner) top() *step { return &s.path[len(s.path)-1] }

func (s *scanner) open(r rune) error {
	if len(s.path) == maxDepth {
		return s.fail(s.pos, "nested deeper than the limit of %d levels", maxDepth)
	}
	s.path, s.opened = append(s.path, step{list: r == '['}), append(s.opened, s.pos)
	s.pos++
	if r == '{' {
		s.want = wantKey
	}
	return nil
}

func (s *scanner) close(r rune) error {
	n := len(s.path) - 1
	if at := s.opened[n]; s.top().list != (r == ']') {
		return s.fail(s.pos, "%c does not match the %c on line %d", r, s.text[at], lineAt(s.text, at))
	}
	if r == '}' && s.want == wantValue {
		return s.fail(s.pos, "the value is missing")
	}
	s.path, s.opened = s.path[:n], s.opened[:n]
	s.endValue(1)
	return nil
}

func (s *scanner) endValue(size int) {
	s.pos += size
	s.valueEnd, s.want = s.pos, wantComma
}

var decimalComma = regexp.MustCompile(`^\d,\d`)

func (s *scanner) comma(r rune) error {
	top := s.top()
	switch {
	case r != ',' && isDigit(r) && isDigit(rune(s.text[s.valueEnd-1])) && !top.list:
		return s.fail(s.pos, "a number has no spaces in it")
	case r != ',':
		return s.fail(s.valueEnd, "a comma is missing after this value, before %q on line %d", r, lineAt(s.text, s.pos))
	case top.list:
		top.index++
		s.want = wantValue
	case decimalComma.Match(s.text[s.pos-1 : min(s.pos+2, len(s.text))]):
		return s.fail(s.pos, commaAdvice)
	default:
		top.key, s.want = "", wantKey
	}
	s.pos++
	return nil
}
