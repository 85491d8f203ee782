package jsonc

import (
	"math/big"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/tailscale/hujson"
)

// maxNumberBytes limits a number, whose exact value is costly if it is long.
const maxNumberBytes = 64

var (
	number      = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?$`)
	commaNumber = regexp.MustCompile(`^[-+]?[\d.]*,[\d.,]+$`)
	thousands   = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}\.000$`)
	drivePath   = regexp.MustCompile(`^"[A-Za-z]:\\[^\\]`)
)

func (d *Document) decodeScalar(v *hujson.Value, to reflect.Value, exact bool) error {
	switch {
	case to.Kind() == reflect.String:
		text, err := d.textOf(v, exact)
		to.SetString(text)
		return err
	case to.Kind() == reflect.Bool:
		text := fold(trim(d.scalar(v)))
		if text != "true" && text != "false" {
			return d.mismatch(v, "true or false", exact)
		}
		to.SetBool(text == "true")
		return nil
	case to.CanInt() || to.CanUint() || to.CanFloat():
		return d.decodeNumber(v, to, exact)
	}
	return d.errorAt(v, "a %s cannot be set from a file", to.Type())
}

func (d *Document) textOf(v *hujson.Value, exact bool) (string, error) {
	if kind := v.Value.Kind(); kind != '"' && kind != '0' {
		return "", d.mismatch(v, "text in double quotes", exact)
	}
	if exact {
		return d.scalar(v), nil
	}
	// "C:\temp\new" is valid JSON, but holds a tab and a line end that nobody meant.
	literal, _ := v.Value.(hujson.Literal)
	text := strings.TrimRightFunc(literal.String(), isSpace)
	if drivePath.Match(literal) || strings.ContainsAny(text, "\b\f\n\r\t") {
		return "", d.errorAt(v, "%s: %s", d.show(v), slashAdvice)
	}
	if text = trim(text); strings.ContainsFunc(text, unicode.IsControl) {
		return "", d.errorAt(v, "%s holds a control character", d.show(v))
	}
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Zs, r) {
			return ' '
		}
		return r
	}, text), nil
}

func (d *Document) decodeNumber(v *hujson.Value, to reflect.Value, exact bool) error {
	text := strings.ReplaceAll(trim(d.scalar(v)), "\u2212", "-")
	switch {
	case commaNumber.MatchString(text):
		return d.errorAt(v, "%s: %s", d.show(v), commaAdvice)
	case len(text) > maxNumberBytes || !number.MatchString(text):
		return d.mismatch(v, "a number", exact)
	case to.CanFloat():
		f, err := strconv.ParseFloat(text, to.Type().Bits())
		if err != nil {
			return d.errorAt(v, "%s is out of range", text)
		}
		to.SetFloat(f)
		return nil
	case thousands.MatchString(text):
		whole := strings.TrimSuffix(text, ".000")
		return d.errorAt(v, "%s could mean %s or %[2]s000; write one of those", text, whole)
	}
	ratio, ok := new(big.Rat).SetString(text)
	if !ok || !ratio.IsInt() {
		return d.mismatch(v, "a whole number", exact)
	}
	switch n, unused := ratio.Num(), 64-to.Type().Bits(); {
	case to.CanInt() && n.IsInt64() && !to.OverflowInt(n.Int64()):
		to.SetInt(n.Int64())
	case to.CanUint() && n.IsUint64() && !to.OverflowUint(n.Uint64()):
		to.SetUint(n.Uint64())
	case to.CanUint():
		return d.errorAt(v, "%s is out of range (0 to %d)", text, ^uint64(0)>>unused)
	default:
		return d.errorAt(v, "%s is out of range", text)
	}
	return nil
}

func (d *Document) mismatch(v *hujson.Value, want string, secret bool) error {
	if secret {
		return d.errorAt(v, "expected %s", want)
	}
	return d.errorAt(v, "expected %s, found %s", want, d.show(v))
}

// show returns v for a message. An object or list may hold secrets, so it is only named.
func (d *Document) show(v *hujson.Value) string {
	switch v.Value.Kind() {
	case '{':
		return "an object"
	case '[':
		return "a list"
	}
	return shorten(string(d.text[v.StartOffset:v.EndOffset]), maxShown)
}
