package setup

import (
	"encoding/json"
	"fmt"

	"github.com/shackkit/shack/internal/jsonc"
)

// maxEdits is far above a whole station entered at once.
const maxEdits = 200

// Draft is a change to the settings file.
type Draft struct {
	// Revision is that of the [Form] to which the edits apply.
	Revision string `json:"revision"`
	Edits    []Edit `json:"edits"`
}

// Edit sets the value at a path such as "devices[1].baud". Null removes it.
type Edit struct {
	Path  string          `json:"path"`
	Value json.RawMessage `json:"value"`
}

// Apply returns a file's content after the edits, in their order.
func (d Draft) Apply(data []byte) (_ []byte, err error) {
	if len(d.Edits) > maxEdits {
		return nil, fmt.Errorf("%d edits are more than the limit of %d", len(d.Edits), maxEdits)
	}
	for _, edit := range d.Edits {
		if len(edit.Value) == 0 || string(edit.Value) == "null" {
			data, err = jsonc.Remove(data, edit.Path)
		} else {
			data, err = jsonc.Patch(data, edit.Path, edit.Value)
		}
		if err != nil {
			return nil, err
		}
	}
	return data, nil
}
