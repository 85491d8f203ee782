package iwi

import (
	"context"
	"iter"

	"github.com/shackkit/shack"
)

// SampleRate is the rate, in hertz, of all audio to and from an [AudioRadio].
// Samples are mono and 16 bits wide.
const SampleRate = 8000

// Transceiver is the radio behind the API. It must also be an [AudioRadio] or a
// [TNC]. It may be a [shack.PowerControl], a [FrequencyControl], a
// [SquelchControl] or a [VolumeControl]; without one of these, the setting is
// only recorded. It may also be an [OutputChecker].
//
// Run is called once, and lasts through every power cycle. The state is
// Connected while the radio is ready to transmit, which a PowerControl is only
// while it is on. Its Phase is Transmitting while it is keyed, and its Frequency
// is 0 if the radio does not know it.
//
// A PowerControl starts switched off. It is given its frequency, squelch and
// volume before it is switched on, and keeps them for then.
type Transceiver interface {
	shack.Runner
	shack.Radio
}

// AudioRadio is a transceiver that carries sound; the station is its modem.
// A transmission is SetPTT, Play, SetPTT. Voice PTT is the same without Play.
//
// SetPTT with true returns once audio may follow. With false it is harmless at
// any time. The radio unkeys by itself when a link is lost and when Run ends,
// and never keys again by itself.
type AudioRadio interface {
	Transceiver
	shack.Transmitter
	// Play sends samples in real time while the radio is keyed. It returns once
	// the last one has played and the key may drop, or early with an error if
	// ctx ends or the key is lost.
	Play(ctx context.Context, samples []int16) error
	// Audio yields received sound in blocks, each valid until the next. There
	// may be none while the channel is quiet. It lasts through power cycles and
	// lost links, and ends with an error: the context's, [shack.ErrClosed] or
	// [shack.ErrLagged].
	Audio(ctx context.Context) iter.Seq2[[]int16, error]
}

// TNC is a transceiver with a modem of its own, which also waits for a clear
// channel and keys the radio. A frame is AX.25 without flags and FCS.
type TNC interface {
	Transceiver
	// Send returns once the TNC has been given the frame.
	Send(ctx context.Context, frame []byte) error
	// Frames yields received frames, which the caller may keep. It lasts and
	// ends as [AudioRadio.Audio] does.
	Frames(ctx context.Context) iter.Seq2[[]byte, error]
}

// FrequencyControl is a transceiver that can be tuned.
type FrequencyControl interface {
	// SetFrequency tunes receiver and transmitter, and returns once the radio
	// has confirmed it. A frequency that it lacks is [shack.ErrInvalid].
	SetFrequency(ctx context.Context, f shack.Frequency) error
}

// SquelchControl is a transceiver whose squelch can be set.
type SquelchControl interface {
	// SetSquelch takes a level from 0, which is open, to 9.
	SetSquelch(ctx context.Context, level int) error
}

// VolumeControl is a transceiver whose speaker volume can be set.
type VolumeControl interface {
	// SetVolume takes a level from 0 to 15.
	SetVolume(ctx context.Context, level int) error
}

// OutputChecker is an [AudioRadio] that can tell, before it is keyed, that Play
// would fail.
type OutputChecker interface {
	// CheckOutput returns what would keep sound from being played, or nil.
	CheckOutput(ctx context.Context) error
}

// module is a transceiver that reports on itself as the DMR003 module does, and
// has its bands: 136 to 174 and 400 to 480 MHz. Its methods do no I/O.
type module interface {
	// Firmware returns the version, or "" if it is not known yet.
	Firmware() string
	// ModuleStatus returns the last status report: 1 reception began, 2 it
	// ended, 3 transmission began, 4 it ended; -1 if there has been none.
	ModuleStatus() int
}
