package xpa

import (
	"context"
	"slices"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// yaesuBands are the bands of a Yaesu, in order from code 1 or the lowest voltage.
// It signals 60 m as 40 m.
var yaesuBands = []shack.Band{
	shack.Band160m, shack.Band80m, shack.Band40m, shack.Band30m, shack.Band20m,
	shack.Band17m, shack.Band15m, shack.Band12m, shack.Band10m, shack.Band6m,
}

// ft817Steps holds the voltage at which each of yaesuBands begins, then the end of the last.
var ft817Steps = []int{165, 500, 832, 1164, 1500, 1832, 2164, 2500, 2832, 3164, 3500}

// NewYaesu returns a Yaesu radio, from its lines BAND A, B, C and D. It does no
// I/O; the caller runs the pins.
func NewYaesu(lines [4]shack.Input, cfg BandLineConfig) *BandLineRadio {
	return newCodedRadio(lines, cfg, yaesuBands)
}

// NewSunSDR returns a SunSDR, from its lines X6, X5, X4 and X3, which count from
// 1 for 160 m to 11 for 6 m. It does no I/O; the caller runs the pins.
func NewSunSDR(lines [4]shack.Input, cfg BandLineConfig) *BandLineRadio {
	return newCodedRadio(lines, cfg, slices.Collect(shack.BandRange(shack.Band160m, shack.Band6m).All()))
}

// NewFT817 returns a Yaesu FT-817 or FT-818, from its band voltage. It does no
// I/O; the caller runs the pins.
func NewFT817(voltage shack.VoltageInput, cfg BandLineConfig) *BandLineRadio {
	read := func() (shack.Band, shack.Link) {
		s := voltage.VoltageState()
		step, _ := slices.BinarySearch(ft817Steps, s.Millivolts+1)
		return bandOfCode(yaesuBands, step), s.Link
	}
	return newBandLineRadio(cfg, read, func(ctx context.Context, changed func()) error {
		return watch.Each(ctx, voltage.WatchVoltage, func(shack.VoltageState) { changed() })
	})
}

func newCodedRadio(lines [4]shack.Input, cfg BandLineConfig, bands []shack.Band) *BandLineRadio {
	read := func() (_ shack.Band, link shack.Link) {
		code := 0
		for i, line := range lines {
			s := line.InputState()
			if link = s.Link; !link.Connected {
				return shack.NoBand, link
			}
			if s.Active {
				code |= 1 << i
			}
		}
		return bandOfCode(bands, code), link
	}
	var watches []pinWatch
	for _, line := range lines {
		watches = append(watches, func(ctx context.Context, changed func()) error {
			return watch.Each(ctx, line.WatchInput, func(shack.InputState) { changed() })
		})
	}
	return newBandLineRadio(cfg, read, watches...)
}

func bandOfCode(bands []shack.Band, code int) shack.Band {
	if code < 1 || code > len(bands) {
		return shack.NoBand
	}
	return bands[code-1]
}
