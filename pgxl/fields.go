package pgxl

import (
	"math"
	"strconv"
	"strings"

	"github.com/shackkit/shack"
)

// text returns a field's value, or "".
func (l Line) text(key string) string {
	value, _ := l.Field(key)
	return value
}

// whole returns a field's whole number, or 0.
func (l Line) whole(key string) int {
	n, _ := strconv.Atoi(l.text(key))
	return n
}

func nickname(value string) string { return strings.ReplaceAll(value, "_", " ") }

// The readers below leave their target as it is if they do not understand the value.

func readNumber(into *float64, value string, convert func(float64) float64) {
	if n, err := strconv.ParseFloat(value, 64); err == nil && math.Abs(n) < 1000 {
		*into = convert(n)
	}
}

func readFlag(into *bool, value string) {
	if value == "0" || value == "1" {
		*into = value == "1"
	}
}

func readWhole(into *int, value string, offset int) {
	if n, err := strconv.ParseUint(value, 10, 8); err == nil {
		*into = int(n) + offset
	}
}

func readBand(into *shack.Band, meters string) {
	if band, err := shack.ParseBand(meters); err == nil || meters == "0" {
		*into = band
	}
}

func asIs(n float64) float64 { return n }

// shownWatts makes the floor and the noise below it 0 W.
func shownWatts(dBm float64) float64 {
	if dBm <= FloorDBm {
		return 0
	}
	return Watts(dBm)
}

// shownSWR makes "no reading" 0.
func shownSWR(returnLoss float64) float64 {
	if math.Abs(returnLoss) >= MaxReturnLoss {
		return 0
	}
	return SWR(returnLoss)
}

// cutInput splits a key such as "bandA".
func cutInput[T any](key string, a, b *T) (name string, input *T) {
	if name, found := strings.CutSuffix(key, "A"); found {
		return name, a
	}
	if name, found := strings.CutSuffix(key, "B"); found {
		return name, b
	}
	return key, nil
}

// showsB reports whether input B stands for the device, as [Config].Input describes.
func showsB(chosen Input, wanted, a, b shack.Band, keyedA, keyedB bool) bool {
	if chosen != 0 {
		return chosen == InputB
	}
	return keyedB || !keyedA && wanted != shack.NoBand && a != wanted && b == wanted
}

func bit(on bool) int {
	if on {
		return 1
	}
	return 0
}
