package demo

import (
	"context"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/task"
)

// round is the operator's visit to one band.
type round struct {
	frequency shack.Frequency
	mode      shack.Mode
	watts     int
	tune      bool
}

var rounds = []round{
	{14200 * shack.KHz, shack.ModeUSB, 35, false},
	{7150 * shack.KHz, shack.ModeLSB, 38, false},
	{21025 * shack.KHz, shack.ModeCW, 30, true},
	{28074 * shack.KHz, shack.ModeDataUSB, 18, false},
	{3790 * shack.KHz, shack.ModeLSB, 36, false},
}

// speech is the power through an over, in percent, one step to a syllable.
var speech = []int{100, 85, 95, 70, 100, 90, 60, 95, 100, 80}

const (
	syllable  = 200 * time.Millisecond
	listening = 1500 * time.Millisecond
)

// operate works the radio's panel until ctx ends.
func operate(ctx context.Context, radio *flexsim.Sim) error {
	pause := func(d time.Duration) { _ = task.Sleep(ctx, d) } // the loop looks at ctx
	for i := 0; ctx.Err() == nil; i++ {
		r := rounds[i%len(rounds)]
		radio.SetFrequency(r.frequency)
		radio.SetMode(r.mode)
		radio.SetWatts(r.watts)
		pause(listening)
		if r.tune && radio.Autotune() == nil { // there is no button while the bridge is stopped
			pause(listening)
		}
		radio.SetPTT(ctx.Err() == nil)
		for _, percent := range speech {
			radio.SetWatts(r.watts * percent / 100)
			pause(syllable)
		}
		radio.SetPTT(false)
		pause(listening)
	}
	return nil
}
