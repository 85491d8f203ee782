package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg/service"
)

var homebrew = service.Driver{
	Type: "homebrew", Name: "Homebrew 600", MaxWatts: 600,
	NewDevice: func(settings service.DeviceSettings, _ *slog.Logger) (shack.Follower, error) {
		if settings.Address == "" {
			return nil, errors.New(`needs an "address"`)
		}
		a := &amplifier{settings: settings}
		a.state.Store(&shack.AmplifierState{})
		return a, nil
	},
}

// amplifier speaks a made-up protocol. "BAND 40" selects a band and "STATUS" does
// nothing; each is answered, once the relays rest, by the band and the watts: "40 512".
type amplifier struct {
	settings service.DeviceSettings
	state    atomic.Pointer[shack.AmplifierState]
	mu       sync.Mutex // held for one exchange
	port     io.ReadWriteCloser
}

// Run polls until ctx ends.
func (a *amplifier) Run(ctx context.Context) error {
	for {
		_ = a.ask(ctx, "STATUS") // an error is in the state
		select {
		case <-time.After(250 * time.Millisecond):
		case <-ctx.Done():
			a.mu.Lock()
			defer a.mu.Unlock()
			a.drop(shack.ErrClosed)
			return nil
		}
	}
}

// Follow is never called while the amplifier is keyed: the station sees to that.
func (a *amplifier) Follow(ctx context.Context, band shack.Band, _ shack.Frequency) error {
	if !a.AmplifierState().Bands.Has(band) {
		return nil
	}
	return a.ask(ctx, fmt.Sprint("BAND ", band.Meters()))
}

func (a *amplifier) ask(ctx context.Context, command string) (err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if ctx.Err() != nil { // RF may have begun while we waited
		return ctx.Err()
	}
	if a.port == nil {
		if a.port, err = service.OpenAddress(ctx, a.settings.Address, cmp.Or(a.settings.Baud, 9600)); err != nil {
			return a.drop(err)
		}
	}
	port, meters := a.port, ""
	timeout := time.AfterFunc(time.Second, func() { _ = port.Close() })
	s := shack.AmplifierState{Powered: true, Operate: true, Bands: shack.BandRange(shack.Band160m, shack.Band10m)}
	if _, err = fmt.Fprintln(port, command); err == nil {
		_, err = fmt.Fscanln(io.LimitReader(port, 64), &meters, &s.ForwardWatts)
	}
	if !timeout.Stop() {
		err = shack.ErrTimeout
	}
	if err != nil {
		return a.drop(err)
	}
	s.Band, _ = shack.ParseBand(meters) // else NoBand, on which it is not keyed
	s.Link = shack.Link{At: time.Now(), Connected: true}
	a.state.Store(&s)
	return nil
}

func (a *amplifier) drop(cause error) error {
	if a.port != nil {
		_ = a.port.Close() // the cause says more
	}
	a.port = nil
	a.state.Store(&shack.AmplifierState{Link: shack.Link{At: time.Now(), Err: cause}})
	return fmt.Errorf("%w: %w", shack.ErrNotConnected, cause)
}

func (a *amplifier) AmplifierState() shack.AmplifierState { return *a.state.Load() }

// WatchAmplifier samples the state, which will do for a device that is polled.
func (a *amplifier) WatchAmplifier(ctx context.Context) iter.Seq2[shack.AmplifierState, error] {
	return func(yield func(shack.AmplifierState, error) bool) {
		for yield(a.AmplifierState(), ctx.Err()) && ctx.Err() == nil {
			time.Sleep(20 * time.Millisecond)
		}
	}
}
