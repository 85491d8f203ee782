package vita49

import (
	"encoding/binary"
	"math"
	"strings"
)

// MeterPort is the UDP port on which a radio takes meter values.
const MeterPort = 4991

// The stream ids of meter packets.
const (
	// StreamMetersFromRadio marks the radio's own packets.
	StreamMetersFromRadio uint32 = 0x00000700
	// StreamMetersToRadio is for a client whose "meter create" was answered with no stream id.
	StreamMetersToRadio uint32 = 0x88000000
)

// Meter is one meter's value as it is sent. Its [Unit] comes over the TCP API.
type Meter struct {
	ID  uint16
	Raw int16
}

// MeterPacket returns a packet that carries meters. It has no time stamps, as
// suits one that is sent to a radio.
func MeterPacket(streamID uint32, count uint8, meters ...Meter) Packet {
	payload := make([]byte, 0, wordSize*len(meters))
	for _, m := range meters {
		payload = binary.BigEndian.AppendUint32(payload, uint32(m.ID)<<16|uint32(uint16(m.Raw)))
	}
	return Packet{Type: ExtensionDataWithStream, Count: count, StreamID: streamID, Class: ClassMeter, Payload: payload}
}

// ParseMeters reads a meter datagram from a radio or to one.
func ParseMeters(datagram []byte) ([]Meter, error) {
	p, err := parseClass(datagram, ClassMeter)
	if err != nil {
		return nil, err
	}
	meters := make([]Meter, len(p.Payload)/wordSize)
	for i := range meters {
		word := binary.BigEndian.Uint32(p.Payload[i*wordSize:])
		meters[i] = Meter{ID: uint16(word >> 16), Raw: int16(word)}
	}
	return meters, nil
}

// Unit is a meter's unit, spelt as a radio lists it. The set is open, and a
// unit without a constant is not scaled.
type Unit string

// The units that are sent as fixed-point numbers.
const (
	DB         Unit = "dB"
	DBm        Unit = "dBm"
	DBFS       Unit = "dBFS"
	SWR        Unit = "SWR"
	Volts      Unit = "Volts"
	Amps       Unit = "Amps"
	Celsius    Unit = "degC"
	Fahrenheit Unit = "degF"
)

// ParseUnit returns the unit that name means in a meter's status or in "meter
// create", so that "degC", "TEMP_C" and "TEMPC" are all [Celsius].
func ParseUnit(name string) Unit {
	switch strings.ToUpper(name) {
	case "TEMP_C", "TEMPC":
		return Celsius
	case "TEMP_F", "TEMPF":
		return Fahrenheit
	}
	for _, u := range [...]Unit{DB, DBm, DBFS, SWR, Volts, Amps, Celsius, Fahrenheit} {
		if strings.EqualFold(name, string(u)) {
			return u
		}
	}
	return Unit(name)
}

// Value returns what raw stands for.
func (u Unit) Value(raw int16) float64 { return float64(raw) / u.scale() }

// Raw returns the nearest number that can be sent for value, or 0 for NaN.
func (u Unit) Raw(value float64) int16 {
	if math.IsNaN(value) {
		return 0
	}
	return int16(max(math.MinInt16, min(math.MaxInt16, math.Round(value*u.scale()))))
}

func (u Unit) scale() float64 {
	switch ParseUnit(string(u)) {
	case DB, DBm, DBFS, SWR:
		return 128
	case Volts, Amps:
		return 256
	case Celsius, Fahrenheit:
		return 64
	}
	return 1
}
