package iwisim

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/iwi/afsk"
	"github.com/shackkit/shack/iwi/ax25"
)

const (
	blockSamples = 160
	// repeatDelay is the digipeater's time to turn round.
	repeatDelay = 100 * time.Millisecond
)

// inRealTime calls f with each block of samples once its time has passed.
func inRealTime(ctx context.Context, samples []int16, f func(block []int16) error) error {
	due := time.Now()
	for block := range slices.Chunk(samples, blockSamples) {
		due = due.Add(time.Duration(len(block)) * sampleTime)
		if err := task.Sleep(ctx, time.Until(due)); err != nil {
			return err
		}
		if err := f(block); err != nil {
			return err
		}
	}
	return nil
}

// Play sends samples in real time. It fails if the radio is not keyed throughout.
func (r *Sim) Play(ctx context.Context, samples []int16) error {
	return inRealTime(ctx, samples, func(block []int16) error {
		r.mu.Lock()
		defer r.mu.Unlock()
		switch s := r.State(); {
		case s.Unplugged:
			return shack.ErrNotConnected
		case !s.Keyed:
			return fmt.Errorf("%w: the radio is not keyed", shack.ErrRejected)
		}
		r.present.Samples = append(r.present.Samples, block...)
		return nil
	})
}

// Audio yields what the radio hears.
func (r *Sim) Audio(ctx context.Context) iter.Seq2[[]int16, error] {
	return r.sound.Events(ctx)
}

// ReceiveSound has another station send 8 kHz mono sound, and returns at its end.
// The radio hears it only while it is on and not keyed.
func (r *Sim) ReceiveSound(ctx context.Context, samples []int16) error {
	return inRealTime(ctx, samples, func(block []int16) error {
		if s := r.State(); s.Powered && !s.Keyed && !s.Unplugged {
			r.sound.Send(slices.Clone(block))
		}
		return nil
	})
}

// Receive is [Sim.ReceiveSound] for a packet, given as a TNC2 line such as
// "N0CALL-7>APZ001:>hello".
func (r *Sim) Receive(ctx context.Context, line string) error {
	frame, err := ax25.Parse(line)
	if err != nil {
		return err
	}
	data, err := frame.Encode()
	if err != nil {
		return err
	}
	return r.receiveFrame(ctx, data)
}

func (r *Sim) receiveFrame(ctx context.Context, frame []byte) error {
	samples, err := afsk.Modulator{Rate: sampleRate, Tail: 120 * time.Millisecond}.Modulate(frame)
	if err != nil {
		return err
	}
	return r.ReceiveSound(ctx, samples)
}

// overhear returns the packets in sound, and hands them to the digipeater.
func (r *Sim) overhear(sound []int16) (lines []string) {
	demodulator, err := afsk.NewDemodulator(afsk.Config{Rate: sampleRate, NoRepair: true})
	if err != nil {
		panic(err) // the rate is in range
	}
	for _, heard := range append(demodulator.Process(sound), demodulator.Flush()...) {
		frame, err := ax25.Decode(heard.Data)
		if err != nil {
			continue
		}
		lines = append(lines, frame.String())
		if !r.cfg.Digipeater || frame.Repeated >= len(frame.Path) {
			continue
		}
		frame.Path[frame.Repeated] = ax25.Address{Call: "SIM"}
		frame.Repeated++
		if data, err := frame.Encode(); err == nil && len(r.repeats) < cap(r.repeats) {
			r.repeats <- data
		}
	}
	return lines
}

func (r *Sim) digipeat(ctx context.Context) error {
	for {
		select {
		case frame := <-r.repeats:
			if err := task.Sleep(ctx, repeatDelay); err != nil {
				return err
			}
			if err := r.receiveFrame(ctx, frame); err != nil {
				return err
			}
		case <-ctx.Done():
			return nil
		}
	}
}
