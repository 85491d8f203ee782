package vita49

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/shackkit/shack"
)

// Type is a packet's type.
type Type uint8

// The packet types. FlexRadio's discovery and meters are [ExtensionDataWithStream].
const (
	SignalData Type = iota
	SignalDataWithStream
	ExtensionData
	ExtensionDataWithStream
	Context
	ExtensionContext
)

func (t Type) hasStream() bool { return t != SignalData && t != ExtensionData }

// ClassID tells what a packet holds: the vendor's OUI in the upper word, then
// the information class and the packet class.
type ClassID uint64

// FlexRadio's classes.
const (
	ClassDiscovery ClassID = 0x00001C2D_534CFFFF
	ClassMeter     ClassID = 0x00001C2D_534C8002
)

const (
	wordSize    = 4
	classFlag   = 1 << 27
	trailerFlag = 1 << 26
)

// Packet is one VITA-49 packet.
type Packet struct {
	Type Type
	// Count numbers a stream's packets. Only its low four bits are sent.
	Count uint8
	// StreamID is absent from [SignalData] and [ExtensionData].
	StreamID uint32
	// Class is 0 if the packet has none.
	Class ClassID
	// TSI and TSF, from 0 to 3, are the kinds of Seconds and Fraction, where 0
	// means absent. A FlexRadio sets both to 1: UTC and a count of samples.
	TSI, TSF uint8
	Seconds  uint32
	Fraction uint64
	// Payload is sent with NULs added up to a multiple of four bytes.
	Payload []byte
	// Trailer is sent if HasTrailer is true.
	Trailer    uint32
	HasTrailer bool
}

// Parse reads the packet at the start of a datagram. The payload shares memory
// with it. A faulty packet is [shack.ErrInvalid].
func Parse(datagram []byte) (Packet, error) {
	if len(datagram) < wordSize {
		return Packet{}, invalid("a datagram of %d bytes has no header", len(datagram))
	}
	header := binary.BigEndian.Uint32(datagram)
	p := Packet{
		Type: Type(header >> 28), HasTrailer: header&trailerFlag != 0,
		TSI: uint8(header >> 22 & 3), TSF: uint8(header >> 20 & 3), Count: uint8(header >> 16 & 15),
	}
	size := int(uint16(header)) * wordSize
	switch {
	case p.Type > ExtensionContext:
		return Packet{}, invalid("unknown packet type %d", p.Type)
	case size > len(datagram):
		return Packet{}, invalid("the header says %d bytes, but %d came", size, len(datagram))
	case size < p.overhead(header&classFlag != 0):
		return Packet{}, invalid("%d bytes are too few for the fields that the header names", size)
	}
	rest := datagram[wordSize:size]
	take := func(present bool, words int) (value uint64) {
		for ; present && words > 0; words-- {
			value, rest = value<<32|uint64(binary.BigEndian.Uint32(rest)), rest[wordSize:]
		}
		return value
	}
	p.StreamID = uint32(take(p.Type.hasStream(), 1))
	p.Class = ClassID(take(header&classFlag != 0, 2))
	p.Seconds = uint32(take(p.TSI != 0, 1))
	p.Fraction = take(p.TSF != 0, 2)
	if p.HasTrailer {
		end := len(rest) - wordSize
		p.Trailer, rest = binary.BigEndian.Uint32(rest[end:]), rest[:end]
	}
	p.Payload = rest
	return p, nil
}

// AppendBinary appends the packet's bytes to b.
func (p Packet) AppendBinary(b []byte) ([]byte, error) {
	padding := -len(p.Payload) & (wordSize - 1)
	words := (p.overhead(p.Class != 0) + len(p.Payload) + padding) / wordSize
	switch {
	case p.Type > ExtensionContext || p.TSI > 3 || p.TSF > 3:
		return b, invalid("type %d, TSI %d, TSF %d: want at most 5, 3 and 3", p.Type, p.TSI, p.TSF)
	case words > math.MaxUint16:
		return b, invalid("a payload of %d bytes does not fit", len(p.Payload))
	}
	header := uint32(p.Type)<<28 | uint32(p.TSI)<<22 | uint32(p.TSF)<<20 | uint32(p.Count&15)<<16 | uint32(words)
	if p.Class != 0 {
		header |= classFlag
	}
	if p.HasTrailer {
		header |= trailerFlag
	}
	b = binary.BigEndian.AppendUint32(b, header)
	if p.Type.hasStream() {
		b = binary.BigEndian.AppendUint32(b, p.StreamID)
	}
	if p.Class != 0 {
		b = binary.BigEndian.AppendUint64(b, uint64(p.Class))
	}
	if p.TSI != 0 {
		b = binary.BigEndian.AppendUint32(b, p.Seconds)
	}
	if p.TSF != 0 {
		b = binary.BigEndian.AppendUint64(b, p.Fraction)
	}
	b = append(append(b, p.Payload...), make([]byte, padding)...)
	if p.HasTrailer {
		b = binary.BigEndian.AppendUint32(b, p.Trailer)
	}
	return b, nil
}

// MarshalBinary returns the packet's bytes.
func (p Packet) MarshalBinary() ([]byte, error) { return p.AppendBinary(nil) }

// overhead is the size in bytes of all but the payload.
func (p Packet) overhead(hasClass bool) int {
	words := func(present bool, n int) int {
		if present {
			return n
		}
		return 0
	}
	return wordSize * (1 + words(p.Type.hasStream(), 1) + words(hasClass, 2) +
		words(p.TSI != 0, 1) + words(p.TSF != 0, 2) + words(p.HasTrailer, 1))
}

// parseClass is Parse for a packet that must be of one class.
func parseClass(datagram []byte, class ClassID) (Packet, error) {
	p, err := Parse(datagram)
	if err == nil && p.Class != class {
		return Packet{}, invalid("class %016X: want %016X", p.Class, class)
	}
	return p, err
}

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: VITA-49: %s", shack.ErrInvalid, fmt.Sprintf(format, args...))
}
