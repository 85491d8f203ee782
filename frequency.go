package shack

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Frequency is a radio frequency in hertz. Zero means unknown.
type Frequency int64

// Units of frequency, as in 14074 * shack.KHz.
const (
	Hz  Frequency = 1
	KHz           = 1000 * Hz
	MHz           = 1000 * KHz
)

const maxFrequency = 1_000_000 * MHz

// ParseFrequency reads a decimal number, such as "14.074", counted in unit and
// rounds it to a hertz. A suffix of Hz, kHz or MHz overrides unit. Signs,
// exponents, digit grouping and decimal commas are refused.
func ParseFrequency(text string, unit Frequency) (Frequency, error) {
	number := strings.TrimSpace(text)
	for _, u := range [...]struct {
		suffix string
		unit   Frequency
	}{{"MHz", MHz}, {"kHz", KHz}, {"Hz", Hz}} {
		if n := len(number) - len(u.suffix); n > 0 && strings.EqualFold(number[n:], u.suffix) {
			number, unit = strings.TrimSpace(number[:n]), u.unit
			break
		}
	}
	value, err := strconv.ParseFloat(number, 64)
	hertz := math.Round(value * float64(unit))
	if err != nil || strings.ContainsFunc(number, notDecimal) || hertz > float64(maxFrequency) {
		return 0, fmt.Errorf("%w: frequency %q: want digits with an optional decimal point, such as 14.074",
			ErrInvalid, strings.Clone(text))
	}
	return Frequency(hertz), nil
}

func notDecimal(r rune) bool { return r != '.' && (r < '0' || r > '9') }

// Kilohertz returns f in whole kilohertz, rounded down.
func (f Frequency) Kilohertz() int { return int(f / KHz) }

// Megahertz returns f in megahertz.
func (f Frequency) Megahertz() float64 { return float64(f) / float64(MHz) }

// String formats f as in "14.074 MHz", with up to six decimals.
func (f Frequency) String() string {
	text := strconv.FormatFloat(f.Megahertz(), 'f', 6, 64)
	whole := len(text) - 3
	return text[:whole] + strings.TrimRight(text[whole:], "0") + " MHz"
}

// Band returns the amateur band that holds f, or [NoBand].
func (f Frequency) Band() Band {
	for b := Band160m; int(b) < len(bandPlan); b++ {
		if f >= bandPlan[b].low && f <= bandPlan[b].high {
			return b
		}
	}
	return NoBand
}
