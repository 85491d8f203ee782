package aprs

import (
	"math"
	"strings"
)

const compressedLength = 13

func decodeCompressed(body string) (Position, error) {
	if len(body) < compressedLength {
		return Position{}, malformed("position %q is too short", body)
	}
	p := Position{Format: Compressed, Symbol: Symbol{Table: body[0], Code: body[9]}}
	if table := body[0]; table >= 'a' && table <= 'j' {
		p.Symbol.Table = table - 'a' + '0'
	}
	y, yOK := base91(body[1:5])
	x, xOK := base91(body[5:9])
	extra := body[10:compressedLength]
	if !yOK || !xOK || !p.Symbol.valid() || !every(extra, func(c byte) bool { return c == ' ' || isBase91(c) }) {
		return Position{}, malformed("position %q is neither plain nor compressed", body[:compressedLength])
	}
	// Almost any text that starts with a letter fits this format, so an overlay is
	// believed only in a packet that is text to its end.
	if isAlphanumeric(body[0]) && strings.ContainsRune(body, 0) {
		return Position{}, malformed("position %q is followed by binary data", body[:compressedLength])
	}
	p.Latitude, p.Longitude = 90-float64(y)/380926, -180+float64(x)/190463
	if err := p.checkOnEarth(); err != nil {
		return Position{}, err
	}
	p.setCompressedExtra(extra)
	rest := body[compressedLength:]
	if p.Symbol.Code == weatherSymbol {
		var w Weather
		if p.SpeedKnots != nil {
			w.WindDegrees, w.WindMPH = new(float64(p.CourseDegrees)), new(*p.SpeedKnots*mphPerKnot)
			p.CourseDegrees, p.SpeedKnots = 0, nil
		}
		rest = p.takeWeather(rest, &w)
	}
	p.setComment(rest)
	return p, nil
}

// setCompressedExtra reads the bytes c, s and T.
func (p *Position) setCompressedExtra(extra string) {
	const fromGGA = 2 // the kind of GPS sentence that has an altitude
	c, s, t := int(extra[0])-'!', int(extra[1])-'!', max(int(extra[2])-'!', 0)
	switch {
	case c < 0 || s < 0:
	case t>>3&3 == fromGGA:
		p.AltitudeFeet = new(math.Pow(1.002, float64(91*c+s)))
	case extra[0] == '{':
		p.RangeMiles = new(2 * math.Pow(1.08, float64(s)))
	default:
		p.CourseDegrees, p.SpeedKnots = 4*c, new(math.Pow(1.08, float64(s))-1)
		if c == 0 {
			p.CourseDegrees = 360
		}
	}
}
