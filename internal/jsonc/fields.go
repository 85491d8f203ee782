package jsonc

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
)

// field is a struct field that a key can set.
type field struct {
	name  string
	index []int
	exact bool
}

// fieldsOf lists the fields of t. Those of embedded structs come last, so that
// an outer field hides an inner one of the same name.
func fieldsOf(t reflect.Type) []field {
	fields := appendFields(nil, t, nil)
	slices.SortStableFunc(fields, func(a, b field) int { return len(a.index) - len(b.index) })
	return fields
}

func appendFields(fields []field, t reflect.Type, parent []int) []field {
	for f := range t.Fields() {
		tag := f.Tag.Get("json")
		name, _, _ := strings.Cut(tag, ",")
		index := slices.Concat(parent, f.Index)
		inner := f.Type
		if inner.Kind() == reflect.Pointer && f.IsExported() {
			inner = inner.Elem()
		}
		switch {
		case tag == "-" || len(index) > maxDepth:
		case f.Anonymous && name == "" && inner.Kind() == reflect.Struct:
			fields = appendFields(fields, inner, index)
		case f.IsExported():
			fields = append(fields, field{cmp.Or(name, f.Name), index, f.Tag.Get("jsonc") == "exact"})
		}
	}
	return fields
}

// in returns the field within v, making the embedded structs on the way.
func (f field) in(v reflect.Value) reflect.Value {
	for _, i := range f.index {
		if v.Kind() == reflect.Pointer {
			v.Set(copyOf(v))
			v = v.Elem()
		}
		v = v.Field(i)
	}
	return v
}
