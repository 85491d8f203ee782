package pigpio

import (
	"context"
	"fmt"
	"iter"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// Output returns the output of that name, such as "output1", as a switch.
func (c *Client) Output(name string) shack.RemoteSwitch { return output{c, name} }

type output struct {
	client *Client
	name   string
}

func (o output) Set(ctx context.Context, on bool) error {
	s := o.client.session.Load()
	if s == nil {
		return fmt.Errorf("relay service %s: %w", o.client.addr, shack.ErrNotConnected)
	}
	if err := s.inTurn(ctx, func() error { return s.set(ctx, o.name, on) }); err != nil {
		return fmt.Errorf("relay %s: %w", o.name, err)
	}
	return nil
}

func (o output) SwitchState() shack.SwitchState { return o.view(o.client.State()) }

func (o output) WatchSwitch(ctx context.Context) iter.Seq2[shack.SwitchState, error] {
	return watch.Map(o.client.Watch(ctx), o.view)
}

func (o output) view(s State) shack.SwitchState {
	on, exists := s.Outputs[o.name]
	if s.Connected && !exists {
		s.Connected = false
		s.Err = fmt.Errorf("%w: the relay service has no output %q", shack.ErrInvalid, o.name)
	}
	return shack.SwitchState{Link: s.Link, On: on}
}
