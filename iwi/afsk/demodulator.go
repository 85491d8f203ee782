package afsk

import (
	"slices"
	"time"
)

// Config holds a demodulator's settings. The zero value works.
type Config struct {
	Rate     int  // samples a second; 0 means 8000
	NoRepair bool // deliver only frames whose FCS was right as received
}

// Frame is a received frame.
type Frame struct {
	Data []byte        // without the FCS; the caller's to keep; ax25.Decode accepts it
	End  time.Duration // when its closing flag ended, from the start of the stream
	// Repaired says that doubtful bits were changed to make the FCS right. Such a
	// frame is more likely to be wrong: show it, but do not digipeat or gate it.
	Repaired bool
}

const (
	// latency is from the end of a closing flag to the judge's having its span, in samples.
	latency = (clockDelay+channelDelay+decisionDelay)*samplesPerBit - 1
	// flushTime covers latency, verdictDelay and the front end's filter.
	flushTime = 100 * time.Millisecond

	// The clocks' clarity is about 0.08 in noise and 0.4 in a clean signal.
	carrierOn, carrierOff = 0.23, 0.15
)

// Demodulator finds AX.25 frames in a stream of audio. It allocates only for the
// frames that it returns. It is for one goroutine at a time.
type Demodulator struct {
	front     frontEnd
	block     [blockLen]complex128
	receivers [len(profiles)]*receiver
	judge     judge

	n       int64         // samples at innerRate so far
	padding time.Duration // how much of them Flush added
	fed     bool          // audio came since the last Flush
	clocked bool          // the clocks hear a signal
}

// NewDemodulator returns a demodulator, or an error if the rate is out of range.
func NewDemodulator(cfg Config) (*Demodulator, error) {
	rate, err := checkRate(cfg.Rate)
	if err != nil {
		return nil, err
	}
	d := &Demodulator{front: newFrontEnd(rate), judge: judge{noRepair: cfg.NoRepair}}
	for i, p := range profiles {
		d.receivers[i] = newReceiver(p)
	}
	return d, nil
}

// Process takes the next samples, in blocks of any size, and returns the frames
// that they complete. A frame comes out within 100 ms of audio after its end.
func (d *Demodulator) Process(samples []int16) []Frame {
	return d.process(nil, samples)
}

func (d *Demodulator) process(frames []Frame, samples []int16) []Frame {
	for block := range slices.Chunk(samples, blockLen) {
		d.fed = true
		for _, z := range d.front.process(d.block[:0], block) {
			d.n++
			for _, r := range d.receivers {
				r.sample(z, &d.judge)
			}
			if d.n%(clockBatch*samplesPerBit) == 0 {
				d.senseCarrier()
			}
			if data := d.judge.verdict(d.n); data != nil {
				end := duration(d.judge.at-latency, innerRate) - d.padding
				frames = append(frames, Frame{Data: data, End: end, Repaired: d.judge.repaired})
			}
		}
	}
	return frames
}

// duration does not overflow in a stream of years.
func duration(samples, rate int64) time.Duration {
	return time.Duration(samples/rate)*time.Second + time.Duration(samples%rate)*time.Second/time.Duration(rate)
}

var silence [blockLen]int16

// Flush returns the frames still held when the audio ends or pauses, as when a
// squelch closes, and clears the carrier. More audio may follow, but a frame
// that was under way is lost.
func (d *Demodulator) Flush() []Frame {
	if !d.fed {
		return nil
	}
	var frames []Frame
	n := d.front.rate / int(time.Second/flushTime)
	for left := n; left > 0; left -= blockLen {
		frames = d.process(frames, silence[:min(left, blockLen)])
	}
	d.padding += duration(int64(n), int64(d.front.rate))
	d.fed, d.clocked = false, false
	for _, r := range d.receivers {
		r.clock = newClock()
	}
	d.plainest().framed = false
	return frames
}

// Carrier reports whether a packet signal was present in the latest audio. It
// goes by the signal's structure, not its level, so it works with the squelch
// open. It rises within 150 ms and most often falls within 400 ms. It does not
// reliably tell whether someone is speaking.
func (d *Demodulator) Carrier() bool { return d.clocked || d.plainest().framed }

func (d *Demodulator) senseCarrier() {
	var clarity float64
	for _, r := range d.receivers {
		clarity += r.clock.clarity / float64(len(d.receivers))
	}
	d.clocked = clarity > carrierOn || d.clocked && clarity > carrierOff
}

// plainest returns the bits of the decoder that ignores phase. A transmitter
// whose phase jumps gives the clocks little clarity, but its flags show here.
func (d *Demodulator) plainest() *lineDecoder { return &d.receivers[0].decoders[1].line }
