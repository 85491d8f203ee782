package xpa

import (
	"context"
	"fmt"
	"strconv"

	"github.com/shackkit/shack"
)

// setMode leaves the mode as it is if the new one has no radio, or rigctld does not answer.
func (c *Controller) setMode(ctx context.Context, mode Mode) error {
	return c.inTurn(ctx, func() error {
		defer c.restRig(ctx)
		switch s := c.State(); {
		case mode == ModeMQTT && s.Mode == mode:
			return c.setMQTT(true)
		case s.Mode == mode:
			return nil
		case s.SerialOnly && mode != ModeSerial && mode != ModeNone:
			return errSerialOnly
		case mode == ModeRigctl:
			if err := c.awaitRig(ctx, c.startRig()); err != nil {
				return err
			}
			c.catchUp(ctx, c.currentRig())
		case mode.FollowsRadio() && c.cfg.Radios[mode] == nil:
			return fmt.Errorf("%w: no radio of type %s is configured", shack.ErrRejected, mode)
		}
		c.releaseRig(ctx, nil)
		c.changeSource(func() { c.now.Mode = mode })
		c.log.Info("mode " + string(mode))
		if mode == ModeMQTT && !c.State().MQTT {
			return c.setMQTT(true)
		}
		return nil
	})
}

func (c *Controller) setHybrid(ctx context.Context, on bool) error {
	return c.inTurn(ctx, func() error {
		if c.State().Hybrid != on {
			c.releaseRig(ctx, nil)
			c.changeSource(func() { c.now.Hybrid = on })
		}
		if on && c.cfg.PTT == nil {
			c.log.Warn("hybrid is on without a PTT input, so nothing will key")
		}
		c.tell("hybrid " + strconv.FormatBool(on))
		return nil
	})
}

func (c *Controller) setMQTT(on bool) error {
	c.update(func() {
		c.now.MQTT = on
		c.say("MQTT " + enabledWord(on))
	})
	return nil
}

func (c *Controller) setMQTTText(text string) error {
	return with(parseChoice("mqtt", text, "enable", "disable"))(c.setMQTT)
}

func (c *Controller) setSerialOnly(ctx context.Context, on bool) error {
	return c.inTurn(ctx, func() error {
		if c.State().SerialOnly != on {
			c.releaseRig(ctx, nil)
			c.changeSource(func() { c.now.SerialOnly, c.now.Mode = on, ModeSerial })
			c.restRig(ctx)
		}
		return nil
	})
}

// restart returns to the starting state. A block is the engine's, and stays.
func (c *Controller) restart(ctx context.Context) error {
	return c.inTurn(ctx, func() error {
		c.releaseRig(ctx, nil)
		c.changeSource(func() { c.now.State = startingState(c.cfg) })
		c.moveRig(ctx, c.cfg.RigctlAddress)
		c.update(c.sayGreeting)
		return nil
	})
}
