package xpa

import (
	"context"
	"fmt"
	"time"

	"github.com/shackkit/shack"
)

const (
	// readyPatience is longer than the engine takes to say "ready" at its slowest.
	readyPatience = 800 * time.Millisecond
	// airPatience is how long the amplifier waits, keyed, for a rig's PTT to show.
	airPatience = time.Second
)

// rigRequest is a transmission that we start, and so can hold back until the
// amplifier is keyed. It is guarded by the controller's lock.
type rigRequest struct {
	owner   *Remote
	answer  chan bool // the engine's
	pending bool      // the rig has yet to show PTT
	aired   bool      // it has shown PTT
}

// requestedPhase returns the phase that the engine is to see, and whether the
// engine is waited for. A request ends with its transmission.
func (c *Controller) requestedPhase(seen shack.Phase) (_ shack.Phase, interlocked bool) {
	switch r := c.request; {
	case r == nil:
	case seen == shack.Transmitting:
		r.pending, r.aired = false, true
		return seen, true
	case r.pending:
		return shack.Requesting, true
	case r.aired:
		c.request = nil
	}
	return seen, false
}

// withdraw keeps a request from coming back with the link.
func (r *rigRequest) withdraw() {
	if r != nil {
		r.pending, r.aired = false, true
		r.tell(false)
	}
}

func (r *rigRequest) tell(ready bool) {
	select {
	case r.answer <- ready:
	default:
	}
}

// SetReady is how the engine lets a rig that is keyed by command transmit, or cuts it.
func (c *Controller) SetReady(ctx context.Context, ready bool) error {
	c.mu.Lock()
	request := c.request
	c.mu.Unlock()
	if request == nil {
		return nil
	}
	request.tell(ready)
	if ready {
		return nil
	}
	return c.unkeyRig(ctx)
}

// keyRig keys the amplifier through the engine, and then the rig.
func (c *Controller) keyRig(ctx context.Context, rig Rig, owner *Remote) error {
	request, err := c.requestRig(owner)
	if request == nil {
		return err
	}
	var ready bool
	select {
	case ready = <-request.answer:
	case <-time.After(readyPatience):
	case <-ctx.Done():
	}
	if !ready {
		c.endRequest(request)
		return fmt.Errorf("%w: the station is not ready: %s", shack.ErrRejected, c.views.Get().station.Why)
	}
	c.tell("rigctlptt: 1")
	err = rig.SetPTT(ctx, true)
	c.update(func() {
		if err == nil && c.request != request {
			err = fmt.Errorf("%w: the station cut the transmission", shack.ErrRejected)
		}
	})
	if err != nil {
		_ = c.unkeyRig(ctx) // the first error says more
		return err
	}
	time.AfterFunc(airPatience, func() { c.update(func() { request.pending = false }) })
	return nil
}

// requestRig returns nil and no error if the request stands already.
func (c *Controller) requestRig(owner *Remote) (request *rigRequest, err error) {
	c.update(func() {
		radio := c.radio.Get()
		switch {
		case !radio.Connected:
			err = shack.ErrNotConnected
		case c.refuseTX() != nil:
			c.say("Cannot send rigctl PTT event as TX is blocked")
			err = c.refuseTX()
		case c.request != nil && radio.Phase != shack.Receiving:
			c.request.owner = owner
		default:
			request = &rigRequest{owner: owner, answer: make(chan bool, 1), pending: c.reported && radio.Phase == shack.Receiving}
			if c.request = request; !request.pending {
				request.tell(true)
			}
		}
	})
	return request, err
}

func (c *Controller) endRequest(request *rigRequest) {
	c.update(func() {
		if c.request == request {
			c.request = nil
		}
	})
}

// unkeyRig is never cancelled, and never dropped as a repeat.
func (c *Controller) unkeyRig(ctx context.Context) error {
	c.mu.Lock()
	rig, request := c.rig, c.request
	c.mu.Unlock()
	if rig == nil {
		return errNoRigctl
	}
	defer c.endRequest(request)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), rigPatience)
	defer cancel()
	return rig.SetPTT(ctx, false)
}

// releaseRig unkeys a rig that owner keyed, or with nil, that any of ours did.
func (c *Controller) releaseRig(ctx context.Context, owner *Remote) {
	c.mu.Lock()
	owed := c.request != nil && (owner == nil || c.request.owner == owner)
	c.mu.Unlock()
	if owed {
		if err := c.unkeyRig(ctx); err != nil {
			c.log.Warn("the rig may still be keyed", "error", err)
		}
	}
}
