package aprs

import (
	"math"
	"strings"
)

// setComment takes the data out of a comment and keeps the rest.
func (p *Position) setComment(text string) {
	text = p.takeTelemetry(text) // first, as its digits can look like the others
	text = p.takeAltitude(text)
	text = p.takePrecision(text)
	p.Comment = strings.Trim(text, " ")
}

// takeTelemetry takes the last "|", 2 to 7 base-91 pairs, "|".
func (p *Position) takeTelemetry(text string) string {
	for end := strings.LastIndexByte(text, '|'); end > 0; {
		start := strings.LastIndexByte(text[:end], '|')
		if start < 0 {
			break
		}
		if pairs := text[start+1 : end]; len(pairs) >= 4 && len(pairs) <= 14 && len(pairs)%2 == 0 && every(pairs, isBase91) {
			p.Telemetry = decodeTelemetryPairs(pairs)
			return text[:start] + text[end+1:]
		}
		end = start
	}
	return text
}

// takeAltitude takes "/A=001234" or "/A=-00079".
func (p *Position) takeAltitude(text string) string {
	const mark, length = "/A=", 9
	for at := 0; at+length <= len(text); at++ {
		if !strings.HasPrefix(text[at:], mark) {
			continue
		}
		digits, below := strings.CutPrefix(text[at+len(mark):at+length], "-")
		if feet, ok := number(digits); ok {
			if below {
				feet = -feet
			}
			p.AltitudeFeet = new(float64(feet))
			return text[:at] + text[at+length:]
		}
	}
	return text
}

// takePrecision takes the last "!Wxy!" or "!wxy!", which refines the position.
func (p *Position) takePrecision(text string) string {
	const length = 5
	for at := len(text) - length; at >= 0; at-- {
		if text[at] != '!' || text[at+length-1] != '!' {
			continue
		}
		var y, x float64 // hundredths of a minute
		switch datum, digits := text[at+1], text[at+2:at+4]; {
		case isUpper(datum) && every(digits, isDigit):
			y, x = float64(digits[0]-'0')/10, float64(digits[1]-'0')/10
		case isLower(datum) && every(digits, isBase91):
			y, x = float64(digits[0]-'!')/91, float64(digits[1]-'!')/91
		case (isUpper(datum) || isLower(datum)) && digits == "  ":
		default:
			continue
		}
		p.Latitude = math.Copysign(min(math.Abs(p.Latitude)+y/perDegree, 90), p.Latitude)
		p.Longitude = math.Copysign(min(math.Abs(p.Longitude)+x/perDegree, 180), p.Longitude)
		return text[:at] + text[at+length:]
	}
	return text
}
