// Package word turns free text into the value of a Genius field.
package word

import (
	"strings"
	"unicode"
)

// Of returns text with underscores for spaces, as the devices write a nickname,
// and without anything that could end the field or the line.
func Of(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return '_'
		case r == '|' || r == '=' || !unicode.IsPrint(r):
			return -1
		default:
			return r
		}
	}, text)
}
