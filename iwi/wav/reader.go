package wav

import (
	"bufio"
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

// Read reads up to len(samples) samples, waiting only for the first. It returns
// 0 and io.EOF after the last, also if the header promised more.
func (r *Reader) Read(samples []int16) (int, error) {
	h := &r.header
	block := h.size * h.channels
	if _, err := r.data.Peek(block); err != nil {
		return 0, err
	}
	n := min(len(samples), r.data.Buffered()/block)
	b, _ := r.data.Peek(n * block) // buffered, so it cannot fail
	scale := 1 / float64(h.channels)
	for i := range n {
		var sum float64
		for range h.channels {
			sum += h.sample(b)
			b = b[h.size:]
		}
		samples[i] = quantize(sum * scale)
	}
	_, err := r.data.Discard(n * block)
	return n, err
}

// Decode reads a WAV file and returns its audio at the given rate. It stops with
// [ErrTooLong] as soon as the audio passes limit, so that limit bounds its
// time and memory whatever the header claims. A limit of 0 means none.
func Decode(r io.Reader, rate int, limit time.Duration) ([]int16, error) {
	file, err := NewReader(r)
	if err != nil {
		return nil, err
	}
	resampler, err := NewResampler(file.Rate(), rate)
	if err != nil {
		return nil, err
	}
	var audio []int16
	var total int64
	block := make([]int16, 4096)
	for {
		n, err := file.Read(block)
		if errors.Is(err, io.EOF) {
			return resampler.Flush(audio), nil
		} else if err != nil {
			return nil, err
		}
		total += int64(n)
		if limit != 0 && float64(total) > limit.Seconds()*float64(file.Rate()) {
			return nil, fmt.Errorf("%w: more than %g s", ErrTooLong, limit.Seconds())
		}
		audio = resampler.Append(audio, block[:n])
	}
}
