package pgxl

import (
	"context"
	"iter"
	"strings"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// Tuner is a client of a Tuner Genius XL. It is a [shack.Tuner], a
// [shack.AntennaControl] and a [shack.Commander], and safe for concurrent use.
type Tuner struct {
	c        *client
	hub      *watch.Hub[TunerState]
	toggling chan struct{} // held around "autotune"
}

// NewTuner returns a client for host or host:port, or with an empty addr for a
// tuner found by discovery. It does no I/O.
func NewTuner(addr string, cfg Config) *Tuner {
	t := &Tuner{hub: watch.NewHub(TunerState{}, tunerEdge), toggling: make(chan struct{}, 1)}
	t.c = newClient(TunerGeniusXL, addr, cfg, t)
	return t
}

// DialTuner makes one link and returns once the state is filled. The context
// bounds only the connecting.
func DialTuner(ctx context.Context, addr string, cfg Config) (*Tuner, error) {
	t := NewTuner(addr, cfg)
	if err := t.c.loop.Dial(ctx); err != nil {
		return nil, err
	}
	return t, nil
}

// Run keeps the link up until ctx ends or the client is closed, and returns nil.
func (t *Tuner) Run(ctx context.Context) error { return t.c.loop.Run(ctx) }

// Close ends the link and every watch, and waits.
func (t *Tuner) Close() error {
	t.c.loop.Close()
	t.hub.Close()
	return nil
}

// State returns the present state.
func (t *Tuner) State() TunerState { return t.hub.Get() }

// Watch yields the present state, then changes.
func (t *Tuner) Watch(ctx context.Context) iter.Seq2[TunerState, error] { return t.hub.Watch(ctx) }

// TunerState returns the part of the state that every tuner has.
func (t *Tuner) TunerState() shack.TunerState { return t.State().TunerState }

// WatchTuner yields the present [Tuner.TunerState], then changes.
func (t *Tuner) WatchTuner(ctx context.Context) iter.Seq2[shack.TunerState, error] {
	return watch.Map(t.Watch(ctx), func(s TunerState) shack.TunerState { return s.TunerState })
}

// Command sends one command and returns the first line of its answer. A refusal
// is an [*Error]. Note that "autotune" keys a paired radio.
func (t *Tuner) Command(ctx context.Context, text string) (Line, error) {
	return t.c.command(ctx, text)
}

func (t *Tuner) update(change func(*TunerState)) {
	t.hub.Update(func(s *TunerState) {
		change(s)
		s.derive(t.c.cfg.Input)
	})
}

func (t *Tuner) hear(line Line) {
	t.update(func(s *TunerState) {
		s.At = time.Now()
		if line.Kind == KindAlert {
			s.Alert = strings.TrimSpace(line.Body)
			return
		}
		for key, value := range line.Fields() {
			s.merge(key, value)
		}
	})
}

func (t *Tuner) connect(info Info) {
	t.update(func(s *TunerState) {
		s.Link, s.Info, s.Powered = shack.Link{At: time.Now(), Connected: true}, info, true
	})
}

// disconnect drops the alert, whose clearing would be missed.
func (t *Tuner) disconnect(cause error) {
	t.update(func(s *TunerState) {
		s.Link, s.Alert = shack.Link{At: time.Now(), Err: cause}, ""
		s.Tuning, s.A.Keyed, s.B.Keyed = false, false, false
	})
}

func (t *Tuner) keyed() bool {
	s := t.State()
	return s.A.Keyed || s.B.Keyed || s.Tuning || s.ForwardWatts > 0
}
