package tci

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/shackkit/shack"
)

// Stream is the kind of a [Block].
type Stream uint8

// The streams.
const (
	StreamIQ      Stream = iota // I and Q in turn
	StreamAudio                 // a receiver's audio
	StreamTXAudio               // a client's audio for the transmitter
	StreamTXClock               // the server's request for one block of StreamTXAudio
	StreamLineOut               // the audio of the radio's line output
)

// Format is how samples are written. The zero value is the protocol's default.
type Format uint8

// The formats.
const (
	Float32 Format = iota
	Int16
	Int24
	Int32
	// LegacyFloat32 is Float32 under the code that versions up to 1.8 use.
	LegacyFloat32
)

var formats = [...]struct {
	name       string
	code, size uint32
}{{"float32", 3, 4}, {"int16", 0, 2}, {"int24", 1, 3}, {"int32", 2, 4}, {"float32", 4, 4}}

var formatByCode = [...]Format{Int16, Int24, Int32, Float32, LegacyFloat32}

// String returns the name that [CmdAudioFormat] takes.
func (f Format) String() string {
	if int(f) >= len(formats) {
		return fmt.Sprintf("format %d", f)
	}
	return formats[f].name
}

const (
	headerBytes = 64
	// maxWanted bounds a request for audio, so that the answer fits one frame.
	maxWanted = (maxFrameBytes - headerBytes) / 4
)

// Block is one binary message: a run of samples, or a request for one.
type Block struct {
	Stream   Stream
	Format   Format
	Receiver int
	// Rate counts the samples of one channel per second.
	Rate int
	// Channels is 1 or 2. Anything else is written and read as 2.
	Channels int
	// Samples holds the channels in turn, at a full scale of ±1 in every format.
	Samples []float32
	// Wanted is how many values a [StreamTXClock] asks for, over all channels.
	Wanted int
}

// UnmarshalBinary reads a block. It reuses Samples, and allocates nothing once
// that is large enough. After an error the block is unchanged.
func (b *Block) UnmarshalBinary(data []byte) error {
	header, count, err := parseHeader(data)
	if err != nil {
		return err
	}
	header.Samples = slices.Grow(b.Samples[:0], count)[:count]
	*b = header
	out, in := b.Samples, data[headerBytes:]
	switch b.Format {
	case Int16:
		for i := range out {
			out[i] = float32(int16(binary.LittleEndian.Uint16(in[2*i:]))) / (1 << 15)
		}
	case Int24:
		for i := range out {
			s := in[3*i : 3*i+3]
			out[i] = float32(int32(s[0])<<8|int32(s[1])<<16|int32(s[2])<<24) / (1 << 31)
		}
	case Int32:
		for i := range out {
			out[i] = float32(int32(binary.LittleEndian.Uint32(in[4*i:]))) / (1 << 31)
		}
	default:
		decodeFloats(out, in)
	}
	return nil
}

// decodeFloats takes four samples a turn, to check bounds once for all of them.
func decodeFloats(out []float32, in []byte) {
	for ; len(out) >= 4 && len(in) >= 16; out, in = out[4:], in[16:] {
		out[0] = math.Float32frombits(binary.LittleEndian.Uint32(in[0:4]))
		out[1] = math.Float32frombits(binary.LittleEndian.Uint32(in[4:8]))
		out[2] = math.Float32frombits(binary.LittleEndian.Uint32(in[8:12]))
		out[3] = math.Float32frombits(binary.LittleEndian.Uint32(in[12:16]))
	}
	for i := range out {
		out[i] = math.Float32frombits(binary.LittleEndian.Uint32(in[4*i:]))
	}
}

// parseHeader checks a block, and returns it without its count samples.
func parseHeader(data []byte) (b Block, count int, err error) {
	if len(data) < headerBytes {
		return b, 0, fmt.Errorf("%w: a block of %d bytes is shorter than its header", shack.ErrInvalid, len(data))
	}
	word := func(i int) uint32 { return binary.LittleEndian.Uint32(data[4*i:]) }
	receiver, rate, code, codec, length, stream := word(0), word(1), word(2), word(3), word(5), word(6)
	switch {
	case receiver >= maxReceivers || rate > math.MaxInt32 || stream > uint32(StreamLineOut):
		return b, 0, fmt.Errorf("%w: a block of stream %d, receiver %d, %d Hz", shack.ErrInvalid, stream, receiver, rate)
	case code >= uint32(len(formatByCode)) || codec != 0:
		return b, 0, fmt.Errorf("%w: a block in format %d with codec %d", shack.ErrInvalid, code, codec)
	}
	b = Block{Stream: Stream(stream), Format: formatByCode[code], Receiver: int(receiver), Rate: int(rate), Channels: 2}
	if word(7) == 1 {
		b.Channels = 1
	}
	switch room := (len(data) - headerBytes) / int(formats[b.Format].size); {
	case b.Stream == StreamTXClock && length <= maxWanted:
		b.Wanted = int(length)
		return b, 0, nil
	case b.Stream == StreamTXClock:
		return b, 0, fmt.Errorf("%w: a request for %d samples, which is over %d", shack.ErrInvalid, length, maxWanted)
	case int64(length) > int64(room):
		return b, 0, fmt.Errorf("%w: a block of %d samples has room for %d", shack.ErrInvalid, length, room)
	}
	return b, int(length), nil
}

// AppendBinary appends the block, which must be under 32 KiB. The integer formats clip.
func (b Block) AppendBinary(out []byte) ([]byte, error) {
	if b.Stream > StreamLineOut || int(b.Format) >= len(formats) || !fits('r', int64(b.Receiver)) || b.Rate < 0 || b.Rate > math.MaxInt32 {
		return out, fmt.Errorf("%w: a block of stream %d, %v, receiver %d, %d Hz", shack.ErrInvalid, b.Stream, b.Format, b.Receiver, b.Rate)
	}
	format, length, channels := formats[b.Format], len(b.Samples), uint32(2)
	limit := (maxFrameBytes - headerBytes) / int(format.size)
	if b.Stream == StreamTXClock {
		length, limit, b.Samples = b.Wanted, maxWanted, nil
	}
	if length < 0 || length > limit {
		return out, fmt.Errorf("%w: a block holds up to %d samples, not %d", shack.ErrInvalid, limit, length)
	}
	if b.Channels == 1 {
		channels = 1
	}
	out = slices.Grow(out, headerBytes+len(b.Samples)*int(format.size))
	for _, word := range [headerBytes / 4]uint32{uint32(b.Receiver), uint32(b.Rate), format.code, 0, 0, uint32(length), uint32(b.Stream), channels} {
		out = binary.LittleEndian.AppendUint32(out, word)
	}
	for _, sample := range b.Samples {
		switch b.Format {
		case Int16:
			out = binary.LittleEndian.AppendUint16(out, uint16(quantize(sample, 1<<15)))
		case Int24:
			n := quantize(sample, 1<<23)
			out = append(out, byte(n), byte(n>>8), byte(n>>16))
		case Int32:
			out = binary.LittleEndian.AppendUint32(out, uint32(quantize(sample, 1<<31)))
		default:
			out = binary.LittleEndian.AppendUint32(out, math.Float32bits(sample))
		}
	}
	return out, nil
}

func quantize(sample float32, scale float64) int32 {
	if math.IsNaN(float64(sample)) {
		return 0
	}
	return int32(max(-scale, min(scale-1, math.Round(float64(sample)*scale))))
}
