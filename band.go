package shack

import (
	"fmt"
	"iter"
	"strings"
)

// Band is an amateur band. Its edges take in the allocations of all three ITU
// regions, so they do not say where a given licence may transmit.
type Band uint8

// The bands. Any that are added will come after these, whatever their frequency.
const (
	NoBand Band = iota
	Band160m
	Band80m
	Band60m
	Band40m
	Band30m
	Band20m
	Band17m
	Band15m
	Band12m
	Band10m
	Band6m
	Band4m
	Band2m
	Band70cm
)

type bandEntry struct {
	name      string
	meters    int
	low, high Frequency
}

var bandPlan = [...]bandEntry{
	NoBand:   {name: "none"},
	Band160m: {"160m", 160, 1800 * KHz, 2000 * KHz},
	Band80m:  {"80m", 80, 3500 * KHz, 4000 * KHz},
	Band60m:  {"60m", 60, 5250 * KHz, 5450 * KHz},
	Band40m:  {"40m", 40, 7000 * KHz, 7300 * KHz},
	Band30m:  {"30m", 30, 10100 * KHz, 10150 * KHz},
	Band20m:  {"20m", 20, 14000 * KHz, 14350 * KHz},
	Band17m:  {"17m", 17, 18068 * KHz, 18168 * KHz},
	Band15m:  {"15m", 15, 21000 * KHz, 21450 * KHz},
	Band12m:  {"12m", 12, 24890 * KHz, 24990 * KHz},
	Band10m:  {"10m", 10, 28000 * KHz, 29700 * KHz},
	Band6m:   {"6m", 6, 50 * MHz, 54 * MHz},
	Band4m:   {"4m", 4, 69900 * KHz, 70500 * KHz},
	Band2m:   {"2m", 2, 144 * MHz, 148 * MHz},
	Band70cm: {"70cm", 0, 420 * MHz, 450 * MHz},
}

func (b Band) entry() bandEntry {
	if int(b) >= len(bandPlan) {
		b = NoBand
	}
	return bandPlan[b]
}

// ParseBand reads a band's name, such as "20m", "20" or "70cm", in any case.
func ParseBand(text string) (Band, error) {
	name := strings.ToLower(strings.Join(strings.Fields(text), ""))
	for b := range Band(len(bandPlan)) {
		if name == b.String() || name+"m" == b.String() {
			return b, nil
		}
	}
	return NoBand, fmt.Errorf("%w: band %q: want one of %v", ErrInvalid, text, BandRange(Band160m, Band70cm))
}

// String returns the band's name, such as "20m", or "none".
func (b Band) String() string { return b.entry().name }

// Meters returns the band's nominal wavelength, or 0 if it is under a metre or
// b is [NoBand].
func (b Band) Meters() int { return b.entry().meters }

// Edges returns the lowest and highest frequency of the band.
func (b Band) Edges() (low, high Frequency) { return b.entry().low, b.entry().high }

// MarshalText returns the band's name.
func (b Band) MarshalText() ([]byte, error) { return []byte(b.String()), nil }

// UnmarshalText reads what [ParseBand] reads.
func (b *Band) UnmarshalText(text []byte) (err error) {
	*b, err = ParseBand(string(text))
	return err
}

// BandSet is a set of bands. The operators | and & join and intersect sets.
type BandSet uint32

// BandsOf returns the set of the given bands.
func BandsOf(bands ...Band) BandSet {
	var set BandSet
	for _, b := range bands {
		if b != NoBand {
			set |= 1 << b
		}
	}
	return set
}

// BandRange returns the bands from first to last, both included.
func BandRange(first, last Band) BandSet {
	var set BandSet
	for b := int(first); b <= int(last); b++ {
		set |= BandsOf(Band(b))
	}
	return set
}

// Has reports whether b is in the set. No set has [NoBand].
func (s BandSet) Has(b Band) bool { return s&BandsOf(b) != 0 }

// All yields the bands of the set in order of frequency.
func (s BandSet) All() iter.Seq[Band] {
	return func(yield func(Band) bool) {
		for b := range Band(len(bandPlan)) {
			if s.Has(b) && !yield(b) {
				return
			}
		}
	}
}

// String lists the bands, as in "40m, 20m".
func (s BandSet) String() string {
	var names []string
	for b := range s.All() {
		names = append(names, b.String())
	}
	return strings.Join(names, ", ")
}
