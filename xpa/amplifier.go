package xpa

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// AmplifierConfig holds the settings of a [VoltageAmplifier]. The zero value works.
type AmplifierConfig struct {
	// Millivolts calibrates bands: the output is set to these figures in place of
	// the model's own. A band that the model lacks is ignored.
	Millivolts map[shack.Band]int
	// Settle is the time that the filter and the relays need after a change of
	// voltage; 0 means 100 ms, and a negative value none.
	Settle time.Duration
}

// VoltageAmplifier is an amplifier whose band is selected by a voltage. It
// reports nothing, so its link is that of its output, and its band the one that
// has settled. It is a [shack.Amplifier], and safe for concurrent use.
type VoltageAmplifier struct {
	output     shack.VoltageOutput
	millivolts map[shack.Band]int
	settle     time.Duration
	hub        *watch.Hub[shack.AmplifierState]
	turn       chan struct{} // held by Follow
}

// NewXPA125B returns a Xiegu XPA125B, which takes 230 mV for 160 m and 230 mV
// more for each band up to 6 m. It does no I/O; the caller runs output.
func NewXPA125B(output shack.VoltageOutput, cfg AmplifierConfig) *VoltageAmplifier {
	return newVoltageAmplifier(output, cfg, map[shack.Band]int{
		shack.Band160m: 230, shack.Band80m: 460, shack.Band60m: 690, shack.Band40m: 920,
		shack.Band30m: 1150, shack.Band20m: 1380, shack.Band17m: 1610, shack.Band15m: 1840,
		shack.Band12m: 2070, shack.Band10m: 2300, shack.Band6m: 2530,
	})
}

// NewMiniPA50 returns a MiniPA50, or any amplifier that takes an FT-817's band
// voltage, such as a Hardrock-50 in that mode. On 60 m it gets the voltage of
// 40 m. It does no I/O; the caller runs output.
func NewMiniPA50(output shack.VoltageOutput, cfg AmplifierConfig) *VoltageAmplifier {
	return newVoltageAmplifier(output, cfg, map[shack.Band]int{
		shack.Band160m: 330, shack.Band80m: 670, shack.Band60m: 1000, shack.Band40m: 1000,
		shack.Band30m: 1330, shack.Band20m: 1670, shack.Band17m: 2000, shack.Band15m: 2330,
		shack.Band12m: 2670, shack.Band10m: 3000, shack.Band6m: 3330,
	})
}

func newVoltageAmplifier(output shack.VoltageOutput, cfg AmplifierConfig, millivolts map[shack.Band]int) *VoltageAmplifier {
	var bands shack.BandSet
	for band := range millivolts {
		bands |= shack.BandsOf(band)
		millivolts[band] = cmp.Or(cfg.Millivolts[band], millivolts[band])
	}
	a := &VoltageAmplifier{
		output: output, millivolts: millivolts, settle: cmp.Or(cfg.Settle, 100*time.Millisecond), turn: make(chan struct{}, 1),
		hub: watch.NewHub(shack.AmplifierState{Powered: true, Operate: true, Bands: bands}, watch.AmplifierEdge),
	}
	a.hub.Update(a.reconcile)
	return a
}

// Run keeps the state true to the output until ctx ends, and returns nil.
func (a *VoltageAmplifier) Run(ctx context.Context) error {
	err := watch.Each(ctx, a.output.WatchVoltage, func(output shack.VoltageState) {
		a.hub.Update(func(s *shack.AmplifierState) {
			if !output.Connected { // a loss that is over by now must show all the same
				s.Link, s.Band = output.Link, shack.NoBand
				return
			}
			a.reconcile(s)
		})
	})
	if ctx.Err() != nil {
		return nil
	}
	return err
}

// reconcile takes the link from the output, and drops a band that it no longer selects.
func (a *VoltageAmplifier) reconcile(s *shack.AmplifierState) {
	output := a.output.VoltageState()
	s.Link = output.Link
	if !output.Connected || output.Millivolts != a.millivolts[s.Band] {
		s.Band = shack.NoBand
	}
}

// Follow sets the voltage of band, or 0 for [shack.NoBand], and returns once it
// has settled. Until then the state shows no band. A band that the model lacks
// is deselected too, and gives [shack.ErrInvalid].
func (a *VoltageAmplifier) Follow(ctx context.Context, band shack.Band, _ shack.Frequency) error {
	select {
	case a.turn <- struct{}{}:
		defer func() { <-a.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	millivolts, known := a.millivolts[band]
	if !known {
		err := a.apply(ctx, 0)
		if err == nil && band != shack.NoBand {
			err = fmt.Errorf("%w: the amplifier has no %s band", shack.ErrInvalid, band)
		}
		return err
	}
	if a.AmplifierState().Band == band && a.output.VoltageState().Millivolts == millivolts {
		return nil
	}
	if err := a.apply(ctx, millivolts); err != nil {
		return err
	}
	if err := task.Sleep(ctx, a.settle); err != nil {
		return err
	}
	var err error
	a.hub.Update(func(s *shack.AmplifierState) {
		s.Band = band
		if a.reconcile(s); s.Band != band {
			err = fmt.Errorf("band voltage: %w", shack.ErrNotConnected)
		}
	})
	return err
}

// apply leaves no band selected if the output cannot give this one's voltage.
func (a *VoltageAmplifier) apply(ctx context.Context, millivolts int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	a.hub.Update(func(s *shack.AmplifierState) { s.Band = shack.NoBand })
	if err := a.output.SetMillivolts(ctx, millivolts); err != nil {
		if ctx.Err() == nil {
			_ = a.output.SetMillivolts(ctx, 0) // the first error says more
		}
		return fmt.Errorf("band voltage: %w", err)
	}
	return nil
}

// AmplifierState returns the present state.
func (a *VoltageAmplifier) AmplifierState() shack.AmplifierState { return a.hub.Get() }

// WatchAmplifier yields the present state, then changes.
func (a *VoltageAmplifier) WatchAmplifier(ctx context.Context) iter.Seq2[shack.AmplifierState, error] {
	return a.hub.Watch(ctx)
}
