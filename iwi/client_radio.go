package iwi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/shackkit/shack"
)

const releaseTimeout = 3 * time.Second

// Status reads the radio's state.
func (c *Client) Status(ctx context.Context) (status Status, err error) {
	err = c.get(ctx, "/radio/status", &status)
	return status, err
}

// Log returns the latest lines of the server's log, oldest first.
func (c *Client) Log(ctx context.Context, lines int) ([]string, error) {
	if err := inRange("lines", lines, 0, 1<<20); err != nil {
		return nil, err
	}
	var list logList
	err := c.get(ctx, "/radio/log?lines="+strconv.Itoa(lines), &list)
	return list.Lines, err
}

// The client checks what it sends, since the original app does not.

func inRange(name string, value, low, high int) error {
	if value < low || value > high {
		return fmt.Errorf("%w: %s is %d; expected %d to %d", shack.ErrInvalid, name, value, low, high)
	}
	return nil
}

// optionalFrequency accepts 0, which leaves the choice to the server.
func optionalFrequency(f shack.Frequency) error {
	if f != 0 && (f < minFrequency || f > maxFrequency) {
		return fmt.Errorf("%w: the frequency %v is out of range", shack.ErrInvalid, f)
	}
	return nil
}

type tuning struct {
	FrequencyMHz float64 `json:"frequency_mhz,omitempty"`
}

// PowerOn switches the radio on at f, or at the server's default if f is 0, with
// a squelch level from 0 to 9. It fails with [ErrPoweredOn] if it was on.
func (c *Client) PowerOn(ctx context.Context, f shack.Frequency, squelch int) error {
	if err := cmp.Or(optionalFrequency(f), inRange("squelch", squelch, 0, maxSquelch)); err != nil {
		return err
	}
	return c.post(ctx, "/radio/power/on", struct {
		tuning
		Squelch int `json:"squelch"`
	}{tuning{f.Megahertz()}, squelch}, nil)
}

// PowerOff ends any transmission, drops the queued jobs and switches the radio
// off. It fails with [ErrPoweredOff] if it was off.
func (c *Client) PowerOff(ctx context.Context) error {
	return c.post(ctx, "/radio/power/off", struct{}{}, nil)
}

// SetFrequency tunes a radio that is on.
func (c *Client) SetFrequency(ctx context.Context, f shack.Frequency) error {
	if f == 0 {
		return fmt.Errorf("%w: the frequency is 0", shack.ErrInvalid)
	}
	if err := optionalFrequency(f); err != nil {
		return err
	}
	return c.post(ctx, "/radio/frequency", tuning{f.Megahertz()}, nil)
}

// SetSquelch takes a level from 0, which is open, to 9.
func (c *Client) SetSquelch(ctx context.Context, level int) error {
	return c.setLevel(ctx, "squelch", level, maxSquelch)
}

// SetVolume takes a level from 0 to 15.
func (c *Client) SetVolume(ctx context.Context, level int) error {
	return c.setLevel(ctx, "volume", level, maxVolume)
}

func (c *Client) setLevel(ctx context.Context, name string, level, highest int) error {
	if err := inRange(name, level, 0, highest); err != nil {
		return err
	}
	return c.post(ctx, "/radio/"+name, struct {
		Level int `json:"level"`
	}{level}, nil)
}

// SetPTT keys or releases voice PTT. A key request that gets no answer is
// followed by a release, and a release is sent even if ctx has ended. The
// original app has no time limit: it stays keyed if this program dies.
func (c *Client) SetPTT(ctx context.Context, on bool) error {
	if !on {
		c.keyed.Store(true)
		return c.release()
	}
	if err := cmp.Or(ctx.Err(), context.Cause(c.life)); err != nil {
		return err
	}
	was := c.keyed.Swap(true)
	err := c.post(ctx, "/radio/ptt/on", struct{}{}, nil)
	if refusal, ok := errors.AsType[*Error](err); ok && refusal.StatusCode < 500 {
		c.keyed.Store(was)
		return err
	}
	if err = cmp.Or(err, context.Cause(c.life)); err != nil {
		c.keyed.Store(true) // a Close may have released before the key arrived
		return errors.Join(err, c.release())
	}
	return nil
}

func (c *Client) release() error {
	if !c.keyed.Swap(false) {
		return nil
	}
	ctx, cancel := context.WithTimeoutCause(context.Background(), releaseTimeout, shack.ErrTimeout)
	defer cancel()
	err := c.exchange(ctx, request{path: "/radio/ptt/off", contentType: jsonType, body: []byte("{}")}, nil)
	if err == nil || errors.Is(err, ErrPoweredOff) {
		return nil
	}
	c.keyed.Store(true)
	return fmt.Errorf("releasing PTT: %w", err)
}

// SendTone sends count beeps, each followed by a gap, and returns when they have
// been sent. The times count in whole milliseconds, up to a minute in all.
func (c *Client) SendTone(ctx context.Context, count int, tone, gap time.Duration) error {
	if tone < time.Millisecond || gap < 0 || max(tone, gap) > maxSound || count < 1 || count > int(maxSound/(tone+gap)) {
		return fmt.Errorf("%w: %d beeps of %v with gaps of %v; expected 1 ms to %v in all", shack.ErrInvalid, count, tone, gap, maxSound)
	}
	req, err := jsonRequest("/radio/tone", struct {
		Count  int   `json:"count"`
		ToneMs int64 `json:"tone_ms"`
		GapMs  int64 `json:"gap_ms"`
	}{count, tone.Milliseconds(), gap.Milliseconds()})
	if err != nil {
		return err
	}
	req.lasts = time.Duration(count) * (tone + gap)
	return c.call(ctx, req, nil)
}

// SendWAV queues a WAV file of up to 10 MB and 60 s, to be sent on f, or on the
// present frequency if f is 0. The original app takes only 8-bit and 16-bit PCM,
// and sounds best with 8 kHz.
func (c *Client) SendWAV(ctx context.Context, file io.Reader, f shack.Frequency) (receipt WAVReceipt, err error) {
	if err := optionalFrequency(f); err != nil {
		return receipt, err
	}
	// The original app needs a Content-Length.
	req := request{path: "/radio/wav", contentType: "audio/wav"}
	if req.body, err = io.ReadAll(io.LimitReader(file, maxWAVBytes+1)); err != nil {
		return receipt, err
	}
	if len(req.body) > maxWAVBytes {
		return receipt, fmt.Errorf("%w: the file is larger than 10 MB", shack.ErrInvalid)
	}
	if f != 0 {
		req.path += "?" + frequencyKey + "=" + strconv.FormatFloat(f.Megahertz(), 'f', -1, 64)
	}
	err = c.call(ctx, req, &receipt)
	return receipt, err
}
