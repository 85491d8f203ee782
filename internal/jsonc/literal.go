package jsonc

import (
	"bytes"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/tailscale/hujson"
)

// quoted reads a string, which its errors never repeat: it may be a password.
func (s *scanner) quoted() error {
	end := s.pos + 1
	for ; end < len(s.text) && !isLineEnd(s.text[end]) && s.text[end] != '"'; end++ {
		switch c := s.text[end]; {
		case c == '\t':
			s.plain[end] = ' '
		case c < ' ':
			return s.fail(end, "the text holds the control character %q", c)
		case c == '\\' && end+1 < len(s.text) && !isLineEnd(s.text[end+1]):
			end++
		}
	}
	if end == len(s.text) || s.text[end] != '"' {
		return s.unclosed(s.text[s.pos:end])
	}
	literal := hujson.Literal(s.plain[s.pos : end+1])
	switch {
	case !literal.IsValid():
		return s.fail(s.pos, slashAdvice)
	case bytes.ContainsAny(literal, curlyQuotes) && end+1 < len(s.text) && isLetter(s.text[end+1]):
		return s.unclosed(literal) // it ran on into the next string
	case s.want == wantKey:
		s.top().key = trim(literal.String())
		s.pos, s.want = end+1, wantColon
	default:
		s.endValue(len(literal))
	}
	return nil
}

func (s *scanner) unclosed(text []byte) error {
	switch {
	case bytes.ContainsAny(text, curlyQuotes):
		return s.fail(s.pos, `the text ends in a curly quote; use straight ones (")`)
	case bytes.Contains(text, []byte(`\"`)):
		return s.fail(s.pos, "the closing quote is missing, or "+slashAdvice)
	}
	return s.fail(s.pos, "the closing quote is missing")
}

// word returns what stands at the present position, up to a space or a delimiter.
func (s *scanner) word() []byte {
	rest := s.text[s.pos:]
	for i := 0; i < len(rest); {
		r, size := utf8.DecodeRune(rest[i:])
		if i > 0 && (isSpace(r) || strings.ContainsRune(`,]}"`, r) ||
			bytes.HasPrefix(rest[i:], []byte("//")) || bytes.HasPrefix(rest[i:], []byte("/*"))) {
			return rest[:i]
		}
		i += size
	}
	return rest
}

var secretKey = regexp.MustCompile(`(?i)password|token|secret`)

// bare reads a number, or true, false or null in any letter case.
func (s *scanner) bare() error {
	word := s.word()
	if lower := hujson.Literal(bytes.ToLower(word)); len(lower) == len(word) && lower.IsValid() {
		if lower.Kind() != '0' {
			copy(s.plain[s.pos:], lower)
		}
		s.endValue(len(word))
		return nil
	}
	if secretKey.MatchString(s.top().key) {
		return s.fail(s.pos, "text must be in double quotes")
	}
	return s.fail(s.pos, "%s is not a plain number, true or false; text must be in double quotes", shorten(string(word), maxShown))
}

func firstLine(text []byte) []byte {
	if end := bytes.IndexAny(text, "\r\n"); end >= 0 {
		return text[:end]
	}
	return text
}

func isLineEnd(c byte) bool { return c == '\r' || c == '\n' }
func isDigit(r rune) bool   { return '0' <= r && r <= '9' }
func isLetter(c byte) bool  { return 'a' <= c|0x20 && c|0x20 <= 'z' }
