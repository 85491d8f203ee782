package aprs

import "strings"

// weatherSymbol is the symbol code after which a comment starts with weather.
const weatherSymbol = '_'

// Weather is a weather station's readings: a report of its own, or part of a
// [Position].
type Weather struct {
	// WindDegrees is where the wind comes from.
	WindDegrees *float64
	// WindMPH is the sustained speed, and GustMPH the peak of five minutes.
	WindMPH, GustMPH *float64
	// Fahrenheit is the outdoor temperature.
	Fahrenheit *float64
	// Rain is that of the last hour, the last 24 hours, and since midnight.
	RainHourInches, RainDayInches, RainSinceMidnightInches *float64
	// SnowInches is the fall of the last 24 hours.
	SnowInches *float64
	// HumidityPercent is the relative humidity.
	HumidityPercent *float64
	// Hectopascals is the barometric pressure.
	Hectopascals *float64
	// WattsPerSquareMeter is the sunlight.
	WattsPerSquareMeter *float64
	// Time and Comment are set only in a report without a position.
	Time    Timestamp
	Comment string
}

func decodeWeather(body string) (Weather, error) {
	const stamp = 8
	if len(body) < stamp || !every(body[:stamp], isDigit) {
		return Weather{}, malformed("weather report does not start with MMDDHHMM")
	}
	w := Weather{Time: Timestamp(body[:stamp])}
	w.Comment = strings.Trim(w.takeReadings(body[stamp:]), " ")
	return w, nil
}

// takeWind takes "DDD/SSS" from the start of text.
func (w *Weather) takeWind(text string) string {
	direction, speed, ok := parseVector(text)
	if !ok {
		return text
	}
	w.WindDegrees, w.WindMPH = direction, speed
	return text[extensionLength:]
}

// takeWeather adds the readings at the start of text to w, and keeps w if it holds any.
func (p *Position) takeWeather(text string, w *Weather) string {
	rest := w.takeReadings(text)
	if *w != (Weather{}) {
		p.Weather = w
	}
	return rest
}

// takeReadings takes fields of a letter and digits, in any order, from the start of text.
func (w *Weather) takeReadings(text string) string {
	for previous := byte(0); text != ""; {
		letter := text[0]
		field, width, divisor := w.field(letter, previous)
		if field == nil || len(text) <= width {
			break
		}
		digits := text[1 : 1+width]
		v, known := decimal(digits)
		if !known && !blank(digits) {
			break
		}
		if known {
			switch {
			case letter == 'h' && v == 0:
				v = 100
			case letter == 'l':
				v += 1000
			}
			*field = new(v / divisor)
		}
		previous, text = letter, text[1+width:]
	}
	return text
}

// field returns where a letter's value goes, its width and its steps per unit.
func (w *Weather) field(letter, previous byte) (field **float64, width int, divisor float64) {
	switch letter {
	case 'c':
		return &w.WindDegrees, 3, 1
	case 's':
		if previous == 'c' {
			return &w.WindMPH, 3, 1
		}
		return &w.SnowInches, 3, 1
	case 'g':
		return &w.GustMPH, 3, 1
	case 't':
		return &w.Fahrenheit, 3, 1
	case 'r':
		return &w.RainHourInches, 3, 100
	case 'p':
		return &w.RainDayInches, 3, 100
	case 'P':
		return &w.RainSinceMidnightInches, 3, 100
	case 'h':
		return &w.HumidityPercent, 2, 1
	case 'b':
		return &w.Hectopascals, 5, 10
	case 'L', 'l':
		return &w.WattsPerSquareMeter, 3, 1
	}
	return nil, 0, 0
}
