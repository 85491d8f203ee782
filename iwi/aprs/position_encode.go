package aprs

import (
	"cmp"
	"fmt"
	"math"
	"strings"
)

const maxComment = 43

// Encode returns the information field of a plain position, rounded to a
// hundredth of a minute (18 m), or a [FieldError].
func (p Position) Encode() (string, error) {
	if err := p.checkEncodable(); err != nil {
		return "", err
	}
	latitude, latitudeErr := encodeDegrees("Latitude", p.Latitude, 90, "NS", p.Ambiguity)
	longitude, longitudeErr := encodeDegrees("Longitude", p.Longitude, 180, "EW", p.Ambiguity)
	extension, extensionErr := p.encodeExtension()
	altitude, altitudeErr := whole("AltitudeFeet", p.AltitudeFeet, -99999, 999999, "/A=%06d")
	commentErr := checkText("Comment", p.Comment, maxComment-len(extension)-len(altitude), "|~")
	if err := cmp.Or(latitudeErr, longitudeErr, extensionErr, altitudeErr, commentErr); err != nil {
		return "", err
	}
	place := latitude + p.Symbol.String()[:1] + longitude + p.Symbol.String()[1:] + extension + altitude + p.Comment
	if read, _ := decodePlain(place); read.Comment != strings.Trim(p.Comment, " ") && !p.Verbatim {
		return "", refuse("Comment", "%q would be read in part as a course, altitude or other data", p.Comment)
	}
	kinds := "!="
	if p.Time != "" {
		kinds = "/@"
	}
	if p.Messaging {
		kinds = kinds[1:]
	}
	return kinds[:1] + string(p.Time) + place, nil
}

func (p Position) checkEncodable() error {
	switch {
	case p.Format != Plain:
		return refuse("Format", "%v cannot be encoded", p.Format)
	case p.MicEStatus != "":
		return refuse("MicEStatus", "cannot be encoded")
	case p.Weather != nil:
		return refuse("Weather", "cannot be encoded")
	case p.Telemetry != nil:
		return refuse("Telemetry", "cannot be encoded")
	case !isTable(p.Symbol.Table):
		return refuse("Symbol.Table", `%q is not /, \, A to Z or 0 to 9`, p.Symbol.Table)
	case !isGraphic(p.Symbol.Code) || p.Symbol.Code == '|' || p.Symbol.Code == '~':
		return refuse("Symbol.Code", "%q is not a visible ASCII character other than | and ~", p.Symbol.Code)
	case p.Ambiguity < 0 || p.Ambiguity > 4:
		return refuse("Ambiguity", "%d is not 0 to 4", p.Ambiguity)
	case p.Time != "" && !p.Time.sendable():
		return refuse("Time", "%.20q is not a time of the form DDHHMMz, DDHHMM/ or HHMMSSh", string(p.Time))
	}
	return nil
}

// encodeDegrees rounds once, so that minutes never come out as 60.
func encodeDegrees(field string, v float64, limit int, hemispheres string, withheld int) (string, error) {
	if math.IsNaN(v) || math.Abs(v) > float64(limit) {
		return "", refuse(field, "%v is not -%d to %d", v, limit, limit)
	}
	n := int(math.Round(math.Abs(v) * perDegree))
	if v < 0 {
		hemispheres = hemispheres[1:]
	}
	minutes := fmt.Sprintf("%04d", n%perDegree)[:4-withheld] + "    "[:withheld]
	width := 2 + limit/100
	return fmt.Sprintf("%0*d%s.%s%s", width, n/perDegree, minutes[:2], minutes[2:], hemispheres[:1]), nil
}
