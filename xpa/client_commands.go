package xpa

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/url"
	"strconv"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
)

// set sends a value that has passed its check, since a board would take any. A
// board also echoes what it refuses, so the state is read back and, unless shows
// is nil, judged.
func (c *Client) set(ctx context.Context, command, value string, check error, shows func(State) bool) error {
	if check != nil {
		return check
	}
	if !c.State().Connected {
		return shack.ErrNotConnected
	}
	if err := c.post(ctx, command, value); err != nil {
		return err
	}
	state, err := c.refresh(ctx)
	if err == nil && shows != nil && !shows(state) {
		return fmt.Errorf("%w: %s %s had no effect", shack.ErrRejected, command, value)
	}
	return err
}

func (c *Client) post(ctx context.Context, command, value string) error {
	_, err := c.request(ctx, command, argumentNames[command]+"="+url.QueryEscape(value))
	return err
}

func errorOf[T any](_ T, err error) error { return err }

// SetMode changes the mode.
func (c *Client) SetMode(ctx context.Context, mode Mode) error {
	return c.set(ctx, "setmode", string(mode), errorOf(parseMode(string(mode))), func(s State) bool { return s.Mode == mode })
}

// SetHybrid has PTT taken from the controller's input in every mode, or not.
func (c *Client) SetHybrid(ctx context.Context, on bool) error {
	return c.set(ctx, "sethybrid", strconv.FormatBool(on), nil, func(s State) bool { return s.Hybrid == on })
}

// SetMQTT turns the link to the broker on or off.
func (c *Client) SetMQTT(ctx context.Context, on bool) error {
	return c.set(ctx, "setmqtt", either(on, "enable", "disable"), nil, func(s State) bool { return s.MQTT == on })
}

// SetBand selects a band, in [ModeHTTP].
func (c *Client) SetBand(ctx context.Context, band Band) error {
	return c.set(ctx, "setband", band.String(), errorOf(parseAPIBand(band.String())), func(s State) bool { return s.Band == band })
}

// SetFrequency gives the transmit frequency and so its band, in [ModeHTTP].
func (c *Client) SetFrequency(ctx context.Context, f shack.Frequency) error {
	return c.set(ctx, "setfreq", hertz(f), errorOf(parseHertz(hertz(f))), func(s State) bool { return s.Frequency == f })
}

// SetRigMode gives the modulation, such as "USB", in [ModeHTTP].
func (c *Client) SetRigMode(ctx context.Context, name string) error {
	return c.set(ctx, "setrigmode", name, checkRigMode(name), func(s State) bool { return s.RigMode == name })
}

// SetPTT keys or unkeys the amplifier, in [ModeHTTP]. A key-down that
// fails is followed by an unkey, and an unkey is sent even if ctx has ended.
func (c *Client) SetPTT(ctx context.Context, on bool) error {
	return c.key(ctx, "setstate", on, "tx", "rx", func(s State) bool { return s.Transmitting })
}

// SetRigctlFrequency tunes the rig, in [ModeRigctl]. The state may show it only later.
func (c *Client) SetRigctlFrequency(ctx context.Context, f shack.Frequency) error {
	return c.set(ctx, "setrigctlfreq", hertz(f), errorOf(parseHertz(hertz(f))), nil)
}

// SetRigctlMode sets the rig's modulation by Hamlib's name for it, in [ModeRigctl].
func (c *Client) SetRigctlMode(ctx context.Context, name string) error {
	return c.set(ctx, "setrigctlmode", name, checkRigMode(name), nil)
}

// SetRigctlPTT keys or unkeys the rig, in [ModeRigctl], with the care of [Client.SetPTT].
func (c *Client) SetRigctlPTT(ctx context.Context, on bool) error {
	return c.key(ctx, "setrigctlptt", on, "1", "0", func(s State) bool { return s.BlockSeconds == 0 && s.Band != 0 })
}

// SetRigctl names the rigctld, as host or host:port. It fails with
// [shack.ErrRejected] if the controller cannot reach it, but the name stays.
func (c *Client) SetRigctl(ctx context.Context, addr string) error {
	addr, err := link.HostPort(addr, rigctlPort)
	if err != nil {
		return err
	}
	host, port, _ := net.SplitHostPort(addr) // HostPort has joined them
	return c.askRigctl(ctx, "setrigctl", "address="+url.QueryEscape(host)+"&port="+port)
}

// CheckRigctl fails with [shack.ErrRejected] if the controller cannot reach its
// rigctld. A board then also leaves [ModeRigctl].
func (c *Client) CheckRigctl(ctx context.Context) error { return c.askRigctl(ctx, "rigctl", "") }

func (c *Client) askRigctl(ctx context.Context, path, form string) error {
	if !c.State().Connected {
		return shack.ErrNotConnected
	}
	answer, err := c.request(ctx, path, form)
	if err == nil && !strings.HasSuffix(answer, " success") {
		return fmt.Errorf("%w: rigctld %.100s", shack.ErrRejected, answer)
	}
	return err
}

func (c *Client) key(ctx context.Context, command string, on bool, down, up string, shows func(State) bool) error {
	if on && !c.State().Connected {
		return shack.ErrNotConnected
	}
	c.mu.Lock()
	c.unkey[command] = up
	c.mu.Unlock()
	if !on {
		err := c.sendUnkey(ctx, command, up)
		if err == nil && c.State().Connected {
			_, _ = c.refresh(ctx) // the unkey is done all the same
		}
		return err
	}
	err := c.set(ctx, command, down, nil, shows)
	if err != nil {
		_ = c.sendUnkey(ctx, command, up) // the first error says more
	}
	return err
}

// sendUnkey leaves the unkey owed unless the controller answers.
func (c *Client) sendUnkey(ctx context.Context, command, value string) error {
	err := c.post(context.WithoutCancel(ctx), command, value)
	if !errors.Is(err, shack.ErrNotConnected) {
		c.mu.Lock()
		delete(c.unkey, command)
		c.mu.Unlock()
	}
	return err
}

// release sends the unkeys that are owed. A refusal means that the mode has changed.
func (c *Client) release(ctx context.Context) error {
	c.mu.Lock()
	owed := maps.Clone(c.unkey)
	c.mu.Unlock()
	for command, value := range owed {
		if err := c.sendUnkey(ctx, command, value); errors.Is(err, shack.ErrNotConnected) {
			return err
		}
	}
	return nil
}
