package hardrock

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/shackkit/shack"
)

const (
	maxReply = 128
	// query is answered by a status and then by the band. The status has a band
	// too, but shows 60 m as unknown on a model without the tuner.
	query = "HRRX;HRBN;"
	// noBandNumber is any number past the table.
	noBandNumber = 11
)

// bands are in the order of their numbers, with the edges that FA accepts in kHz.
var bands = [...]struct {
	band      shack.Band
	low, high int
}{
	{shack.Band6m, 50000, 54000}, {shack.Band10m, 28000, 29700}, {shack.Band12m, 24890, 24990},
	{shack.Band15m, 21000, 21450}, {shack.Band17m, 18068, 18168}, {shack.Band20m, 14000, 14350},
	{shack.Band30m, 10100, 10150}, {shack.Band40m, 7000, 7300}, {shack.Band60m, 5330, 5410},
	{shack.Band80m, 3500, 4000}, {shack.Band160m, 1800, 2000},
}

func bandNumber(band shack.Band) int {
	for number, b := range bands {
		if b.band == band {
			return number
		}
	}
	return noBandNumber
}

func bandCommand(band shack.Band) string { return fmt.Sprintf("HRBN%d;", bandNumber(band)) }

// segment returns a figure that changes whenever the tuner's segment does, or 0
// for a frequency with which FA would leave the band.
func segment(band shack.Band, f shack.Frequency) int {
	number, khz := bandNumber(band), f.Kilohertz()
	if number == noBandNumber || khz < bands[number].low || khz > bands[number].high {
		return 0
	}
	return khz / 5 // segments are 10, 25 or 100 kHz wide
}

func frequencyCommand(f shack.Frequency) string { return fmt.Sprintf("FA%011d;", int64(f)) }

// Replies may have line ends or noise before them.
var (
	bandReply   = regexp.MustCompile(`HRBN *(\d{1,2})$`)
	statusReply = regexp.MustCompile(`RX, *(OFF|PTT|COR|QRP) *,[^,]*, *(-?\d{1,3}) *([CF]), *(\d{1,2}(?:\.\d{1,2})?) *V$`)
)

func parseBand(reply []byte) (_ shack.Band, ok bool) {
	fields := bandReply.FindSubmatch(reply)
	if fields == nil {
		return shack.NoBand, false
	}
	if number := int(figure(fields[1])); number < len(bands) {
		return bands[number].band, true
	}
	return shack.NoBand, true
}

// parseStatus fills in all but the link and the band.
func parseStatus(reply []byte) (s State, ok bool) {
	fields := statusReply.FindSubmatch(reply)
	if fields == nil {
		return s, false
	}
	s.Keying, s.Celsius, s.Volts = Keying(fields[1]), figure(fields[2]), figure(fields[4])
	if fields[3][0] == 'F' {
		s.Celsius = (s.Celsius - 32) * 5 / 9
	}
	return s, true
}

func figure(digits []byte) float64 {
	value, _ := strconv.ParseFloat(string(digits), 64) // the patterns match only numbers
	return value
}
