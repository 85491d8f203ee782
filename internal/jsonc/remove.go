package jsonc

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/tailscale/hujson"
)

// Remove returns the file without the key or list element at a path, which need
// not be there. All else is kept as by [Patch], the comments inside the value too.
func Remove(data []byte, path string) ([]byte, error) {
	steps, ok := splitPath(path)
	if !ok {
		return nil, fmt.Errorf("jsonc: malformed path %q", path)
	}
	d, err := parse(data)
	if err != nil {
		return nil, err
	}
	v, rest := d.find(steps)
	if len(rest) > 0 {
		return data, nil
	}
	parent, _ := d.find(steps[:len(steps)-1])
	if err := d.remove(parent, v); err != nil {
		return nil, err
	}
	return d.format.encode(d.text)
}

// remove takes v out of parent, with its key and one comma.
func (d *Document) remove(parent, v *hujson.Value) error {
	start, end := v.StartOffset, v.EndOffset
	if object, ok := parent.Value.(*hujson.Object); ok {
		for _, m := range object.Members {
			if m.Value.StartOffset == v.StartOffset {
				start = m.Name.StartOffset
			}
		}
	}
	from, head := start, ""
	after := bytes.TrimLeftFunc(d.plain[end:], isSpace)
	if before := bytes.TrimRightFunc(d.plain[:start], isSpace); after[0] == ',' {
		end = len(d.plain) - len(after) + 1
	} else if before[len(before)-1] == ',' {
		from, head = len(before)-1, string(d.text[len(before):start])
	}
	var kept strings.Builder
	for _, c := range d.comments {
		if start < c.start && c.start < end {
			kept.WriteString(string(d.text[c.start:c.end]) + d.lineEnd() + d.indentAt(start))
		}
	}
	text := string(d.text[:from]) + head + kept.String()
	tail := strings.TrimLeft(string(d.text[end:]), " \t")
	if bare := strings.TrimRight(text, " \t"); isLineEnd(tail[0]) {
		if text = bare; isLineEnd(bare[len(bare)-1]) { // the line is empty now
			tail = strings.TrimPrefix(tail, d.lineEnd())
		}
	} else if !isLineEnd(bare[len(bare)-1]) && (tail[0] == '}' || tail[0] == ']') {
		text = bare
	}
	return d.splice(0, len(d.text), text+tail)
}
