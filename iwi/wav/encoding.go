package wav

import (
	"encoding/binary"
	"fmt"
	"math"
)

// Format tags.
const (
	tagPCM        = 0x0001
	tagFloat      = 0x0003
	tagALaw       = 0x0006
	tagMuLaw      = 0x0007
	tagExtensible = 0xFFFE
)

// otherEncodings names what users are likely to bring that we do not read.
var otherEncodings = map[uint16]string{
	0x0002: "Microsoft ADPCM",
	0x0010: "OKI ADPCM",
	0x0011: "IMA ADPCM",
	0x0022: "TrueSpeech",
	0x0031: "GSM 06.10",
	0x0045: "G.726 ADPCM",
	0x0050: "MPEG audio",
	0x0055: "MP3",
	0x0064: "G.726 ADPCM",
	0x00FF: "AAC",
	0x0161: "Windows Media Audio",
	0x028F: "G.722",
	0x2000: "AC-3",
	0xF1AC: "FLAC",
}

// A sampleFunc reads one sample of one channel, on the scale of an int16.
type sampleFunc func(b []byte) float64

// sampleReader returns the reader for samples that take size bytes each.
func sampleReader(tag uint16, size int, order binary.ByteOrder) (sampleFunc, error) {
	switch {
	case tag == tagPCM && size == 1:
		return func(b []byte) float64 { return float64(int(b[0])-128) * 256 }, nil
	case tag == tagPCM && size == 2:
		return func(b []byte) float64 { return float64(int16(order.Uint16(b))) }, nil
	case tag == tagPCM && size == 3 && order == binary.BigEndian:
		return func(b []byte) float64 { return int24(b[0], b[1], b[2]) }, nil
	case tag == tagPCM && size == 3:
		return func(b []byte) float64 { return int24(b[2], b[1], b[0]) }, nil
	case tag == tagPCM && size == 4:
		return func(b []byte) float64 { return float64(int32(order.Uint32(b))) / 65536 }, nil
	case tag == tagFloat && size == 4:
		return func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) * 32768 }, nil
	case tag == tagFloat && size == 8:
		return func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) * 32768 }, nil
	case tag == tagALaw && size == 1:
		return aLaw, nil
	case tag == tagMuLaw && size == 1:
		return muLaw, nil
	case tag == tagPCM, tag == tagFloat, tag == tagALaw, tag == tagMuLaw:
		return nil, fmt.Errorf("%w: %d-bit samples with format code %d", ErrUnsupported, 8*size, tag)
	}
	name, known := otherEncodings[tag]
	if !known {
		name = "unknown"
	}
	return nil, fmt.Errorf("%w: %s encoding (format code %d); convert it to PCM", ErrUnsupported, name, tag)
}

func int24(high, middle, low byte) float64 {
	return float64(int32(int8(high))<<16|int32(middle)<<8|int32(low)) / 256
}

// aLaw and muLaw expand the sign, exponent and mantissa of G.711.
func aLaw(b []byte) float64 {
	code := b[0] ^ 0x55
	v := int(code&15)<<4 + 8
	if exponent := code >> 4 & 7; exponent > 0 {
		v = (v + 256) << (exponent - 1)
	}
	if code&0x80 == 0 {
		v = -v
	}
	return float64(v)
}

func muLaw(b []byte) float64 {
	const bias = 132
	code := ^b[0]
	v := (int(code&15)<<3+bias)<<(code>>4&7) - bias
	if code&0x80 != 0 {
		v = -v
	}
	return float64(v)
}

// quantize rounds and clips v. NaN becomes silence.
func quantize(v float64) int16 {
	switch {
	case v >= math.MaxInt16:
		return math.MaxInt16
	case v <= math.MinInt16:
		return math.MinInt16
	case math.IsNaN(v):
		return 0
	}
	return int16(math.Floor(v + 0.5))
}
