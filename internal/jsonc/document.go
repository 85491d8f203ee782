// Package jsonc reads and edits settings files: JSON with comments and
// trailing commas, in whatever form an editor saved it.
//
// [Decode] fills a struct, [Document.Errorf] ties a later complaint to a line,
// and [Patch] changes one value and leaves the rest of the file as it was.
package jsonc

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/tailscale/hujson"
)

// MaxBytes is the size of the largest file that is accepted.
const MaxBytes = 1 << 20

// Document is a parsed file. A nil Document holds no values.
type Document struct {
	format   format
	text     []byte // the file in UTF-8, with its own line ends
	plain    []byte // text, byte for byte, with comments and odd spaces blanked
	comments []span
	root     *hujson.Value // nil if the file holds no value; its offsets fit text and plain
}

type span struct{ start, end int }

func parse(data []byte) (*Document, error) {
	if len(data) > MaxBytes {
		return nil, &Error{Err: fmt.Errorf("the file is larger than the limit of %d bytes", MaxBytes)}
	}
	text, format, err := toUTF8(data)
	if err != nil {
		return nil, &Error{Err: err}
	}
	return parseText(text, format)
}

func parseText(text []byte, format format) (*Document, error) {
	s := scanner{text: text, plain: bytes.Clone(text)}
	if err := s.scan(); err != nil {
		return nil, err
	}
	d := &Document{format: format, text: text, plain: s.plain, comments: s.comments}
	if len(bytes.TrimSpace(d.plain)) == 0 {
		return d, nil
	}
	root, err := hujson.Parse(d.plain)
	if err != nil {
		return nil, &Error{Err: err}
	}
	d.root = &root
	return d, d.checkDuplicates()
}

func (d *Document) checkDuplicates() error {
	for v := range d.root.All() {
		object, ok := v.Value.(*hujson.Object)
		if !ok {
			continue
		}
		seen := make(map[string]*hujson.Value, len(object.Members))
		for i := range object.Members {
			name := &object.Members[i].Name
			key := fold(keyOf(name))
			if first, ok := seen[key]; ok {
				return d.duplicate(name, first)
			}
			seen[key] = name
		}
	}
	return nil
}

func (d *Document) duplicate(name, first *hujson.Value) error {
	return d.errorAt(name, "duplicate key, already set on line %d; remove one of the two", lineAt(d.text, first.StartOffset))
}

// Has reports whether the file gives a value, even null, at a path such as
// "devices[1].type". Keys match in any letter case.
func (d *Document) Has(path string) bool {
	steps, ok := splitPath(path)
	v, rest := d.find(steps)
	return ok && v != nil && len(rest) == 0
}

// Errorf returns an [*Error] about the value at path, with its line or that of
// its nearest parent in the file. It has no line if neither is present.
func (d *Document) Errorf(path, format string, args ...any) error {
	e := &Error{Path: path, Err: fmt.Errorf(format, args...)}
	steps, _ := splitPath(path)
	if v, rest := d.find(steps); v != nil && len(rest) < len(steps) {
		e.Line = lineAt(d.text, v.StartOffset)
	}
	return e
}

// errorAt returns an error about v, which is a key or a value.
func (d *Document) errorAt(v *hujson.Value, format string, args ...any) error {
	return &Error{
		Line: lineAt(d.text, v.StartOffset),
		Path: joinPath(pathTo(d.root, v.StartOffset)),
		Err:  fmt.Errorf(format, args...),
	}
}

// find follows steps as far as the file goes, and returns those that are left.
func (d *Document) find(steps []step) (v *hujson.Value, rest []step) {
	if d == nil || d.root == nil {
		return nil, steps
	}
	v = d.root
	for i, s := range steps {
		next := child(v, s)
		if next == nil {
			return v, steps[i:]
		}
		v = next
	}
	return v, nil
}

// scalar returns the content of a string, or a number or boolean as written.
func (d *Document) scalar(v *hujson.Value) string {
	literal, _ := v.Value.(hujson.Literal)
	if literal.Kind() != '"' {
		return string(literal)
	}
	// A tab typed between the quotes is blank in d.plain, but part of the value.
	return hujson.Literal(bytes.ReplaceAll(d.text[v.StartOffset:v.EndOffset], []byte("\t"), []byte(`\t`))).String()
}

func keyOf(name *hujson.Value) string {
	literal, _ := name.Value.(hujson.Literal)
	return trim(literal.String())
}

func fold(key string) string { return strings.ToLower(key) }
