package xpa

import (
	"fmt"
	"strconv"

	"github.com/shackkit/shack"
)

// Band is a band as the controller's APIs name it: a wavelength in metres, from
// 160 to 6, or 0 for none. Each is a whole megahertz or more, as is the filter
// that it selects, and 11 shares the filter of 10.
type Band int

var apiBands = [...]struct {
	name     Band
	fromMHz  shack.Frequency
	belowMHz shack.Frequency
	amateur  shack.Band
}{
	{160, 1, 2, shack.Band160m}, {80, 3, 4, shack.Band80m}, {60, 5, 6, shack.Band60m},
	{40, 7, 8, shack.Band40m}, {30, 10, 11, shack.Band30m}, {20, 14, 15, shack.Band20m},
	{17, 18, 19, shack.Band17m}, {15, 21, 22, shack.Band15m}, {12, 24, 25, shack.Band12m},
	{11, 27, 28, shack.Band10m}, {10, 28, 30, shack.Band10m}, {6, 50, 60, shack.Band6m},
}

// BandAt returns the band that holds f, or 0.
func BandAt(f shack.Frequency) Band {
	for _, b := range apiBands {
		if f >= b.fromMHz*shack.MHz && f < b.belowMHz*shack.MHz {
			return b.name
		}
	}
	return 0
}

// Amateur returns the band that an amplifier selects for b, or [shack.NoBand].
func (b Band) Amateur() shack.Band {
	for _, known := range apiBands {
		if known.name == b {
			return known.amateur
		}
	}
	return shack.NoBand
}

// String returns the number alone, as the APIs do.
func (b Band) String() string { return strconv.Itoa(int(b)) }

// bandOfRadio also serves a radio that knows only its band.
func bandOfRadio(radio shack.RadioState) Band {
	if radio.Frequency != 0 {
		return BandAt(radio.Frequency)
	}
	if b := Band(radio.Band.Meters()); b.Amateur() != shack.NoBand {
		return b
	}
	return 0
}

func parseAPIBand(text string) (Band, error) {
	var names []Band
	for _, b := range apiBands {
		if text == b.name.String() {
			return b.name, nil
		}
		names = append(names, b.name)
	}
	return 0, fmt.Errorf("%w: band %.40q: want one of %v", shack.ErrInvalid, text, names)
}
