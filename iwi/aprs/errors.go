package aprs

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/shackkit/shack"
)

// FieldError says why a report cannot be encoded. It wraps [shack.ErrInvalid].
type FieldError struct {
	// Field is the name of the struct field at fault, such as "Latitude".
	Field string
	// Reason completes a sentence that starts with the field's name.
	Reason string
}

// Error returns the field's name and the reason.
func (e *FieldError) Error() string { return "APRS " + e.Field + " " + e.Reason }

// Unwrap returns [shack.ErrInvalid].
func (e *FieldError) Unwrap() error { return shack.ErrInvalid }

func refuse(field, format string, args ...any) error {
	return &FieldError{Field: field, Reason: fmt.Sprintf(format, args...)}
}

// malformed is the error for a received packet that breaks its format.
func malformed(format string, args ...any) error {
	return fmt.Errorf("%w: APRS %s", shack.ErrInvalid, fmt.Sprintf(format, args...))
}

// checkText refuses free text that is too long or holds what APRS reserves.
func checkText(field, text string, limit int, reserved string) error {
	if len(text) > limit {
		return refuse(field, "is %d bytes long, and the limit is %d", len(text), limit)
	}
	if !utf8.ValidString(text) {
		return refuse(field, "is not UTF-8")
	}
	for _, r := range text {
		if unicode.IsControl(r) || strings.ContainsRune(reserved, r) {
			return refuse(field, "cannot hold %q", r)
		}
	}
	return nil
}
