package jsonc

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/tailscale/hujson"
)

// replace puts content, which is compact JSON, in the place of v.
func (d *Document) replace(v *hujson.Value, content []byte) error {
	if bytes.Equal(d.standard(nil, v, true, false), content) {
		return nil
	}
	indent := d.indentAt(v.StartOffset)
	text := d.render(content, indent, d.spansLines(d.root.StartOffset, d.root.EndOffset))

	var kept strings.Builder
	for _, c := range d.comments {
		if v.StartOffset < c.start && c.end < v.EndOffset {
			kept.WriteString(d.lineEnd() + indent + d.indentUnit())
			kept.Write(d.text[c.start:c.end])
		}
	}
	if kept.Len() > 0 {
		at := 0
		if text[0] == '{' || text[0] == '[' {
			at = 1
		}
		if !isLineEnd(text[at]) {
			kept.WriteString(d.lineEnd() + indent)
		}
		text = text[:at] + kept.String() + text[at:]
	}
	return d.splice(v.StartOffset, v.EndOffset, text)
}

// insert adds a last member to an object or list, in the style of the others.
func (d *Document) insert(parent *hujson.Value, s step, content []byte) error {
	member := func(indent string, multiline bool) string {
		if s.list {
			return d.render(content, indent, multiline)
		}
		return d.render(hujson.String(s.key), "", false) + ": " + d.render(content, indent, multiline)
	}
	var last *hujson.Value
	for _, c := range children(parent) {
		last = c
	}
	outer := d.indentAt(parent.StartOffset)
	indent := outer + d.indentUnit()
	start, closing := parent.StartOffset+1, parent.EndOffset-1
	var before, after string // the comma: after the old last member, or trailing the new one
	if last != nil {
		start = last.EndOffset
		if d.spansLines(parent.StartOffset, last.StartOffset) {
			indent = d.indentAt(last.StartOffset)
		}
		if before = ","; bytes.ContainsRune(d.plain[start:closing], ',') {
			before, after = "", ","
		}
	}

	// The new member goes after any comments, so that they stay with their lines.
	end := len(bytes.TrimRightFunc(d.text[:closing], isSpace))
	var added string
	switch {
	case d.spansLines(end, closing):
		end += len(firstLine(d.text[end:]))
		added = d.lineEnd() + indent + member(indent, true) + after
	case last == nil && (parent == d.root || content[0] == '{'):
		added = d.lineEnd() + indent + member(indent, true) + d.lineEnd() + outer
	case last == nil:
		added = member("", false)
	case d.spansLines(parent.StartOffset, last.StartOffset):
		added = d.lineEnd() + indent + member(indent, true) + after
	default:
		added = " " + member("", false) + after
	}
	return d.splice(start, end, before+string(d.text[start:end])+added)
}

// render lays out compact JSON for this file. Only what holds an object is
// spread over lines.
func (d *Document) render(content []byte, indent string, multiline bool) string {
	var b bytes.Buffer
	_ = json.Indent(&b, content, "", "\t") // cannot fail: content comes from an encoder
	text := b.String()                     // its raw tabs and line ends are all layout
	if multiline && (content[0] == '{' || bytes.HasPrefix(content, []byte("[{"))) {
		text = strings.NewReplacer("\t", d.indentUnit(), "\n", d.lineEnd()+indent).Replace(text)
	} else {
		text = strings.NewReplacer("\t", "", ",\n", ", ", "\n", "").Replace(text)
	}
	if d.format.legacy {
		return escapeNonASCII(text)
	}
	return text
}

// escapeNonASCII suits a file whose code page is only a guess.
func escapeNonASCII(text string) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		if unit < utf8.RuneSelf {
			b = append(b, byte(unit))
		} else {
			b = fmt.Appendf(b, `\u%04x`, unit)
		}
	}
	return string(b)
}

func (d *Document) spansLines(start, end int) bool {
	return bytes.ContainsAny(d.text[start:end], "\r\n")
}

// lineEnd returns the file's first line end.
func (d *Document) lineEnd() string {
	switch rest := d.text[len(firstLine(d.text)):]; {
	case bytes.HasPrefix(rest, []byte("\r\n")):
		return "\r\n"
	case bytes.HasPrefix(rest, []byte("\r")):
		return "\r"
	}
	return "\n"
}

// indentAt returns the indentation of the line that holds offset.
func (d *Document) indentAt(offset int) string {
	line := d.text[bytes.LastIndexAny(d.text[:offset], "\r\n")+1 : offset]
	return string(line[:len(line)-len(bytes.TrimLeftFunc(line, isSpace))])
}

// indentUnit returns one level of the file's indentation.
func (d *Document) indentUnit() string {
	for _, c := range children(d.root) {
		if d.spansLines(d.root.StartOffset, c.StartOffset) {
			return strings.TrimPrefix(d.indentAt(c.StartOffset), d.indentAt(d.root.StartOffset))
		}
	}
	return "  "
}
