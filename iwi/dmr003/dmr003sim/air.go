package dmr003sim

import (
	"context"
	"slices"
	"time"

	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/iwi/dmr003/internal/wire"
)

const (
	keyDelay    = 100 * time.Millisecond // from PTT to RF
	reportDelay = 330 * time.Millisecond // from the end of RF to its report
	latency     = 60 * time.Millisecond  // from the audio port to the air
	sampleTime  = wire.BlockTime / wire.BlockSamples
	maxSamples  = int(255 * time.Second / sampleTime)
)

// The module's status reports.
const (
	receiving = 1 + iota
	receiveEnded
	transmitting
	transmitEnded
)

// Receive plays 8 kHz samples in real time, as if they opened the squelch. A module
// that is off or transmitting misses them.
func (s *Sim) Receive(ctx context.Context, samples []int16) error {
	hear := func(f func()) {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.state.Frequency != 0 && !s.state.RF {
			f()
		}
	}
	hear(func() { s.report(receiving) })
	defer hear(func() { s.report(receiveEnded) })
	due := time.Now()
	for chunk := range slices.Chunk(samples, wire.BlockSamples) {
		due = due.Add(wire.BlockTime)
		if err := task.Sleep(ctx, time.Until(due)); err != nil {
			return err
		}
		var block wire.Block
		copy(block[:], chunk)
		hear(func() { send(s.audio, block.AppendFramed(nil)) })
	}
	return nil
}

func (s *Sim) report(status byte) {
	send(s.control, wire.Frame{Command: wire.Status, Direction: wire.Report, Payload: []byte{status}}.Bytes())
}

func (s *Sim) setKey(on bool) {
	if on == s.state.Keyed {
		return
	}
	s.state.Keyed = on
	switch {
	case !s.state.Ready:
	case on:
		s.next(keyDelay, s.startTransmitting)
	case s.state.RF:
		s.endTransmission()
	}
}

func (s *Sim) startTransmitting() {
	if !s.state.Keyed {
		return
	}
	s.state.RF, s.sending = true, Transmission{Frequency: s.state.Frequency}
	s.report(transmitting)
	if s.state.TXLimit > 0 {
		s.next(s.state.TXLimit, s.endTransmission)
	}
}

func (s *Sim) endTransmission() {
	s.stopTransmitting()
	s.next(reportDelay, func() { s.report(transmitEnded) })
}

func (s *Sim) stopTransmitting() {
	if !s.state.RF {
		return
	}
	t := s.sending
	t.Cut = min(max(0, int(time.Until(s.playedBy)/sampleTime)), len(t.Samples))
	t.Samples = t.Samples[:len(t.Samples)-t.Cut]
	s.state.RF, s.state.Last = false, t
	s.state.Transmissions++
}

// buffer takes a block from the audio port. Without RF it is lost.
func (s *Sim) buffer(block wire.Block) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.state.RF || len(s.sending.Samples) >= maxSamples {
		return
	}
	if now := time.Now(); len(s.sending.Samples) == 0 || now.After(s.playedBy) {
		if len(s.sending.Samples) > 0 {
			s.sending.Gaps++
		}
		s.playedBy = now.Add(latency)
	}
	s.playedBy = s.playedBy.Add(wire.BlockTime)
	s.sending.Samples = append(s.sending.Samples, block[:]...)
}
