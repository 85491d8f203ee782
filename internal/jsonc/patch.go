package jsonc

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/tailscale/hujson"
)

// Patch returns the file with value, as encoding/json writes it, at a path such
// as "devices[1].type". Keys match in any letter case. A missing key is added
// with its parents, and an index just past the end of a list appends to it.
//
// Comments, order, indentation, line ends and encoding are kept. An object or
// list that loses members is written afresh, with its comments at its top.
func Patch(data []byte, path string, value any) ([]byte, error) {
	steps, ok := splitPath(path)
	if !ok {
		return nil, fmt.Errorf("jsonc: malformed path %q", path)
	}
	var encoded bytes.Buffer
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return nil, &Error{Path: path, Err: err}
	}
	tree, err := hujson.Parse(bytes.TrimSpace(encoded.Bytes()))
	if err != nil {
		return nil, &Error{Path: path, Err: err}
	}
	d, err := parse(data)
	if err != nil {
		return nil, err
	}
	if d.root == nil {
		if err := d.addRoot(); err != nil {
			return nil, err
		}
	}
	if err := d.set(steps, &tree); err != nil {
		return nil, err
	}
	if data, err = d.format.encode(d.text); err != nil {
		return nil, &Error{Path: path, Err: err}
	}
	if _, err := parse(data); err != nil {
		return nil, err
	}
	return data, nil
}

// splice replaces a part of the text and parses it again, which leaves earlier
// values and offsets stale.
func (d *Document) splice(start, end int, with string) error {
	next, err := parseText(slices.Concat(d.text[:start], []byte(with), d.text[end:]), d.format)
	if err == nil {
		*d = *next
	}
	return err
}

func (d *Document) addRoot() error {
	n, root := len(d.text), "{}"+d.lineEnd()
	if n > 0 && !isLineEnd(d.text[n-1]) {
		root = d.lineEnd() + root
	}
	return d.splice(n, n, root)
}

func (d *Document) set(steps []step, value *hujson.Value) error {
	v, rest := d.find(steps)
	if len(rest) == 0 && keepsMembers(v, value) {
		for s, c := range children(value) {
			if err := d.set(append(slices.Clip(steps), s), c); err != nil {
				return err
			}
		}
		return nil
	}
	replace := len(rest) == 0 || v.Value.Kind() == 'n'
	parents := rest
	if !replace {
		if err := d.checkRoom(v, rest[0]); err != nil {
			return err
		}
		parents = rest[1:]
	}
	content, err := nest(parents, value.Pack())
	switch {
	case err != nil:
		return d.Errorf(joinPath(steps), "%w", err)
	case replace:
		return d.replace(v, content)
	}
	return d.insert(v, rest[0], content)
}

// keepsMembers reports whether old is an object or list that becomes next
// without losing a member, so that it can be edited in place.
func keepsMembers(old, next *hujson.Value) bool {
	if kind := old.Value.Kind(); kind != next.Value.Kind() || kind != '{' && kind != '[' {
		return false
	}
	for s := range children(old) {
		if child(next, s) == nil {
			return false
		}
	}
	return true
}

var errPastEnd = errors.New("the index is past the end of the list")

func (d *Document) checkRoom(parent *hujson.Value, s step) error {
	list, isList := parent.Value.(*hujson.Array)
	switch {
	case !s.list && parent.Value.Kind() != '{':
		return d.mismatch(parent, "an object in { }", true)
	case s.list && !isList:
		return d.mismatch(parent, "a list in [ ]", true)
	case s.list && s.index != len(list.Elements):
		return d.wrap(parent, errPastEnd)
	}
	return nil
}

// nest wraps content in the objects and lists that parents name.
func nest(parents []step, content []byte) ([]byte, error) {
	for _, s := range slices.Backward(parents) {
		switch {
		case !s.list:
			content = fmt.Appendf(nil, "{%s:%s}", []byte(hujson.String(s.key)), content)
		case s.index == 0:
			content = fmt.Appendf(nil, "[%s]", content)
		default:
			return nil, errPastEnd
		}
	}
	return content, nil
}
