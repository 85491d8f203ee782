package jsonc

import (
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/tailscale/hujson"
)

// Decode reads a settings file into the struct that into points to, over the
// defaults it holds. On an error, which is an [*Error], the struct is unchanged.
//
// Keys match json tags in any letter case. Spaces round keys and strings are
// dropped, except from the value of a field tagged `jsonc:"exact"`; only such a
// value may hold control characters. Numbers and booleans may be quoted, and a
// number may stand for a string. A list replaces its default; an object adds to
// it. Null makes a pointer nil and a string empty, and leaves other defaults.
func Decode(data []byte, into any) (*Document, error) {
	target := reflect.ValueOf(into)
	if target.Kind() != reflect.Pointer || target.IsNil() {
		return nil, fmt.Errorf("jsonc: cannot decode into %T", into)
	}
	d, err := parse(data)
	if err != nil {
		return nil, err
	}
	if d.root != nil {
		if err := d.checkCodePage(); err != nil {
			return nil, err
		}
		result := copyOf(target)
		if err := d.decode(d.root, result.Elem(), false); err != nil {
			return nil, err
		}
		target.Elem().Set(result.Elem())
	}
	return d, nil
}

// copyOf returns a pointer to a copy of what pointer points to, or to a zero
// value. Defaults may be shared, so they are never written through.
func copyOf(pointer reflect.Value) reflect.Value {
	fresh := reflect.New(pointer.Type().Elem())
	if !pointer.IsNil() {
		fresh.Elem().Set(pointer.Elem())
	}
	return fresh
}

func (d *Document) decode(v *hujson.Value, to reflect.Value, exact bool) error {
	if v.Value.Kind() == 'n' {
		if to.Kind() == reflect.Pointer || to.Kind() == reflect.String {
			to.SetZero()
		}
		return nil
	}
	switch custom := to.Addr().Interface().(type) {
	case json.Unmarshaler:
		return d.decodeCustom(v, custom, exact)
	case encoding.TextUnmarshaler:
		text, err := d.textOf(v, exact)
		if err != nil {
			return err
		}
		return d.wrap(v, custom.UnmarshalText([]byte(text)))
	}
	switch to.Kind() {
	case reflect.Pointer:
		to.Set(copyOf(to))
		return d.decode(v, to.Elem(), exact)
	case reflect.Struct:
		return d.decodeStruct(v, to, exact)
	case reflect.Map:
		return d.decodeMap(v, to, exact)
	case reflect.Slice, reflect.Array:
		return d.decodeList(v, to, exact)
	case reflect.Interface:
		return d.wrap(v, json.Unmarshal(d.standard(nil, v, exact, false), to.Addr().Interface()))
	default:
		return d.decodeScalar(v, to, exact)
	}
}

func (d *Document) wrap(v *hujson.Value, err error) error {
	if err == nil {
		return nil
	}
	return d.errorAt(v, "%w", err)
}

func (d *Document) decodeStruct(v *hujson.Value, to reflect.Value, exact bool) error {
	object, ok := v.Value.(*hujson.Object)
	if !ok {
		return d.mismatch(v, "an object in { }", exact)
	}
	fields := fieldsOf(to.Type())
	for i := range object.Members {
		m := &object.Members[i]
		key := keyOf(&m.Name)
		at := slices.IndexFunc(fields, func(f field) bool { return fold(f.name) == fold(key) })
		if at < 0 {
			return d.unknownKey(&m.Name, fields)
		}
		if err := d.decode(&m.Value, fields[at].in(to), exact || fields[at].exact); err != nil {
			return err
		}
	}
	return nil
}

func (d *Document) unknownKey(name *hujson.Value, fields []field) error {
	key := shorten(keyOf(name), maxShown)
	if len(fields) == 0 {
		return d.errorAt(name, "unknown key %q", key)
	}
	known := make([]string, len(fields))
	for i, f := range fields {
		known[i] = f.name
	}
	return d.errorAt(name, "unknown key %q; the nearest known one is %q", key, Nearest(key, known))
}

func (d *Document) decodeMap(v *hujson.Value, to reflect.Value, exact bool) error {
	object, ok := v.Value.(*hujson.Object)
	if !ok {
		return d.mismatch(v, "an object in { }", exact)
	}
	result := reflect.MakeMap(to.Type())
	for key, value := range to.Seq2() {
		result.SetMapIndex(key, value)
	}
	seen := map[any]*hujson.Value{} // two spellings, such as "20" and "20m", may be one key
	for i := range object.Members {
		m := &object.Members[i]
		key, value := reflect.New(to.Type().Key()).Elem(), reflect.New(to.Type().Elem()).Elem()
		if err := d.decode(&m.Name, key, false); err != nil {
			return err
		}
		if first := seen[key.Interface()]; first != nil {
			return d.duplicate(&m.Name, first)
		}
		seen[key.Interface()] = &m.Name
		if preset := result.MapIndex(key); preset.IsValid() {
			value.Set(preset)
		} else if m.Value.Value.Kind() == 'n' {
			continue // the default is to have no entry
		}
		if err := d.decode(&m.Value, value, exact); err != nil {
			return err
		}
		result.SetMapIndex(key, value)
	}
	to.Set(result)
	return nil
}

func (d *Document) decodeList(v *hujson.Value, to reflect.Value, exact bool) error {
	list, ok := v.Value.(*hujson.Array)
	if !ok {
		return d.mismatch(v, "a list in [ ]", exact)
	}
	n := len(list.Elements)
	if to.Kind() == reflect.Slice {
		to.Set(reflect.MakeSlice(to.Type(), n, n))
	} else if n != to.Len() {
		return d.errorAt(v, "expected a list of %d values, found %d", to.Len(), n)
	}
	for i := range list.Elements {
		if err := d.decode(&list.Elements[i], to.Index(i), exact); err != nil {
			return err
		}
	}
	return nil
}

// decodeCustom hands standard JSON to a type that reads itself. If that is
// refused, it tries again with the quotes taken off numbers and booleans.
func (d *Document) decodeCustom(v *hujson.Value, to json.Unmarshaler, exact bool) error {
	err := to.UnmarshalJSON(d.standard(nil, v, exact, false))
	if err != nil && to.UnmarshalJSON(d.standard(nil, v, exact, true)) == nil {
		return nil
	}
	return d.wrap(v, err)
}

// standard appends v to b as compact, standard JSON.
func (d *Document) standard(b []byte, v *hujson.Value, exact, unquote bool) []byte {
	switch kind := v.Value.Kind(); kind {
	case '{', '[':
		b = append(b, byte(kind))
		start := len(b)
		for s, c := range children(v) {
			if len(b) > start {
				b = append(b, ',')
			}
			if !s.list {
				b = append(append(b, hujson.String(s.key)...), ':')
			}
			b = d.standard(b, c, exact, unquote)
		}
		return append(b, d.plain[v.EndOffset-1])
	case '"':
		text := d.scalar(v)
		if !exact {
			text = trim(text)
		}
		if bare := hujson.Literal(strings.ToLower(text)); unquote && bare.IsValid() && strings.ContainsRune("0tf", rune(bare.Kind())) {
			return append(b, bare...)
		}
		return append(b, hujson.String(text)...)
	default:
		return append(b, d.scalar(v)...)
	}
}
