package aprs

import (
	"strconv"
	"strings"
)

func isDigit(c byte) bool { return c >= '0' && c <= '9' }
func isUpper(c byte) bool { return c >= 'A' && c <= 'Z' }
func isLower(c byte) bool { return c >= 'a' && c <= 'z' }

func isAlphanumeric(c byte) bool { return isDigit(c) || isUpper(c) || isLower(c) }

// isGraphic reports whether c is visible ASCII.
func isGraphic(c byte) bool { return c >= '!' && c <= '~' }

// every reports whether ok holds for each byte of s.
func every(s string, ok func(byte) bool) bool {
	for i := range len(s) {
		if !ok(s[i]) {
			return false
		}
	}
	return true
}

// number reads a short field of decimal digits and nothing else.
func number(s string) (int, bool) {
	if s == "" || len(s) > 9 || !every(s, isDigit) {
		return 0, false
	}
	n, _ := strconv.Atoi(s) // nine digits always fit
	return n, true
}

// decimal reads digits with an optional minus sign and point.
func decimal(s string) (float64, bool) {
	if !every(strings.TrimPrefix(s, "-"), func(c byte) bool { return isDigit(c) || c == '.' }) {
		return 0, false
	}
	v, err := strconv.ParseFloat(s, 64)
	return v, err == nil
}

// blank reports whether a field is filled with the marks for "unknown".
func blank(s string) bool { return strings.Trim(s, ". ") == "" }

func isBase91(c byte) bool { return c >= '!' && c <= '{' }

// base91 reads up to four base-91 digits, the highest first.
func base91(s string) (n int, ok bool) {
	for i := range len(s) {
		n = n*91 + int(s[i]) - '!'
	}
	return n, every(s, isBase91)
}
