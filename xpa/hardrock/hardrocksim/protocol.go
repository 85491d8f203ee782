package hardrocksim

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/xpa/hardrock"
)

// The bands and modes in the order of their numbers.
var (
	bands = []shack.Band{
		shack.Band6m, shack.Band10m, shack.Band12m, shack.Band15m, shack.Band17m, shack.Band20m,
		shack.Band30m, shack.Band40m, shack.Band60m, shack.Band80m, shack.Band160m,
	}
	modes = []hardrock.Keying{hardrock.KeyingOff, hardrock.KeyingPTT, hardrock.KeyingCOR} // QRP needs the tuner
)

// kilohertz holds the edges that the firmware knows.
var kilohertz = map[shack.Band][2]int{
	shack.Band160m: {1800, 2000}, shack.Band80m: {3500, 4000}, shack.Band60m: {5330, 5410}, shack.Band40m: {7000, 7300},
	shack.Band30m: {10100, 10150}, shack.Band20m: {14000, 14350}, shack.Band17m: {18068, 18168}, shack.Band15m: {21000, 21450},
	shack.Band12m: {24890, 24990}, shack.Band10m: {28000, 29700}, shack.Band6m: {50000, 54000},
}

// execute carries out one command and returns its reply, if it has one.
func (s *State) execute(command string) string {
	command = strings.ToUpper(strings.TrimSpace(command))
	if digits, ok := strings.CutPrefix(command, "FA"); ok {
		s.tune(digits)
		return ""
	}
	if len(command) <= 4 {
		return s.report(command)
	}
	number, err := strconv.Atoi(command[4:])
	switch name := command[:4]; {
	case err != nil || number < 0:
	case name == "HRBN":
		s.Band = shack.NoBand
		if number < len(bands) {
			s.Band = bands[number]
		}
	case name == "HRMD" && number < len(modes):
		s.Keying = modes[number]
	case name == "HRTP":
		s.Fahrenheit = number == 0
	}
	return ""
}

// tune leaves the band for any frequency that it does not know, a missing one included.
func (s *State) tune(digits string) {
	hertz, _ := strconv.ParseUint(digits, 10, 36) // what is no number is in no band
	khz := int(hertz / 1000)
	s.Band, s.Frequency = shack.NoBand, shack.Frequency(khz)*shack.KHz
	for band, edges := range kilohertz {
		if khz >= edges[0] && khz <= edges[1] {
			s.Band = band
		}
	}
}

func (s *State) report(name string) string {
	temperature := fmt.Sprintf("%.0fC", s.Celsius)
	if s.Fahrenheit {
		temperature = fmt.Sprintf("%.0fF", s.Celsius*9/5+32)
	}
	switch name {
	case "HRRX":
		return fmt.Sprintf("RX,%s,%s,%s,%.1fV", s.Keying, bandText(s.Band), temperature, s.Volts)
	case "HRBN":
		if number := slices.Index(bands, s.Band); number >= 0 {
			return fmt.Sprint(name, number)
		}
		return name + "99"
	case "HRMD":
		if number := slices.Index(modes, s.Keying); number >= 0 {
			return fmt.Sprint(name, number)
		}
		return name + "3"
	case "HRTP":
		return name + temperature
	case "HRVT":
		return fmt.Sprintf("HRVT%.1fV", s.Volts)
	case "HRAT", "HRKX":
		return name + "0"
	case "HRBR":
		return name + "2"
	}
	return ""
}

func bandText(band shack.Band) string {
	switch band {
	case shack.NoBand, shack.Band60m:
		return "UNK"
	case shack.Band160m:
		return "160"
	}
	return strings.ToUpper(band.String())
}
