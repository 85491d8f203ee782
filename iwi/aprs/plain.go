package aprs

import "strings"

const (
	plainLength = 19
	// perDegree counts hundredths of a minute, the step of a plain position.
	perDegree = 6000
)

func decodePlain(body string) (Position, error) {
	if len(body) < plainLength {
		return Position{}, malformed("position %q is too short", body)
	}
	p := Position{Symbol: Symbol{Table: body[8], Code: body[18]}}
	latitude, longitude := body[:4]+body[5:7], body[9:14]+body[15:17]
	north, east := body[7]|0x20, body[17]|0x20
	if body[4] != '.' || body[14] != '.' || north != 'n' && north != 's' || east != 'e' && east != 'w' {
		return Position{}, malformed("position %q is not of the form DDMM.mmN/DDDMM.mmW", body[:plainLength-1])
	}
	if err := p.setDigits(latitude, longitude, north == 's', east == 'w'); err != nil {
		return Position{}, err
	}
	rest := body[plainLength:]
	if p.Symbol.Code == weatherSymbol {
		var w Weather
		rest = p.takeWeather(w.takeWind(rest), &w)
	}
	if p.Weather == nil {
		rest = p.takeExtension(rest)
	}
	p.setComment(rest)
	return p, nil
}

// setDigits sets the place from "DDMMhh" and "DDDMMhh", and checks the symbol.
// Spaces at the end of the latitude give the ambiguity of both.
func (p *Position) setDigits(latitude, longitude string, south, west bool) error {
	p.Ambiguity = len(latitude) - len(strings.TrimRight(latitude, " "))
	var latitudeOK, longitudeOK bool
	p.Latitude, latitudeOK = degrees(latitude, p.Ambiguity, 90, south)
	p.Longitude, longitudeOK = degrees(longitude, p.Ambiguity, 180, west)
	switch {
	case !latitudeOK:
		return malformed("latitude %q is not degrees and minutes up to 90", latitude)
	case !longitudeOK:
		return malformed("longitude %q is not degrees and minutes up to 180", longitude)
	case !p.Symbol.valid():
		return malformed("symbol %q does not exist", p.Symbol)
	}
	return nil
}

// degrees reads degrees, minutes and hundredths, of which the last digits may be withheld.
func degrees(digits string, withheld, limit int, negative bool) (float64, bool) {
	if withheld > 4 {
		return 0, false
	}
	known := len(digits) - withheld
	n, ok := number(digits[:known] + "0000"[:withheld])
	corner := n/10000*perDegree + n%10000
	if !ok || n%10000 >= perDegree || corner > limit*perDegree ||
		!every(digits[known:], func(c byte) bool { return c == ' ' || isDigit(c) }) {
		return 0, false
	}
	halfBox := [...]int{0, 5, 50, 500, 3000}[withheld]
	v := float64(min(corner+halfBox, limit*perDegree)) / perDegree
	if negative {
		v = -v
	}
	return v, true
}
