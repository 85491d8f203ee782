package iwi

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/shackkit/shack/internal/task"
)

const (
	quietTime = 500 * time.Millisecond
	busyLimit = 30 * time.Second
	// soundLevel is the RMS, 40 dB under full scale, from which a block is sound.
	soundLevel = 328
)

// channel knows how long the channel has been quiet.
type channel struct {
	mu         sync.Mutex
	heard      time.Time // the latest sign of another station
	listening  time.Time // since when the receiver has been on this channel
	justNoises bool      // the latest sign was no packet signal
}

// restart forgets the quiet so far, as after a retune or a transmission.
func (c *channel) restart() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.listening = time.Now()
}

func (c *channel) hear(packet bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.heard, c.justNoises = time.Now(), !packet
}

func (c *channel) busy() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return time.Since(c.heard) < quietTime
}

// awaitQuiet returns once the channel has been quiet for quietTime.
func (c *channel) awaitQuiet(ctx context.Context) error {
	for deadline := time.Now().Add(busyLimit); ; {
		c.mu.Lock()
		wait, noises := quietTime-min(time.Since(c.heard), time.Since(c.listening)), c.justNoises
		c.mu.Unlock()
		switch {
		case wait <= 0:
			return nil
		case time.Now().Before(deadline):
		case noises:
			return fmt.Errorf("the channel was busy for %v; if that is noise, close the squelch or set openSquelch", busyLimit)
		default:
			return fmt.Errorf("the channel was busy for %v", busyLimit)
		}
		if err := task.Sleep(ctx, wait); err != nil {
			return context.Cause(ctx)
		}
	}
}

// isSound reports whether a block is louder than soundLevel, without its DC offset.
func isSound(block []int16) bool {
	var sum, squares float64
	for _, sample := range block {
		sum += float64(sample)
		squares += float64(sample) * float64(sample)
	}
	n := float64(len(block))
	return squares-sum*sum/n > n*soundLevel*soundLevel
}
