package setup

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/shackkit/shack/internal/atomicfile"
	"github.com/shackkit/shack/internal/jsonc"
)

// File is a settings file as it was read, or as it would be made.
type File struct {
	Path string
	// Revision names the content that was read.
	Revision string
	Exists   bool
	Data     []byte
}

// Edit applies a draft to Data. It refuses one that was made for another revision,
// and one that would save mask, which the page shows in the place of a secret.
func (f *File) Edit(draft Draft, mask string) (err error) {
	if draft.Revision != f.Revision {
		return ErrStale
	}
	for _, edit := range draft.Edits {
		if bytes.Contains(edit.Value, []byte(mask)) {
			return &jsonc.Error{Path: edit.Path, Err: fmt.Errorf("%s stands for a secret that is not shown; type the whole of a new one", mask)}
		}
	}
	f.Data, err = draft.Apply(f.Data)
	return err
}

// Write saves Data atomically. It never replaces a file that was not read.
func (f *File) Write() error {
	if !f.Exists {
		if _, err := os.Stat(f.Path); err == nil {
			return fmt.Errorf("%s is there already, and this program has not read it; start the program again", f.Path)
		}
		if err := os.MkdirAll(filepath.Dir(f.Path), 0o700); err != nil {
			return err
		}
	}
	return atomicfile.Write(f.Path, f.Data, 0o600)
}

// NewContent writes out the keys in which the struct settings differs from its
// defaults. As a default can depend on other keys, decode is asked after each.
func NewContent[S any](settings S, decode func(data []byte) S) (data []byte, err error) {
	data = []byte("// The station's settings. The setup page keeps your comments when it saves.\n{\n  \"version\": 1\n}\n")
	for field, value := range reflect.ValueOf(settings).Fields() {
		implied := reflect.ValueOf(decode(data)).FieldByIndex(field.Index)
		if key := keyOf(field); key != "-" && !Same(value.Interface(), implied.Interface()) {
			if data, err = jsonc.Patch(data, key, value.Interface()); err != nil {
				return nil, err
			}
		}
	}
	return data, nil
}

// Differences lists the keys in which two structs of settings differ.
func Differences[S any](a, b S) (keys []string) {
	for field, value := range reflect.ValueOf(a).Fields() {
		if !Same(value.Interface(), reflect.ValueOf(b).FieldByIndex(field.Index).Interface()) {
			keys = append(keys, keyOf(field))
		}
	}
	return keys
}

// Same reports whether two settings would be saved alike.
func Same[S any](a, b S) bool {
	x, _ := json.Marshal(a) // settings always encode
	y, _ := json.Marshal(b)
	return bytes.Equal(x, y)
}

func keyOf(field reflect.StructField) string {
	key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	return key
}
