package afsk

import (
	"bytes"
	"math"
	"math/cmplx"
	"time"

	"github.com/shackkit/shack/iwi/ax25"
)

// Config holds a demodulator's settings. The zero value works.
type Config struct {
	Rate     int  // samples a second; 0 means 8000
	NoRepair bool // deliver only frames whose FCS was right as received
}

// Frame is a received frame.
type Frame struct {
	Data []byte        // without the FCS; the caller's to keep
	End  time.Duration // when its closing flag ended, from the start of the stream
	// Repaired says that doubtful bits were changed to make the FCS right. Such a
	// frame is more likely to be wrong: show it, but do not digipeat or gate it.
	Repaired bool
}

// Demodulator finds frames in a stream of audio. It is for one goroutine at a time.
type Demodulator struct {
	rate    int
	n       int64
	window  [][2]complex128
	sum     [2]complex128
	clock   float64
	level   bool
	tone    bool
	recent  byte
	bits    []byte
	carrier int
}

// NewDemodulator returns a demodulator, or an error if the rate is out of range.
func NewDemodulator(cfg Config) (*Demodulator, error) {
	rate, err := checkRate(cfg.Rate)
	if err != nil {
		return nil, err
	}
	return &Demodulator{rate: rate, window: make([][2]complex128, (rate+baud/2)/baud)}, nil
}

// Process takes the next samples, in blocks of any size, and returns the frames
// that they complete. A frame comes out within 100 ms of audio after its end.
func (d *Demodulator) Process(samples []int16) []Frame {
	var frames []Frame
	for _, s := range samples {
		slot := &d.window[d.n%int64(len(d.window))]
		for i, hz := range [2]int64{markHz, spaceHz} {
			v := cmplx.Rect(float64(s), 2*math.Pi*float64(d.n*hz%int64(d.rate))/float64(d.rate))
			d.sum[i] += v - slot[i]
			slot[i] = v
		}
		d.n++
		level := cmplx.Abs(d.sum[1]) > cmplx.Abs(d.sum[0])+1
		if level != d.level {
			d.level, d.clock = level, d.clock*0.7
		}
		if d.clock += baud / float64(d.rate); d.clock >= 0.5 {
			d.clock--
			if data := d.bit(); data != nil {
				frames = append(frames, Frame{Data: data, End: time.Duration(float64(d.n) / float64(d.rate) * 1e9)})
			}
		}
	}
	return frames
}

func (d *Demodulator) bit() []byte {
	var b byte
	if d.level == d.tone {
		b = 1
	}
	d.tone, d.recent = d.level, d.recent>>1|b<<7
	d.carrier = max(0, d.carrier-1)
	if d.recent != flag {
		if d.recent>>2 != 0x1F && len(d.bits) < 8*(ax25.MaxLen+4) {
			d.bits = append(d.bits, b)
		}
		return nil
	}
	bits := d.bits
	d.bits = d.bits[:0]
	if len(bits) == 7 {
		d.carrier = 120
	}
	n := len(bits)/8 - fcsLen
	if len(bits)%8 != 7 || n < ax25.MinLen {
		return nil
	}
	data := make([]byte, n+fcsLen)
	for i := range 8 * len(data) {
		data[i/8] |= bits[i] << (i % 8)
	}
	if fcs := ax25.FCS(data[:n]); !bytes.Equal(data[n:], []byte{byte(fcs), byte(fcs >> 8)}) {
		return nil
	}
	return data[:n]
}

// Flush returns the frames still held when the audio ends or pauses, as when a
// squelch closes, and clears the carrier. More audio may follow.
func (d *Demodulator) Flush() []Frame {
	frames := d.Process(make([]int16, d.rate/100))
	d.carrier = 0
	return frames
}

// Carrier reports whether a packet signal was present in the latest audio. It
// goes by the signal's structure, not its level, so it works with the squelch
// open; speech does not count.
func (d *Demodulator) Carrier() bool { return d.carrier > 0 }
