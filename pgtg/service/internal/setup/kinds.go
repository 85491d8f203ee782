package setup

import (
	"cmp"
	"encoding"
	"reflect"
	"strings"
)

// Kind is a type of radio or device, with the fields that it takes.
type Kind struct {
	Type   string  `json:"type"`
	Name   string  `json:"name"`
	Fields []Field `json:"fields"`
}

// Field is one input of the page.
type Field struct {
	Key   string `json:"key"`
	Label string `json:"label"`
	Hint  string `json:"hint,omitempty"`
	// Input says how the value is typed: see inputs.js.
	Input string `json:"input"`
	// Choices are all the values of a "choice", and otherwise suggestions.
	Choices []string `json:"choices,omitempty"`
	// Main fields are always in view, and the others under "More".
	Main bool `json:"main"`
}

// NewKind describes a type whose entry in the settings is an S, and which takes
// these of its keys. An empty name means the usual one.
func NewKind[S any](typ, name string, keys []string) Kind {
	kind := Kind{Type: typ, Name: cmp.Or(name, names[typ], typ)}
	for _, key := range keys {
		for member := range reflect.TypeFor[S]().Fields() {
			if tag, _, _ := strings.Cut(member.Tag.Get("json"), ","); tag == key {
				field := wording[key]
				field.Key, field.Label, field.Input = key, cmp.Or(field.Label, key), cmp.Or(field.Input, inputFor(member))
				field.Hint = cmp.Or(hints[typ+"."+key], field.Hint)
				kind.Fields = append(kind.Fields, field)
			}
		}
	}
	return kind
}

func inputFor(member reflect.StructField) string {
	t := member.Type
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	switch zero := reflect.Zero(t); {
	case member.Tag.Get("jsonc") == "exact":
		return "secret"
	case isText(t):
		return "text"
	case zero.CanInt(), zero.CanUint(), zero.CanFloat():
		return "number"
	case t.Kind() == reflect.Bool:
		return "flag"
	case t.Kind() == reflect.Slice && isText(t.Elem()):
		return "list"
	case t.Kind() == reflect.Map:
		return "figures"
	}
	return "json"
}

func isText(t reflect.Type) bool {
	return t.Kind() == reflect.String || t.Implements(reflect.TypeFor[encoding.TextMarshaler]())
}
