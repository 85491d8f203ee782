package dmr003

import (
	"context"
	"errors"
	"iter"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/watch"
)

// Status is a report of the module. Those from 5 up concern DMR.
type Status int

// The reports of an analog channel.
const (
	// StatusUnknown means that there has been no report since power-on.
	StatusUnknown Status = -1
	// StatusReceiving means that the squelch has opened.
	StatusReceiving Status = 1
	// StatusReceiveEnded means that it has closed.
	StatusReceiveEnded Status = 2
	// StatusTransmitting means that a transmission has started.
	StatusTransmitting Status = 3
	// StatusTransmitEnded means that it has ended.
	StatusTransmitEnded Status = 4
)

// State is what is known of the module. A change of Connected, Keyed, Status or
// Frequency is an edge.
type State struct {
	// Link is Connected while the module is on and set up. While it is switched
	// off on request, Err is nil.
	shack.Link
	// Frequency, Squelch and Volume are what the module has confirmed, or while it
	// is off, what it will be given.
	Frequency       shack.Frequency
	Squelch, Volume int
	// Firmware is the version, such as "DMR003BN.UV4P.V016", once it is known.
	Firmware string
	// Status is the module's last report.
	Status Status
	// Keyed is true from key-down until the module has stopped transmitting.
	Keyed bool
}

// facts is the state, and how far the client has got with the module's power.
type facts struct {
	State
	wanted   bool  // the module is to be on
	active   bool  // it may be on
	failures int   // sessions that have failed
	hazard   error // why the lines could not be left safe
}

func isEdge(a, b facts) bool {
	return a.Connected != b.Connected || a.Keyed != b.Keyed || a.Status != b.Status || a.Frequency != b.Frequency ||
		a.wanted != b.wanted || a.active != b.active || a.failures != b.failures
}

func (c *Client) update(change func(*facts)) {
	c.hub.Update(func(f *facts) {
		change(f)
		f.At = time.Now()
	})
}

// await returns the first facts for which done is true, or the cause of the wait's end.
func (c *Client) await(ctx context.Context, done func(facts) bool) (facts, error) {
	for {
		f, err := watch.Until(c.hub.Watch(ctx), done)
		if err != nil && ctx.Err() != nil {
			return f, context.Cause(ctx)
		}
		if !errors.Is(err, shack.ErrLagged) {
			return f, err
		}
	}
}

// State returns the present state.
func (c *Client) State() State { return c.hub.Get().State }

// Watch yields the present state, then changes.
func (c *Client) Watch(ctx context.Context) iter.Seq2[State, error] {
	return watch.Map(c.hub.Watch(ctx), func(f facts) State { return f.State })
}

// RadioState returns the present state as that of any radio.
func (c *Client) RadioState() shack.RadioState { return radioState(c.State()) }

// WatchRadio yields the present state, then changes.
func (c *Client) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return watch.Map(c.Watch(ctx), radioState)
}

func radioState(s State) shack.RadioState {
	r := shack.RadioState{Link: s.Link, Frequency: s.Frequency, Band: s.Frequency.Band(), Mode: shack.ModeFM}
	if s.Connected && (s.Keyed || s.Status == StatusTransmitting) {
		r.Phase = shack.Transmitting
	}
	return r
}

// Firmware returns that field of the state.
func (c *Client) Firmware() string { return c.State().Firmware }

// ModuleStatus returns the state's Status as the number that the IWI API shows.
func (c *Client) ModuleStatus() int { return int(c.State().Status) }
