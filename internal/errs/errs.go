// Package errs makes errors that are of a common kind, such as shack.ErrInvalid,
// without repeating its words.
package errs

import "fmt"

// Newf returns an error with the formatted text alone, which [errors.Is] matches with kind.
func Newf(kind error, format string, args ...any) error {
	return &kinded{kind, fmt.Sprintf(format, args...)}
}

type kinded struct {
	kind error
	text string
}

func (e *kinded) Error() string { return e.text }

func (e *kinded) Unwrap() error { return e.kind }
