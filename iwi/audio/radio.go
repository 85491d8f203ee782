// Package audio makes a transceiver of any radio on a sound card. Its sound is
// raw 8 kHz mono 16-bit little-endian, through files, FIFOs or commands such as
// arecord and aplay, and is paced in real time in both directions.
//
// Make a [Radio] with [New] and give it to a server of package
// github.com/shackkit/shack/iwi.
package audio

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"log/slog"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

const (
	sampleTime   = time.Second / 8000
	blockSamples = 160
	blockTime    = blockSamples * sampleTime

	defaultKeyLead = 50 * time.Millisecond
	defaultKeyTail = 100 * time.Millisecond
)

// Rig is a radio under computer control, such as a client of rigctld.
type Rig interface {
	shack.Radio
	shack.Transmitter
	// SetFrequency returns once the radio has confirmed f.
	SetFrequency(ctx context.Context, f shack.Frequency) error
}

// Config holds the settings of a [Radio]. The zero value is a radio that hears
// nothing and cannot send.
type Config struct {
	// Input is the file or FIFO of received sound. A file is read once, and
	// then followed as it grows.
	Input string
	// Output is the file or FIFO for transmitted sound. A file is created, or
	// appended to. A FIFO must have a reader.
	Output string
	// InputCommand replaces Input with the standard output of a program, given
	// with its arguments. It is started again if it fails.
	InputCommand []string
	// OutputCommand replaces Output with the standard input of a program. It is
	// started for each transmission, and must exit once it has played its input.
	OutputCommand []string
	// Dir is the commands' working folder; empty means this program's.
	Dir string

	// Key keys the radio. With neither Key nor KeyByRig, its VOX does.
	Key shack.Switch
	// Rig tunes the radio; nil means that the frequency cannot be set.
	Rig Rig
	// KeyByRig has Rig key the radio, in place of Key.
	KeyByRig bool
	// KeyLead is the time from the key to the first sample; 0 means 50 ms, and
	// less than 0 none.
	KeyLead time.Duration
	// KeyTail is the time from the last sample to the unkey; 0 means 100 ms, and
	// less than 0 none.
	KeyTail time.Duration

	// Logger gets link events; nil means silent.
	Logger *slog.Logger
}

// Radio is a radio on a sound card. It is safe for concurrent use.
type Radio struct {
	cfg    Config
	log    *slog.Logger
	parts  *watch.Hub[parts]
	sound  *watch.Stream[[]int16]
	input  *source // nil if there is none
	output sink    // nil if there is none

	keyMu turn  // orders the commands to the key
	over  *over // nil unless the key may be down
}

// New returns a radio. It does no I/O.
func New(cfg Config) *Radio {
	cfg.KeyLead = max(0, cmp.Or(cfg.KeyLead, defaultKeyLead))
	cfg.KeyTail = max(0, cmp.Or(cfg.KeyTail, defaultKeyTail))
	if cfg.KeyByRig {
		cfg.Key = rigKey{cfg.Rig}
	}
	r := &Radio{cfg: cfg, log: logs.OrSilent(cfg.Logger), output: newSink(cfg), keyMu: make(turn, 1)}
	r.sound = watch.NewStream[[]int16]()
	if cfg.Input != "" || len(cfg.InputCommand) > 0 {
		r.input = &source{cfg: cfg, emit: r.sound.Send}
	}
	_, remote := cfg.Key.(shack.RemoteSwitch)
	r.parts = watch.NewHub(parts{
		input: shack.Link{Connected: r.input == nil},
		key:   shack.Link{Connected: !remote},
		rig:   shack.Link{Connected: cfg.Rig == nil},
	}, func(a, b parts) bool { return watch.RadioEdge(a.state(), b.state()) })
	return r
}

// Run reads the input and minds the key until ctx ends. It then unkeys and
// returns nil unless that fails. The caller runs the key and the rig, until
// after that. A radio runs once.
func (r *Radio) Run(ctx context.Context) error {
	defer r.parts.Close()
	defer r.sound.Close()
	r.update(func(p *parts) { p.running = true })
	err := task.All(ctx, r.listen, r.holdOutput, r.followKey, r.followRig, r.mindKey)
	r.update(func(p *parts) { p.running = false })
	return errors.Join(err, task.Do(func() error { return r.unkey(ctx) }))
}

func (r *Radio) listen(ctx context.Context) error {
	if r.input == nil {
		return nil
	}
	session := func(ctx context.Context, up func()) error {
		return r.input.read(ctx, func() {
			r.update(func(p *parts) { p.input = shack.Link{Connected: true} })
			up()
		})
	}
	down := func(cause error) { r.update(func(p *parts) { p.input = shack.Link{Err: cause} }) }
	return link.NewLoop(session, down, r.log.With("part", "input")).Run(ctx)
}

func (r *Radio) holdOutput(ctx context.Context) error {
	if file, ok := r.output.(*fileSink); ok {
		file.hold(ctx)
	}
	return nil
}

// Audio yields the input's sound. There is none while the input is empty.
func (r *Radio) Audio(ctx context.Context) iter.Seq2[[]int16, error] {
	return r.sound.Events(ctx)
}

// SetFrequency tunes the rig. Without one it does nothing.
func (r *Radio) SetFrequency(ctx context.Context, f shack.Frequency) error {
	if r.cfg.Rig == nil {
		return nil
	}
	if r.presentOver() != nil || r.rigTransmits(ctx) {
		return shack.ErrTransmitting
	}
	return r.cfg.Rig.SetFrequency(ctx, f)
}

// rigTransmits gives a polled rig a second to report the end of its RF.
func (r *Radio) rigTransmits(ctx context.Context) bool {
	if r.cfg.Rig == nil || r.cfg.Rig.RadioState().Phase == shack.Receiving {
		return false
	}
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	_, err := watch.Until(r.cfg.Rig.WatchRadio(ctx), func(s shack.RadioState) bool { return s.Phase == shack.Receiving })
	return err != nil
}
