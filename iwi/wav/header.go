package wav

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

const (
	maxChannels = 64
	// maxHeader bounds what is skipped in search of the audio; cover art fits.
	maxHeader = 64 << 20
	// placeholderSize is the least of the sizes that tools write when they do not know it.
	placeholderSize = 0x7FFF0000
	unknownSize     = math.MaxInt64
	// guidTail ends the sub-format of every extensible header that stands for a format tag.
	guidTail = "\x80\x00\x00\xAA\x00\x38\x9B\x71"
)

// header is what precedes the audio.
type header struct {
	order    binary.ByteOrder
	rate     int
	channels int
	size     int // of one channel's sample, in bytes
	sample   sampleFunc
	plain    bool  // mono, 16 bits, little-endian
	dataSize int64 // in bytes; the file may end sooner
}

// readHeader walks the chunks, and leaves r at the first sample.
func readHeader(r io.Reader) (header, error) {
	var buf [40]byte
	if _, err := io.ReadFull(r, buf[:12]); err != nil {
		return header{}, cutShort(err, "file too small for a WAV header")
	}
	order, err := byteOrder(string(buf[:12]))
	if err != nil {
		return header{}, err
	}
	h := header{order: order}
	riffEnd := 8 + int64(order.Uint32(buf[4:]))
	var longSize int64 // of the data, in an RF64 file
	for at := int64(12); at < maxHeader; {
		if _, err := io.ReadFull(r, buf[:8]); err != nil {
			return header{}, cutShort(err, h.missing())
		}
		id, size := string(buf[:4]), int64(order.Uint32(buf[4:]))
		at += 8
		if id == "data" {
			if h.sample == nil {
				return header{}, fmt.Errorf("%w: missing fmt chunk before the data", ErrInvalid)
			}
			h.dataSize = dataSize(size, longSize, riffEnd > at && riffEnd < placeholderSize)
			return h, nil
		}
		padded := size + size&1
		if at += padded; at >= maxHeader {
			break
		}
		body := buf[:min(size, int64(len(buf)))]
		if err := readChunk(r, body, padded); err != nil {
			return header{}, cutShort(err, fmt.Sprintf("%q chunk truncated", id))
		}
		if id == "ds64" && len(body) >= 16 {
			longSize = int64(order.Uint64(body[8:]))
		} else if id == "fmt " {
			if err := h.parseFormat(body); err != nil {
				return header{}, err
			}
		}
	}
	return header{}, fmt.Errorf("%w: %s in the first %d MB", ErrInvalid, h.missing(), maxHeader>>20)
}

// readChunk fills start, and skips the rest of a chunk of the given size.
func readChunk(r io.Reader, start []byte, size int64) error {
	if _, err := io.ReadFull(r, start); err != nil {
		return err
	}
	_, err := io.CopyN(io.Discard, r, size-int64(len(start)))
	return err
}

// dataSize interprets the stated size of the data. Zero is the truth if the
// file declares more chunks, and otherwise the mark of an unfinished recording.
func dataSize(stated, long int64, moreDeclared bool) int64 {
	switch {
	case stated == math.MaxUint32 && long > 0:
		return long
	case stated >= placeholderSize, stated == 0 && !moreDeclared:
		return unknownSize
	}
	return stated
}

func byteOrder(start string) (binary.ByteOrder, error) {
	var order binary.ByteOrder
	switch start[:4] {
	case "RIFF", "RF64", "BW64":
		order = binary.LittleEndian
	case "RIFX":
		order = binary.BigEndian
	default:
		return nil, fmt.Errorf("%w: not a RIFF file%s", ErrInvalid, guessContainer(start))
	}
	if start[8:] != "WAVE" {
		return nil, fmt.Errorf("%w: not a WAVE file but %q", ErrInvalid, start[8:])
	}
	return order, nil
}

// guessContainer names a file that only has a WAV's extension.
func guessContainer(start string) string {
	for _, c := range []struct {
		at          int
		magic, name string
	}{
		{0, "ID3", "MP3"}, {0, "\xFF\xFB", "MP3"}, {0, "\xFF\xF3", "MP3"}, {0, "OggS", "Ogg"}, {0, "fLaC", "FLAC"},
		{0, "FORM", "AIFF"}, {0, "riff", "Wave64"}, {0, "\x1A\x45\xDF\xA3", "WebM"}, {4, "ftyp", "MP4"},
	} {
		if strings.HasPrefix(start[c.at:], c.magic) {
			return " (it looks like " + c.name + ")"
		}
	}
	return ""
}

func (h *header) missing() string {
	if h.sample == nil {
		return "missing fmt chunk"
	}
	return "missing data chunk"
}

func (h *header) parseFormat(b []byte) (err error) {
	if len(b) < 16 || h.order.Uint16(b) == tagExtensible && len(b) < 40 {
		return fmt.Errorf("%w: fmt chunk truncated", ErrInvalid)
	}
	tag := h.order.Uint16(b)
	if tag == tagExtensible {
		if string(b[32:]) != guidTail {
			return fmt.Errorf("%w: encoding with sub-format %X", ErrUnsupported, b[24:])
		}
		tag = h.order.Uint16(b[24:])
	}
	h.channels = int(h.order.Uint16(b[2:]))
	if h.channels < 1 || h.channels > maxChannels {
		return fmt.Errorf("%w: %d channels, not 1 to %d", ErrUnsupported, h.channels, maxChannels)
	}
	h.size = (int(h.order.Uint16(b[14:])) + 7) / 8
	if h.sample, err = sampleReader(tag, h.size, h.order); err != nil {
		return err
	}
	// Some writers get the block size wrong, but a larger one means padded
	// samples: arecord's S24_LE has 24 bits in the low end of 32.
	if block := int(h.order.Uint16(b[12:])); block > h.size*h.channels {
		if h.size != 3 || block != 4*h.channels || h.order != binary.LittleEndian {
			return fmt.Errorf("%w: %d channels of %d bits in blocks of %d bytes", ErrUnsupported, h.channels, 8*h.size, block)
		}
		h.size = 4
	}
	h.plain = h.channels == 1 && h.size == 2 && h.order == binary.LittleEndian
	rate := int64(h.order.Uint32(b[4:]))
	h.rate = int(rate)
	return checkRate(rate)
}

// cutShort turns an early end into ErrInvalid, and keeps the reader's own errors.
func cutShort(err error, what string) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%w: %s", ErrInvalid, what)
	}
	return err
}
