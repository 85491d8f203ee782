package pinsim

import (
	"slices"

	"github.com/shackkit/shack"
)

// The bands in the order of their codes and voltage steps, from 1.
var (
	hfBands    = slices.Collect(shack.BandRange(shack.Band160m, shack.Band6m).All())
	yaesuBands = slices.DeleteFunc(slices.Clone(hfBands), func(b shack.Band) bool { return b == shack.Band60m })
)

func nth(bands []shack.Band, n int) shack.Band {
	if n < 1 || n > len(bands) {
		return shack.NoBand
	}
	return bands[n-1]
}

// Radio is the accessory socket of a simulated radio that shows only its band.
// It starts on no band, and is safe for concurrent use.
type Radio struct {
	// Lines are the band lines, lowest bit first. An FT-817 leaves them off.
	Lines [4]*Line
	// Voltage is the band voltage. Only an FT-817 sets it.
	Voltage *Voltage
	// PTT is the key line.
	PTT *Line

	bands     []shack.Band
	byVoltage bool
}

// NewYaesu returns a radio with the lines BAND A to D. It shows 60 m as 40 m.
func NewYaesu() *Radio { return newRadio(yaesuBands, false) }

// NewSunSDR returns a radio with the lines X6 to X3.
func NewSunSDR() *Radio { return newRadio(hfBands, false) }

// NewFT817 returns a radio with a band voltage. It shows 60 m as 40 m.
func NewFT817() *Radio { return newRadio(yaesuBands, true) }

func newRadio(bands []shack.Band, byVoltage bool) *Radio {
	return &Radio{[4]*Line{NewLine(), NewLine(), NewLine(), NewLine()}, NewVoltage(), NewLine(), bands, byVoltage}
}

// Inputs returns Lines as xpa.NewYaesu and xpa.NewSunSDR take them.
func (r *Radio) Inputs() [4]shack.Input {
	return [4]shack.Input{r.Lines[0], r.Lines[1], r.Lines[2], r.Lines[3]}
}

// SetBand shows a band, or code 0 for one above 6 m. The lines change one by one, as real ones do.
func (r *Radio) SetBand(band shack.Band) {
	if band == shack.Band60m && !slices.Contains(r.bands, band) {
		band = shack.Band40m
	}
	code := slices.Index(r.bands, band) + 1
	if r.byVoltage {
		_ = r.Voltage.set(code * 1000 / 3) // a radio does not notice an unplugged cable
		return
	}
	for i, line := range r.Lines {
		_ = line.set(code >> i & 1) // likewise
	}
}

// SetPTT works the key line.
func (r *Radio) SetPTT(on bool) { _ = r.PTT.set(bit(on)) }
