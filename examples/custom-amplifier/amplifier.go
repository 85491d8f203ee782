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
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/driver"
	"github.com/shackkit/shack/pgtg/service"
)

var homebrew = service.Driver{
	Type: "homebrew", Name: "Homebrew 600", MaxWatts: 600,
	NewDevice: func(settings service.DeviceSettings, log *slog.Logger) (shack.Follower, error) {
		if settings.Address == "" {
			return nil, errors.New(`needs an "address"`)
		}
		return &amplifier{settings: settings, log: log}, nil
	},
}

// amplifier speaks a made-up protocol. "BAND 40" selects a band and "STATUS" does
// nothing; each is answered, once the relays rest, by the band and the watts: "40 512".
type amplifier struct {
	settings service.DeviceSettings
	log      *slog.Logger
	mirror   driver.Mirror[shack.AmplifierState]
	mu       sync.Mutex // held for one exchange
	port     io.ReadWriteCloser
}

func (a *amplifier) AmplifierState() shack.AmplifierState { return a.mirror.State() }

func (a *amplifier) WatchAmplifier(ctx context.Context) iter.Seq2[shack.AmplifierState, error] {
	return a.mirror.Watch(ctx)
}

func (a *amplifier) Run(ctx context.Context) error { return a.mirror.Run(ctx, a.log, a.poll) }

// poll serves one link until it fails.
func (a *amplifier) poll(ctx context.Context, up func()) error {
	port, err := service.OpenAddress(ctx, a.settings.Address, cmp.Or(a.settings.Baud, 9600))
	if err != nil {
		return err
	}
	defer port.Close()
	a.mu.Lock()
	a.port = port
	a.mu.Unlock()
	for ; ; time.Sleep(200 * time.Millisecond) {
		if err := a.ask(ctx, "STATUS"); err != nil {
			return err
		}
		up()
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
	port, meters, watts := a.port, "", 0.0
	timeout := time.AfterFunc(time.Second, func() { _ = port.Close() })
	if _, err = fmt.Fprintln(port, command); err == nil {
		_, err = fmt.Fscanln(io.LimitReader(port, 64), &meters, &watts)
	}
	if !timeout.Stop() {
		return shack.ErrTimeout
	} else if err != nil {
		return errors.Join(err, port.Close()) // so that no reply is taken for the next one
	}
	a.mirror.Update(func(s *shack.AmplifierState) {
		s.Powered, s.Operate, s.Bands, s.ForwardWatts = true, true, shack.BandRange(shack.Band160m, shack.Band10m), watts
		s.Band, _ = shack.ParseBand(meters) // else NoBand, on which it is not keyed
	})
	return nil
}
