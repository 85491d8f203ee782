package pgxl

import (
	"context"
	"fmt"
	"iter"
	"strings"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// Amplifier is a client of a Power Genius XL. It is a [shack.Amplifier], a
// [shack.OperateControl] and a [shack.Commander], and safe for concurrent use.
type Amplifier struct {
	c   *client
	hub *watch.Hub[AmplifierState]
}

// NewAmplifier returns a client for host or host:port, or with an empty addr for
// an amplifier found by discovery. It does no I/O.
func NewAmplifier(addr string, cfg Config) *Amplifier {
	var first AmplifierState
	first.Bands = shack.BandRange(shack.Band160m, shack.Band6m)
	a := &Amplifier{hub: watch.NewHub(first, amplifierEdge)}
	a.c = newClient(PowerGeniusXL, addr, cfg, a)
	return a
}

// DialAmplifier makes one link and returns once the state is filled. The context
// bounds only the connecting.
func DialAmplifier(ctx context.Context, addr string, cfg Config) (*Amplifier, error) {
	a := NewAmplifier(addr, cfg)
	if err := a.c.loop.Dial(ctx); err != nil {
		return nil, err
	}
	return a, nil
}

// Run keeps the link up until ctx ends or the client is closed, and returns nil.
func (a *Amplifier) Run(ctx context.Context) error { return a.c.loop.Run(ctx) }

// Close ends the link and every watch, and waits.
func (a *Amplifier) Close() error {
	a.c.loop.Close()
	a.hub.Close()
	return nil
}

// State returns the present state.
func (a *Amplifier) State() AmplifierState { return a.hub.Get() }

// Watch yields the present state, then changes.
func (a *Amplifier) Watch(ctx context.Context) iter.Seq2[AmplifierState, error] {
	return a.hub.Watch(ctx)
}

// AmplifierState returns the part of the state that every amplifier has.
func (a *Amplifier) AmplifierState() shack.AmplifierState { return a.State().AmplifierState }

// WatchAmplifier yields the present [Amplifier.AmplifierState], then changes.
func (a *Amplifier) WatchAmplifier(ctx context.Context) iter.Seq2[shack.AmplifierState, error] {
	return watch.Map(a.Watch(ctx), func(s AmplifierState) shack.AmplifierState { return s.AmplifierState })
}

// Follow sets nothing, as a PGXL takes its band only from its radio. It returns
// once the amplifier shows the band, or after 300 ms with [shack.ErrRejected].
func (a *Amplifier) Follow(ctx context.Context, band shack.Band, _ shack.Frequency) error {
	a.update(func(s *AmplifierState) { s.wanted = band })
	return a.c.follow(ctx, band, func() bool { return a.State().Band == band })
}

// SetOperate returns once the amplifier shows operate or standby.
func (a *Amplifier) SetOperate(ctx context.Context, on bool) error {
	return a.c.set(ctx, fmt.Sprint("operate=", bit(on)), func() bool { return a.State().Operate == on })
}

// ParseCommand takes "operate=0" and "operate=1".
func (a *Amplifier) ParseCommand(text string) (shack.Command, error) {
	text = strings.TrimSpace(text)
	on := text == "operate=1"
	if !on && text != "operate=0" {
		return shack.Command{}, invalid("command", masked(text), "want operate=0 or operate=1")
	}
	return shack.Command{Switches: on, Standby: !on, Send: func(ctx context.Context) error { return a.SetOperate(ctx, on) }}, nil
}

// Command sends one command, such as "catradio read=A", and returns its answer.
// A refusal is an [*Error].
func (a *Amplifier) Command(ctx context.Context, text string) (Line, error) {
	return a.c.command(ctx, text)
}

func (a *Amplifier) update(change func(*AmplifierState)) {
	a.hub.Update(func(s *AmplifierState) {
		change(s)
		s.derive(a.c.cfg.Input)
	})
}

func (a *Amplifier) hear(line Line) {
	if line.Kind == KindAlert {
		return
	}
	a.update(func(s *AmplifierState) {
		s.At = time.Now()
		for key, value := range line.Fields() {
			s.merge(key, value)
		}
	})
}

func (a *Amplifier) connect(info Info) {
	a.update(func(s *AmplifierState) {
		s.Link, s.Info, s.Powered = shack.Link{At: time.Now(), Connected: true}, info, true
	})
}

func (a *Amplifier) disconnect(cause error) {
	a.update(func(s *AmplifierState) { s.Link, s.Keyed = shack.Link{At: time.Now(), Err: cause}, false })
}

func (a *Amplifier) keyed() bool { return a.State().Keyed }
