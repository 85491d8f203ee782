package xpa

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

const (
	rigctlPort = 4532
	// rigPatience bounds a try to connect, a command, and the wait for its effect.
	rigPatience = 2 * time.Second
)

var errNoRigctl = fmt.Errorf("%w: rigctl server not set", shack.ErrRejected)

// Rig is a radio that the controller also works, as the client of package rigctl is.
type Rig interface {
	shack.Radio
	shack.Transmitter
	shack.Runner
	// SetFrequency tunes the radio.
	SetFrequency(ctx context.Context, f shack.Frequency) error
	// SetMode sets its modulation.
	SetMode(ctx context.Context, mode shack.Mode) error
}

// rigLink is a rig that is being run. The controller's own is started and stopped
// only by whoever has the turn.
type rigLink struct {
	Rig
	group *task.Group
	stop  func()
}

func (c *Controller) currentRig() *rigLink {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.rig
}

// runRig returns nil if no rigctld is set.
func (c *Controller) runRig() *rigLink {
	addr := c.views.Get().rigAddr
	if addr == "" || c.cfg.NewRigctl == nil {
		return nil
	}
	ctx, cancel := context.WithCancel(context.Background())
	rig := &rigLink{Rig: c.cfg.NewRigctl(addr), group: task.NewGroup(ctx)}
	rig.stop = func() {
		cancel()
		if err := rig.group.Wait(); err != nil {
			c.log.Error("the rigctl client has failed", "error", err)
		}
	}
	rig.group.Go(rig.Run)
	return rig
}

// startRig makes a new rig the source of rigctl mode.
func (c *Controller) startRig() *rigLink {
	rig := c.runRig()
	if rig != nil {
		c.update(func() { c.rig, c.sources[ModeRigctl] = rig, shack.RadioState{} })
		rig.group.Go(func(ctx context.Context) error { return c.followRadio(ctx, ModeRigctl, rig) })
	}
	return rig
}

func (c *Controller) stopRig(ctx context.Context) {
	if rig := c.currentRig(); rig != nil {
		c.releaseRig(ctx, nil)
		rig.stop()
		c.update(func() { c.rig = nil })
	}
}

// restRig stops a rig that the mode does not need.
func (c *Controller) restRig(ctx context.Context) {
	if c.State().Mode != ModeRigctl {
		c.stopRig(ctx)
	}
}

// awaitRig returns how a new rig's first try to connect ends.
func (c *Controller) awaitRig(ctx context.Context, rig *rigLink) error {
	if rig == nil {
		c.tell("rigctl server not set")
		return errNoRigctl
	}
	ctx, cancel := context.WithTimeout(ctx, rigPatience)
	defer cancel()
	state, err := watch.Until(rig.WatchRadio(ctx), func(s shack.RadioState) bool { return s.Connected || s.Err != nil })
	if !state.Connected {
		c.tell("connection to rigctl server failed " + c.rigName())
		return fmt.Errorf("rigctld at %s: %w", c.rigName(), cmp.Or(state.Err, err))
	}
	c.tell("Connection to rigctl server succeeded " + c.rigName())
	return nil
}

// testRig returns the answer of /rigctl, and changes nothing. It tries on a link
// of its own, since a rig that is redialling may still owe an unkey.
func (c *Controller) testRig(ctx context.Context) string {
	if rig := c.currentRig(); rig != nil && rig.RadioState().Connected {
		return c.rigName() + " success"
	}
	select {
	case c.testing <- struct{}{}:
		defer func() { <-c.testing }()
	case <-ctx.Done():
		return c.rigName() + " failed"
	}
	rig := c.runRig()
	if rig != nil {
		defer rig.stop()
	}
	return c.rigName() + either(c.awaitRig(ctx, rig) == nil, " success", " failed")
}

func (c *Controller) inTurn(ctx context.Context, do func() error) error {
	if err := c.takeTurn(ctx); err != nil {
		return err
	}
	defer c.endTurn()
	return do()
}

func (c *Controller) rigName() string {
	addr, err := link.HostPort(c.views.Get().rigAddr, rigctlPort)
	if err != nil {
		return "null:null"
	}
	return addr
}

// setRigctl names another rigctld. In rigctl mode that is a new source.
func (c *Controller) setRigctl(ctx context.Context, host, port string) error {
	addr, err := link.HostPort(net.JoinHostPort(host, port), 0)
	if err != nil || !isWord(host, ".-_:", 253) {
		return fmt.Errorf("%w: rigctl address %.40q and port %.10q: want a host name or IP address, and 1 to 65535", shack.ErrInvalid, host, port)
	}
	return c.inTurn(ctx, func() error {
		if addr != c.rigName() {
			c.moveRig(ctx, addr)
		}
		c.tell("rigctl_address "+host, "rigctl_port "+port)
		return nil
	})
}

func (c *Controller) moveRig(ctx context.Context, addr string) {
	c.stopRig(ctx)
	c.update(func() { c.now.rigAddr = addr })
	if c.State().Mode == ModeRigctl {
		c.startRig()
	}
}

// workRig sends a command in rigctl mode, and waits until our state shows what the rig's does.
func (c *Controller) workRig(ctx context.Context, send func(ctx context.Context, rig Rig) error) error {
	return c.inTurn(ctx, func() error {
		rig := c.currentRig()
		switch {
		case c.State().Mode != ModeRigctl:
			return errNotRigctl
		case rig == nil:
			return errNoRigctl
		}
		ctx, cancel := context.WithTimeout(ctx, rigPatience)
		defer cancel()
		err := send(ctx, rig)
		if errors.Is(err, shack.ErrNotConnected) {
			c.tell("rigctl connection failed")
		}
		if err == nil {
			c.catchUp(ctx, rig)
		}
		return err
	})
}

func (c *Controller) catchUp(ctx context.Context, rig Rig) {
	ctx, cancel := context.WithTimeout(ctx, rigPatience)
	defer cancel()
	for ctx.Err() == nil {
		c.mu.Lock()
		ours := c.sources[ModeRigctl]
		c.mu.Unlock()
		if its := rig.RadioState(); its.Frequency == ours.Frequency && its.Mode == ours.Mode && its.Phase == ours.Phase {
			return
		}
		_ = task.Sleep(ctx, time.Millisecond) // the loop sees the end
	}
}

func (c *Controller) setRigFrequency(ctx context.Context, f shack.Frequency) error {
	return c.workRig(ctx, func(ctx context.Context, rig Rig) error {
		if radio := c.RadioState(); radio.Phase != shack.Receiving && BandAt(f).Amateur() != radio.Band {
			return fmt.Errorf("a change of band is %w", shack.ErrTransmitting)
		}
		c.tell("rigctlfreq: " + hertz(f))
		return rig.SetFrequency(ctx, f)
	})
}
