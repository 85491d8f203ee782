package wav

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"
)

// Reader streams the audio of a WAV file, at the file's own rate.
type Reader struct {
	header header
	data   *bufio.Reader
}

// NewReader reads the header: at most 64 MB, of which it keeps none.
func NewReader(r io.Reader) (*Reader, error) {
	buffered := bufio.NewReader(r)
	h, err := readHeader(buffered)
	if err != nil {
		return nil, err
	}
	return &Reader{header: h, data: bufio.NewReaderSize(io.LimitReader(buffered, h.dataSize), 32<<10)}, nil
}

// Rate returns the file's sample rate: 1000 to 768000.
func (r *Reader) Rate() int { return r.header.rate }

// Channels returns how many channels the file has. They are read as their average.
func (r *Reader) Channels() int { return r.header.channels }

// Bits returns the room that one channel's sample takes in the file.
func (r *Reader) Bits() int { return 8 * r.header.size }

// Read reads up to len(samples) samples, waiting only for the first. It returns
// 0 and io.EOF after the last, also if the header promised more.
func (r *Reader) Read(samples []int16) (int, error) {
	if len(samples) == 0 {
		return 0, nil
	}
	h := &r.header
	block := h.size * h.channels
	b, err := r.peek(block, len(samples))
	n := len(b) / block
	if n == 0 {
		return 0, err
	}
	if h.plain {
		for i := range samples[:n] {
			samples[i] = int16(binary.LittleEndian.Uint16(b[2*i:]))
		}
	} else {
		h.mix(samples[:n], b)
	}
	_, err = r.data.Discard(n * block)
	return n, err
}

// peek returns up to n blocks of audio, or why there is none.
func (r *Reader) peek(block, n int) ([]byte, error) {
	margin := 0
	if r.header.dataSize == unknownSize {
		margin = listLen
	}
	_, err := r.data.Peek(block + margin)
	b, _ := r.data.Peek(r.data.Buffered()) // it cannot fail
	end := min(len(b)/block, n) * block
	if margin == 0 {
		return b[:end], err
	}
	if at := findList(b[:min(len(b), end+margin)]); at >= 0 {
		return b[:min(at, end)], io.EOF
	}
	if err == nil {
		end = min(end, len(b)-margin)
	}
	return b[:end], err
}

const listLen = len("LISTsizeINFO")

// findList finds the metadata that some tools add after audio of unstated length.
func findList(b []byte) int {
	for at := 0; ; at++ {
		i := bytes.Index(b[at:], []byte("LIST"))
		if at += i; i < 0 || at+listLen > len(b) {
			return -1
		}
		if kind := string(b[at+8 : at+listLen]); kind == "INFO" || kind == "adtl" {
			return at
		}
	}
}

// mix fills samples with the average of the channels in b.
func (h *header) mix(samples []int16, b []byte) {
	scale := 1 / float64(h.channels)
	for i := range samples {
		var sum float64
		for range h.channels {
			sum += h.sample(b)
			b = b[h.size:]
		}
		samples[i] = quantize(sum * scale)
	}
}

// Decode is [NewReader] and then [Reader.ReadAll].
func Decode(r io.Reader, rate int, limit time.Duration) ([]int16, error) {
	file, err := NewReader(r)
	if err != nil {
		return nil, err
	}
	return file.ReadAll(rate, limit)
}

// ReadAll returns the rest of the audio at the given rate. It stops with
// [ErrTooLong] as soon as the audio passes limit, so that limit bounds its
// time and memory whatever the header claims. A limit of 0 means none.
func (r *Reader) ReadAll(rate int, limit time.Duration) ([]int16, error) {
	resampler, err := NewResampler(r.Rate(), rate)
	if err != nil {
		return nil, err
	}
	var audio []int16
	var total int64
	block := make([]int16, 4096)
	for {
		n, err := r.Read(block)
		if errors.Is(err, io.EOF) {
			return resampler.Flush(audio), nil
		} else if err != nil {
			return nil, err
		}
		total += int64(n)
		if limit != 0 && float64(total) > limit.Seconds()*float64(r.Rate()) {
			return nil, fmt.Errorf("%w: more than %g s", ErrTooLong, limit.Seconds())
		}
		audio = resampler.Append(audio, block[:n])
	}
}
