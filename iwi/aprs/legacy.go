package aprs

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ultimeterLayout gives the places of the words in which an Ultimeter weather
// station's two formats differ; -1 is a word that is not sent.
type ultimeterLayout struct{ wind, gust, humidity, rain int }

var (
	ultimeterPacket = ultimeterLayout{wind: 12, gust: 0, humidity: 8, rain: 11}
	ultimeterLog    = ultimeterLayout{wind: 0, gust: -1, humidity: 6, rain: 10}
)

// decodeUltimeter reads words of four hex digits, of which "----" is unknown.
func decodeUltimeter(body string, layout ultimeterLayout) (Weather, error) {
	const width, fewestWords, mphPerStep = 4, 10, 0.1 / 1.609344
	body = strings.TrimRight(body, " ")
	if len(body) < fewestWords*width || strings.Trim(body, "0123456789ABCDEFabcdef-") != "" {
		return Weather{}, malformed("Ultimeter report is not %d or more words of four hex digits", fewestWords)
	}
	word := func(i int, scale float64) *float64 {
		if i < 0 || (i+1)*width > len(body) {
			return nil
		}
		n, err := strconv.ParseUint(body[i*width:(i+1)*width], 16, 16)
		if err != nil {
			return nil
		}
		return new(float64(int16(n)) * scale)
	}
	w := Weather{
		WindMPH: word(layout.wind, mphPerStep), GustMPH: word(layout.gust, mphPerStep),
		Fahrenheit: word(2, 0.1), Hectopascals: word(4, 0.1),
		HumidityPercent: word(layout.humidity, 0.1), RainSinceMidnightInches: word(layout.rain, 0.01),
	}
	if vane := word(1, 1); vane != nil {
		w.WindDegrees = new(float64(int(*vane)&0xFF) * 360 / 256)
	}
	return w, nil
}

// decodeNMEA reads a GPS receiver's RMC, GGA or GLL sentence.
func decodeNMEA(body string) (Position, error) {
	sentence, sum, summed := strings.Cut(body, "*")
	f := strings.Split(sentence, ",")
	f = append(f, make([]string, max(0, 10-len(f)))...)
	p := Position{Format: NMEA}
	var place []string
	var clock string
	var fixed bool
	switch f[0][min(2, len(f[0])):] { // after the talker, such as GP
	case "RMC":
		clock, fixed, place = f[1], f[2] == "A", f[3:7]
		if knots, ok := decimal(f[7]); ok {
			p.SpeedKnots = &knots
		}
		if course, ok := decimal(f[8]); ok && course >= 0 && course <= 360 {
			p.CourseDegrees = (int(math.Round(course))+359)%360 + 1
		}
	case "GGA":
		clock, fixed, place = f[1], f[6] != "" && f[6] != "0", f[2:6]
		if meters, ok := decimal(f[9]); ok {
			p.AltitudeFeet = new(meters * feetPerMeter)
		}
	case "GLL":
		clock, fixed, place = f[5], f[6] != "V", f[1:5]
	default:
		return Position{}, fmt.Errorf("%w: the NMEA sentence %.8q", errors.ErrUnsupported, f[0])
	}
	var latitudeOK, longitudeOK bool
	p.Latitude, latitudeOK = nmeaDegrees(place[0], place[1], "N", "S")
	p.Longitude, longitudeOK = nmeaDegrees(place[2], place[3], "E", "W")
	switch {
	case summed && !strings.HasPrefix(strings.ToUpper(sum), nmeaChecksum(sentence)):
		return Position{}, malformed("NMEA checksum is wrong")
	case !fixed || !latitudeOK || !longitudeOK:
		return Position{}, malformed("NMEA sentence has no fix")
	}
	if t := Timestamp(clock[:min(6, len(clock))] + "h"); t.wellFormed() {
		p.Time = t
	}
	return p, p.checkOnEarth()
}

func nmeaChecksum(sentence string) string {
	var sum byte
	for i := range len(sentence) {
		sum ^= sentence[i]
	}
	return fmt.Sprintf("%02X", sum)
}

func nmeaDegrees(digits, hemisphere, positive, negative string) (float64, bool) {
	v, ok := decimal(digits)
	minutes := math.Mod(v, 100)
	ok = ok && v >= 0 && minutes < 60
	v = math.Floor(v/100) + minutes/60
	if hemisphere == negative {
		return -v, ok
	}
	return v, ok && hemisphere == positive
}
