package aprs

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
)

// extensionLength is the size of the data that may follow a plain position.
const extensionLength = 7

// Antenna is a fixed station's power, height, gain and direction (PHG). Each
// has only the steps given here.
type Antenna struct {
	// Watts is a square from 0 to 81.
	Watts int
	// HeightFeet, above the average terrain, is 10 times a power of two.
	HeightFeet int
	// GainDB is 0 to 9.
	GainDB int
	// DirectionDegrees is a multiple of 45 up to 360, or 0 for all round.
	DirectionDegrees int
}

// maxHeightStep allows heights past the digit 9, as balloons send them.
const maxHeightStep = 20

func parseAntenna(s string) (Antenna, bool) {
	power, height, gain, direction := int(s[0])-'0', int(s[1])-'0', int(s[2])-'0', int(s[3])-'0'
	if !isDigit(s[0]) || height < 0 || height > maxHeightStep || !isDigit(s[2]) || direction < 0 || direction > 8 {
		return Antenna{}, false
	}
	return Antenna{Watts: power * power, HeightFeet: 10 << height, GainDB: gain, DirectionDegrees: 45 * direction}, true
}

func (a Antenna) encode() (string, error) {
	code := string([]byte{
		'0' + byte(math.Sqrt(math.Abs(float64(a.Watts)))), '0' + byte(bits.Len(uint(a.HeightFeet/20))),
		'0' + byte(a.GainDB), '0' + byte(a.DirectionDegrees/45),
	})
	if read, ok := parseAntenna(code); !ok || read != a {
		return "", refuse("Antenna", "%+v is not in the steps of PHG", a)
	}
	return "PHG" + code, nil
}

// takeExtension takes course and speed, PHG or range from the start of text.
func (p *Position) takeExtension(text string) string {
	if len(text) < extensionLength {
		return text
	}
	name, value, rest := text[:3], text[3:extensionLength], text[extensionLength:]
	if course, speed, ok := parseVector(text); ok {
		if course != nil && *course <= 360 {
			p.CourseDegrees = int(*course)
		}
		p.SpeedKnots = speed
		return rest
	}
	if a, ok := parseAntenna(value); ok && name == "PHG" {
		p.Antenna = &a
		return rest
	}
	if miles, ok := number(value); ok && name == "RNG" {
		p.RangeMiles = new(float64(miles))
		return rest
	}
	return text
}

// parseVector reads "DDD/SSS" at the start of text. Either may be unknown.
func parseVector(text string) (direction, speed *float64, ok bool) {
	if len(text) < extensionLength || text[3] != '/' {
		return nil, nil, false
	}
	field := func(s string) (*float64, bool) {
		if n, ok := number(s); ok {
			return new(float64(n)), true
		}
		return nil, blank(s)
	}
	direction, directionOK := field(text[:3])
	speed, speedOK := field(text[4:extensionLength])
	return direction, speed, directionOK && speedOK
}

func (p Position) encodeExtension() (string, error) {
	moving := p.CourseDegrees != 0 || p.SpeedKnots != nil
	switch {
	case p.Antenna != nil && (moving || p.RangeMiles != nil):
		return "", refuse("Antenna", "cannot be sent beside a course, speed or range")
	case p.Antenna != nil:
		return p.Antenna.encode()
	case p.RangeMiles != nil && moving:
		return "", refuse("RangeMiles", "cannot be sent beside a course or speed")
	case p.RangeMiles != nil:
		miles, err := whole("RangeMiles", p.RangeMiles, 0, 9999, "%04d")
		return "RNG" + miles, err
	case !moving:
		return "", nil
	case p.Symbol.Code == weatherSymbol:
		return "", refuse("Symbol", "is a weather station, whose course and speed would be read as wind")
	case p.CourseDegrees < 0 || p.CourseDegrees > 360:
		return "", refuse("CourseDegrees", "%d is not 0 to 360", p.CourseDegrees)
	}
	speed, err := whole("SpeedKnots", p.SpeedKnots, 0, 999, "%03d")
	return fmt.Sprintf("%03d/%s", p.CourseDegrees, cmp.Or(speed, "...")), err
}

// whole rounds and formats an optional value. For nil it gives "".
func whole(field string, v *float64, low, high float64, format string) (string, error) {
	if v == nil {
		return "", nil
	}
	n := math.Round(*v)
	if math.IsNaN(n) || n < low || n > high {
		return "", refuse(field, "%v is not %.0f to %.0f", *v, low, high)
	}
	return fmt.Sprintf(format, int(n)), nil
}
