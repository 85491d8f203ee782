package jsonc

import (
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/tailscale/hujson"
)

// step is one part of a path: an index into a list, or else a key.
type step struct {
	list  bool
	index int
	key   string
}

// splitPath reads a path such as "devices[1].type". Of a malformed one it
// returns the steps that come before the fault.
func splitPath(path string) (steps []step, ok bool) {
	for part := range strings.SplitSeq(path, ".") {
		pieces := strings.Split(part, "[")
		key := trim(pieces[0])
		if key == "" {
			return steps, false
		}
		steps = append(steps, step{key: key})
		for _, piece := range pieces[1:] {
			digits, closed := strings.CutSuffix(piece, "]")
			index, err := strconv.Atoi(digits)
			if !closed || err != nil || index < 0 {
				return steps, false
			}
			steps = append(steps, step{list: true, index: index})
		}
	}
	return steps, true
}

func joinPath(steps []step) string {
	var b strings.Builder
	for _, s := range steps {
		switch {
		case s.list:
			fmt.Fprintf(&b, "[%d]", s.index)
		case b.Len() > 0 && s.key != "":
			b.WriteString("." + s.key)
		default:
			b.WriteString(s.key)
		}
	}
	return b.String()
}

// children yields the members of an object or the elements of a list.
func children(v *hujson.Value) iter.Seq2[step, *hujson.Value] {
	return func(yield func(step, *hujson.Value) bool) {
		switch c := v.Value.(type) {
		case *hujson.Object:
			for i := range c.Members {
				if m := &c.Members[i]; !yield(step{key: keyOf(&m.Name)}, &m.Value) {
					return
				}
			}
		case *hujson.Array:
			for i := range c.Elements {
				if !yield(step{list: true, index: i}, &c.Elements[i]) {
					return
				}
			}
		}
	}
}

func child(v *hujson.Value, want step) *hujson.Value {
	for s, c := range children(v) {
		if s.list == want.list && s.index == want.index && fold(s.key) == fold(want.key) {
			return c
		}
	}
	return nil
}

// pathTo returns the way from v to the key or value that starts at offset.
func pathTo(v *hujson.Value, offset int) []step {
	if offset <= v.StartOffset {
		return nil
	}
	for s, c := range children(v) {
		if offset < c.EndOffset {
			return append([]step{s}, pathTo(c, offset)...)
		}
	}
	return nil
}
