package iwi

import (
	"context"
	"math"
	"time"
)

// The beep is the original's: the DTMF digit 0.
const (
	lowToneHz  = 941
	highToneHz = 1336
	tonePeak   = 20000
	// toneRamp keeps the edges of a beep from clicking.
	toneRamp = 2 * SampleRate / 1000

	// toneWait is how long a tone waits for a job to end.
	toneWait = 2 * time.Minute
)

// beeps returns count beeps, each followed by a gap.
func beeps(count, toneMs, gapMs int) []int16 {
	const perMs = SampleRate / 1000
	on, period := toneMs*perMs, (toneMs+gapMs)*perMs
	samples := make([]int16, count*period)
	for i := range on {
		turn := 2 * math.Pi * float64(i) / SampleRate
		gain := min(1, float64(min(i, on-1-i))/toneRamp)
		samples[i] = int16(gain * tonePeak / 2 * (math.Sin(turn*lowToneHz) + math.Sin(turn*highToneHz)))
	}
	for beep := 1; beep < count; beep++ {
		copy(samples[beep*period:], samples[:on])
	}
	return samples
}

// sendTone goes ahead of the jobs that wait, but never over another transmission.
func (s *Server) sendTone(ctx context.Context, count, toneMs, gapMs int) error {
	s.mu.Lock()
	voice, usable := s.voice != nil, s.powered || s.active != nil
	s.mu.Unlock()
	switch {
	case !usable:
		return errOff
	case voice:
		return errKeyed
	}
	return s.inTurn(ctx, time.After(toneWait), func(ctx context.Context) error {
		if !s.isPowered() {
			return errOff
		}
		if err := s.checkOutput(ctx); err != nil {
			return err
		}
		s.note("Tone sequence: %d of %d ms", count, toneMs)
		return s.play(ctx, beeps(count, toneMs, gapMs))
	})
}
