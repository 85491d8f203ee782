package tnc

import (
	"context"
	"fmt"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi/ax25"
	"github.com/shackkit/shack/iwi/kiss"
)

const (
	// byteTime is how long a byte takes on the air at 1200 baud.
	byteTime = time.Second / 150
	// backlog is how much a TNC is trusted to buffer.
	backlog = 1024 * byteTime
)

// Send hands the TNC an AX.25 frame without its FCS, to transmit once the channel
// is clear. KISS has no flow control, so Send waits while the TNC would hold over
// 1024 bytes that 1200 baud cannot have sent yet.
func (c *Client) Send(ctx context.Context, frame []byte) error {
	if len(frame) < ax25.MinLen || len(frame) > ax25.MaxLen {
		return fmt.Errorf("%w: an AX.25 frame has %d to %d bytes, not %d", shack.ErrInvalid, ax25.MinLen, ax25.MaxLen, len(frame))
	}
	encoded, err := kiss.Frame{Port: c.cfg.Channel, Data: frame}.MarshalBinary()
	if err != nil {
		return err
	}
	conn := c.conn.Load()
	if conn == nil {
		if cause := c.State().Err; cause != nil {
			return fmt.Errorf("the TNC is %w: %w", shack.ErrNotConnected, cause)
		}
		return fmt.Errorf("the TNC is %w", shack.ErrNotConnected)
	}
	select {
	case c.turn <- struct{}{}:
		defer func() { <-c.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	airTime := time.Duration(len(frame)) * byteTime
	queued := max(time.Until(c.airFree), 0)
	select {
	case <-time.After(min(queued, queued+airTime-backlog)):
	case <-conn.Done():
	case <-ctx.Done():
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if _, err := conn.Write(encoded); err != nil {
		return err
	}
	c.airFree = time.Now().Add(max(time.Until(c.airFree), 0) + airTime)
	c.update(func(s *State) { s.Sent++ })
	return nil
}
