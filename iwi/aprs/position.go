package aprs

import "strconv"

// Position is where a station or an [Object] is, and what it sent with that.
type Position struct {
	// Latitude and Longitude are in degrees, north and east positive.
	Latitude, Longitude float64
	// Ambiguity is how many digits of the minutes are withheld, 0 to 4. A
	// decoded position is the middle of the box that this leaves.
	Ambiguity int
	// Symbol is the icon on the map. It is zero in the format [NMEA].
	Symbol Symbol
	// Time is optional.
	Time Timestamp
	// Messaging is true if the station says that it takes messages.
	Messaging bool
	// CourseDegrees is 1 to 360, or 0 if unknown.
	CourseDegrees int
	// SpeedKnots, AltitudeFeet and RangeMiles, the radio's reach, are optional.
	// Encode rounds them to whole units.
	SpeedKnots, AltitudeFeet, RangeMiles *float64
	// Antenna is optional. A packet has room for one of Antenna, RangeMiles,
	// and course with speed.
	Antenna *Antenna
	// Comment is up to 43 bytes, less 7 for that one and 9 for an altitude,
	// without "|", "~" or control characters. Decoding takes out the data that
	// it holds, and spaces at its ends.
	Comment string
	// Verbatim lets Encode send a Comment that receivers read as data, such as
	// "088/036" or "/A=001234".
	Verbatim bool

	// Format is how the position was written. Encode writes only [Plain].
	Format Format
	// MicEStatus is set in the format [MicE]. It cannot be encoded.
	MicEStatus MicEStatus
	// Weather is set by a weather station. It cannot be encoded.
	Weather *Weather
	// Telemetry is set if the comment held some. It cannot be encoded.
	Telemetry *Telemetry
}

// Symbol is an icon on the map, such as {'/', '>'} for a car.
type Symbol struct {
	// Table is '/', '\\', or an overlay A to Z or 0 to 9 on the second table.
	Table byte
	// Code is a visible ASCII character.
	Code byte
}

// String returns the table and the code, or "" for the zero symbol.
func (s Symbol) String() string {
	if s == (Symbol{}) {
		return ""
	}
	return string([]byte{s.Table, s.Code})
}

func (s Symbol) valid() bool { return isTable(s.Table) && isGraphic(s.Code) }

func isTable(c byte) bool { return c == '/' || c == '\\' || isUpper(c) || isDigit(c) }

// Format is a way of writing a position.
type Format uint8

// The formats.
const (
	Plain Format = iota
	Compressed
	MicE
	NMEA
)

// String returns "plain", "compressed", "mic-e" or "nmea".
func (f Format) String() string {
	if f > NMEA {
		return "format " + strconv.Itoa(int(f))
	}
	return [...]string{"plain", "compressed", "mic-e", "nmea"}[f]
}

const (
	feetPerMeter = 1 / 0.3048
	mphPerKnot   = 1852 / 1609.344
)

func decodePosition(kind byte, body string) (Position, error) {
	var at Timestamp
	if kind == '/' || kind == '@' {
		var err error
		if at, body, err = cutTimestamp(body); err != nil {
			return Position{}, err
		}
	}
	p, err := decodePlace(body)
	p.Time, p.Messaging = at, kind == '=' || kind == '@'
	return p, err
}

// decodePlace reads a plain or compressed position and all that follows it.
func decodePlace(body string) (Position, error) {
	if body != "" && isDigit(body[0]) {
		return decodePlain(body)
	}
	return decodeCompressed(body)
}

func (p *Position) checkOnEarth() error {
	if p.Latitude < -90 || p.Latitude > 90 || p.Longitude < -180 || p.Longitude > 180 {
		return malformed("position %.4f, %.4f is not on the globe", p.Latitude, p.Longitude)
	}
	return nil
}
