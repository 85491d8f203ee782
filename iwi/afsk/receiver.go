package afsk

const (
	midHz = (markHz + spaceHz) / 2.0

	historyLen = 256 // samples; covers clockDelay
	symbolsLen = 64  // covers channelDelay
)

// receiver turns the signal into symbols under one guess at the radios' tilt
// (their pre-emphasis or de-emphasis), and feeds them to its decoders.
type receiver struct {
	tilt    complex128
	input   [2]complex128                        // the previous two samples
	history [historyLen + matchedTaps]complex128 // a ring whose start is repeated at its end
	n       int64                                // samples so far
	clock   clock
	centre  float64 // the time of the next bit, in samples

	channel  channel
	symbols  [symbolsLen]symbol
	bits     int64 // symbols so far
	decoders []decoder
}

// decoder is one detector and the bits that it has decided.
type decoder struct {
	trellis trellis
	line    lineDecoder
}

// A profile is one way to listen.
type profile struct {
	slope    float64   // 0.22 lifts space 4 dB over mark
	arch     float64   // narrows the band
	memories []float64 // of each decoder's trellis
}

// profiles is the least set that covers real stations. The memories near 0.8
// do best on a sound signal. The others are for transmitters whose phase jumps
// or wanders, and for distortion.
var profiles = [...]profile{
	{memories: []float64{0.82, 0}}, // Demodulator.plainest is the second
	{slope: 0.22, arch: 0.2, memories: []float64{0.8}},
	{slope: -0.25, arch: 0.1, memories: []float64{0.8, 0.4}},
}

func newReceiver(p profile) *receiver {
	r := &receiver{
		tilt:     turn(midHz/innerRate) * complex(p.arch, -p.slope),
		clock:    newClock(),
		centre:   -clockDelay * samplesPerBit,
		channel:  newChannel(),
		decoders: make([]decoder, len(p.memories)),
	}
	for i, memory := range p.memories {
		r.decoders[i].trellis = newTrellis(memory)
	}
	return r
}

// toneSteps is how far each tone turns in a sample.
var toneSteps = [2]complex128{turn(toneCycles[0] / samplesPerBit), turn(toneCycles[1] / samplesPerBit)}

// sample takes one sample, and gives what lies between two flags to the judge.
func (r *receiver) sample(z complex128, j *judge) {
	// Three taps make a gain that slopes across the band, with linear phase.
	tilted := r.input[0] + z*conj(r.tilt) + r.input[1]*r.tilt
	r.input = [2]complex128{z, r.input[0]}

	r.n++
	at := r.n & (historyLen - 1)
	r.history[at] = tilted
	if at < matchedTaps {
		r.history[at+historyLen] = tilted
	}
	bit := (*[samplesPerBit]complex128)(r.history[(r.n-samplesPerBit+1)&(historyLen-1):])
	r.clock.sample(r.n, strength(bit, toneSteps[0])-strength(bit, toneSteps[1]))

	if r.centre <= float64(r.n-clockDelay*samplesPerBit) {
		r.symbol(r.correlate(r.centre), j)
		r.centre = r.clock.next(r.centre)
	}
}

// strength is the magnitude of one tone in a bit's samples.
func strength(z *[samplesPerBit]complex128, step complex128) float64 {
	return abs(((z[0]*step+z[1])*step+z[2])*step + z[3])
}

func (r *receiver) symbol(s symbol, j *judge) {
	r.channel.learn(&s)
	r.bits++
	r.symbols[r.bits&(symbolsLen-1)] = s
	delayed := &r.symbols[(r.bits-channelDelay)&(symbolsLen-1)]
	for i := range r.decoders {
		d := &r.decoders[i]
		if span, ok := d.line.push(d.trellis.detect(delayed, &r.channel)); ok {
			j.submit(span, r.n)
		}
	}
}
