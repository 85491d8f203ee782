package pgtg

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/shackkit/shack"
)

// Start asks the bridge to start, and returns once it has answered. Watch for
// [Running] to learn the outcome.
func (c *Client) Start(ctx context.Context) error { return c.request(ctx, RequestStart) }

// Stop asks the bridge to stop, and returns once it has answered. Watch for
// [ReadyToStart] to learn the outcome.
func (c *Client) Stop(ctx context.Context) error { return c.request(ctx, RequestStop) }

// Restart asks the bridge to restart, and returns once it has answered.
func (c *Client) Restart(ctx context.Context) error { return c.request(ctx, RequestRestart) }

func (c *Client) request(ctx context.Context, name string) error {
	_, err := c.Command(ctx, Command{Command: name})
	return err
}

// Status asks for the state of the bridge, which [Client.State] also mirrors.
func (c *Client) Status(ctx context.Context) (BridgeState, error) {
	response, err := c.Command(ctx, Command{Command: RequestStatus})
	return response.State, err
}

// Toast shows text on the radio.
func (c *Client) Toast(ctx context.Context, text string) error {
	response, err := c.Command(ctx, Command{Command: RequestSendToast, Data: text})
	if err == nil && response.Data != "" {
		return rejection(response.Data, "")
	}
	return err
}

// Radios lists the radios that the bridge knows, in order of ID. For the fields
// that [Radio] lacks, send [RequestRadioList] through [Client.Command].
func (c *Client) Radios(ctx context.Context) ([]Radio, error) {
	response, err := c.Command(ctx, Command{Command: RequestRadioList})
	if err != nil {
		return nil, err
	}
	var entries map[string]json.RawMessage
	if err := json.Unmarshal([]byte(cmp.Or(response.Data, "{}")), &entries); err != nil {
		return nil, fmt.Errorf("reading the radio list: %w", err)
	}
	var radios []Radio
	for _, id := range slices.Sorted(maps.Keys(entries)) {
		radio := Radio{ID: id}
		_ = json.Unmarshal(entries[id], &radio) // the fields are unspecified, so take those that fit
		radios = append(radios, radio)
	}
	return radios, nil
}

// Command sends any command to the bridge and returns its response. An unknown
// or empty command is [shack.ErrRejected].
func (c *Client) Command(ctx context.Context, command Command) (Response, error) {
	s := c.session.Load()
	if s == nil {
		return Response{}, shack.ErrNotConnected
	}
	m, err := s.command.ask(ctx, command, c.cfg.Timeout)
	response, _ := m.(Response)
	if response.State == UnknownCommand || response.State == EmptyCommand {
		err = fmt.Errorf("%w: %q: %s", shack.ErrRejected, command.Command, response.State)
	}
	return response, err
}

// SetOperate puts the bridge's amplifier in operate or standby, whatever its make.
// It fails as [Client.DeviceCommand] does, or with [ErrNotFound] or [ErrNotRunning]
// if the bridge lists no amplifier.
func (c *Client) SetOperate(ctx context.Context, on bool) error {
	state, digit := c.State(), 0
	if on {
		digit = 1
	}
	i := slices.IndexFunc(state.Devices, func(d Device) bool { return d.Generic().Amplifier })
	switch {
	case !state.Connected:
		return shack.ErrNotConnected
	case i < 0 && state.Bridge != Running:
		return ErrNotRunning
	case i < 0:
		return fmt.Errorf("%w: the bridge has no amplifier", ErrNotFound)
	}
	id := state.Devices[i].ID
	if id == KPA1500ID || id == KPA500ID {
		return c.DeviceCommand(ctx, id, fmt.Sprintf("^OS%d;", digit))
	}
	return c.DeviceCommand(ctx, id, fmt.Sprintf("operate=%d", digit))
}

// DeviceCommand sends a raw command, such as "^OS1;", to a device. If the bridge
// reports a failure, the error wraps [shack.ErrRejected] and, where one applies,
// [ErrNotRunning], [ErrNotFound], [ReadOnlyError] or [shack.ErrNotConnected].
func (c *Client) DeviceCommand(ctx context.Context, deviceID, command string) error {
	s := c.session.Load()
	if s == nil {
		return shack.ErrNotConnected
	}
	m, err := s.device.ask(ctx, DeviceCommand{DeviceID: deviceID, Command: command}, c.cfg.Timeout)
	if response, ok := m.(DeviceCommandResponse); ok && !response.Success {
		return rejection(cmp.Or(response.Error, "no reason given"), deviceID)
	}
	return err
}
