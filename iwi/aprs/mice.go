package aprs

import (
	"fmt"
	"strings"
)

// MicEStatus is the state that the operator of a Mic-E radio has selected.
type MicEStatus string

// The standard states. The custom ones are "custom 0" to "custom 6", and a mix
// of both kinds is "unknown".
const (
	MicEOffDuty   MicEStatus = "off duty"
	MicEEnRoute   MicEStatus = "en route"
	MicEInService MicEStatus = "in service"
	MicEReturning MicEStatus = "returning"
	MicECommitted MicEStatus = "committed"
	MicESpecial   MicEStatus = "special"
	MicEPriority  MicEStatus = "priority"
	MicEEmergency MicEStatus = "emergency"
)

const (
	micELength = 8
	micEOffset = 28 // added to each number in the information field
)

func decodeMicE(destination, body string) (Position, error) {
	call, _, _ := strings.Cut(destination, "-")
	latitude, ok := micELatitude(call)
	if !ok {
		return Position{}, malformed("Mic-E destination %.20q is not a latitude", destination)
	}
	if len(body) < micELength || !every(body[:6], func(c byte) bool { return c >= micEOffset && c <= 0x7F }) {
		return Position{}, malformed("Mic-E data %.8q is short or damaged", body)
	}
	at := func(i int) int { return int(body[i]) - micEOffset }
	north, far, west := call[3] >= 'P', call[4] >= 'P', call[5] >= 'P'
	p := Position{Format: MicE, MicEStatus: micEStatus(call[:3]), Symbol: Symbol{Table: body[7], Code: body[6]}}
	longitude := fmt.Sprintf("%03d%02d%02d", micEDegrees(at(0), far), at(1)%60, at(2))
	if err := p.setDigits(latitude, longitude, !north, west); err != nil {
		return Position{}, err
	}
	p.SpeedKnots = new(float64((10*at(3) + at(4)/10) % 800))
	if course := 100*(at(4)%10) + at(5); course < 800 && course%400 <= 360 {
		p.CourseDegrees = course % 400
	}
	p.setComment(p.takeMicEText(body[micELength:]))
	return p, nil
}

// micELatitude returns the digits DDMMhh that a destination call sign stands for.
func micELatitude(call string) (string, bool) {
	var digits [6]byte
	if len(call) != len(digits) {
		return "", false
	}
	for i := range digits {
		switch c := call[i]; {
		case isDigit(c):
			digits[i] = c
		case c >= 'P' && c <= 'Y':
			digits[i] = c - 'P' + '0'
		case c >= 'A' && c <= 'J' && i < 3:
			digits[i] = c - 'A' + '0'
		case c == 'L' || c == 'Z' || c == 'K' && i < 3:
			digits[i] = ' '
		default:
			return "", false
		}
	}
	return string(digits[:]), true
}

func micEDegrees(d int, far bool) int {
	if far {
		d += 100
	}
	switch {
	case d >= 190:
		return d - 190
	case d >= 180:
		return d - 80
	}
	return d
}

func micEStatus(flags string) MicEStatus {
	var standard, custom int
	for i := range 3 {
		switch c := flags[i]; {
		case c >= 'P':
			standard |= 4 >> i
		case c >= 'A' && c <= 'K':
			custom |= 4 >> i
		}
	}
	switch {
	case custom == 0:
		return [...]MicEStatus{
			MicEEmergency, MicEPriority, MicESpecial, MicECommitted,
			MicEReturning, MicEInService, MicEEnRoute, MicEOffDuty,
		}[standard]
	case standard == 0:
		return MicEStatus(fmt.Sprintf("custom %d", 7-custom))
	}
	return "unknown"
}

// takeMicEText takes the radio's mark and the altitude from the start of text.
func (p *Position) takeMicEText(text string) string {
	hasAltitude := func() bool { return len(text) >= 4 && text[3] == '}' && every(text[:3], isBase91) }
	if text != "" && strings.IndexByte(">]`'", text[0]) >= 0 && !hasAltitude() {
		p.Messaging = text[0] != '\'' // that mark is for trackers without a display
		text = text[1:]
	}
	if hasAltitude() {
		meters, _ := base91(text[:3])
		p.AltitudeFeet = new(float64(meters-10000) * feetPerMeter)
		text = text[4:]
	}
	return text
}
