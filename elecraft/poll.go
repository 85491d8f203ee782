package elecraft

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/shackkit/shack"
)

const (
	idleTick = 200 * time.Millisecond
	busyTick = 70 * time.Millisecond
	// linger keeps the pace up between words, and until the meters have fallen.
	linger = 1200 * time.Millisecond
	// breather leaves room for commands on a link too slow for the schedule.
	breather = 5 * time.Millisecond
	// A query that the firmware ignores is put only once in so many idle rounds.
	ignoredEvery = 50
)

// schedule says what is polled at one pace.
type schedule struct {
	tick   time.Duration
	groups []group
}

// group is queries that are each put once in so many rounds, spread evenly.
type group struct {
	every int
	names []string
}

func every(rounds int, names ...string) group { return group{rounds, names} }

// start identifies the device, reads its state and publishes the link.
func (c *core[S]) start(ctx context.Context, s *session) error {
	if err := s.identify(ctx, c.name); err != nil {
		return err
	}
	if !c.amplifier || s.known().supply == supplyOn {
		return c.fill(ctx, s)
	}
	c.publish(s)
	return nil
}

// fill reads everything, so that nobody sees a device that is on with half a state.
func (c *core[S]) fill(ctx context.Context, s *session) error {
	s.filling.Store(true)
	s.followed.Store(0)
	if c.keyer != nil {
		if err := c.keyer.attach(ctx, s); err != nil {
			return err
		}
	}
	names := slices.Clone(c.details)
	for _, g := range c.schedule(c.hub.Get(), false).groups {
		names = append(names, g.names...)
	}
	for _, name := range names {
		err := c.get(ctx, s, "", name)
		for try := 1; errors.Is(err, errMissed) && slices.Contains(c.vital, name); try++ {
			if try == tries {
				return fmt.Errorf("%w to %s;", shack.ErrTimeout, name)
			}
			err = c.get(ctx, s, "", name)
		}
		if errors.Is(err, errOff) {
			break
		}
		if err := unlessMissed(err); err != nil {
			return err
		}
	}
	c.publish(s)
	return nil
}

func (c *core[S]) publish(s *session) {
	on := s.known().supply == supplyOn
	s.ready.Store(true)
	c.update(true, func(state *S) {
		status := c.status(state)
		status.Connected, status.Err = true, nil
		status.Powered = on || !c.amplifier && status.Powered
		s.filling.Store(false)
	})
}

func (c *core[S]) poll(ctx context.Context, s *session) error {
	timer := time.NewTimer(time.Hour)
	defer timer.Stop()
	began := time.Now()
	var busyUntil time.Time
	pace := func() (*schedule, bool) {
		state := c.hub.Get()
		if c.busy(state) {
			busyUntil = time.Now().Add(linger)
		}
		busy := time.Now().Before(busyUntil)
		return c.schedule(state, busy), busy
	}
	last, _ := pace()
	for round := 0; ; round = (round + 1) % (1 << 30) {
		next, _ := pace()
		if err := c.rest(ctx, s, timer, max(breather, min(last.tick, next.tick)-time.Since(began))); err != nil {
			return err
		}
		began = time.Now()
		var err error
		// A late answer to ^ON leaves the supply on and the state off.
		if c.amplifier && (s.filling.Load() || s.known().supply != supplyOn || !c.present().Powered) {
			err, last = c.pollWhileOff(ctx, s), next
		} else {
			plan, busy := pace()
			err = c.pollRound(ctx, s, plan, round, plan.tick != last.tick, !busy && round%ignoredEvery == 0)
			last = plan
		}
		if err != nil {
			return err
		}
		if c.keyer != nil {
			c.keyer.tend()
		}
	}
}

// rest waits for d, or for less if the device gets busy.
func (c *core[S]) rest(ctx context.Context, s *session, timer *time.Timer, d time.Duration) error {
	due := time.Now().Add(d)
	for timer.Reset(d); ; {
		select {
		case <-timer.C:
			return nil
		case readBack := <-s.doubts:
			readBack()
		case <-c.hurry:
			if time.Until(due) > busyTick {
				due = time.Now().Add(busyTick)
				timer.Reset(busyTick)
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// pollRound puts the queries that are due. At a change of pace all vital ones
// are, or their wait at one pace would add to that at the other.
func (c *core[S]) pollRound(ctx context.Context, s *session, plan *schedule, round int, newPace, retryIgnored bool) error {
	sure := false // that the amplifier is on, as of the last reply
	for _, g := range plan.groups {
		for i, name := range g.names {
			vital := slices.Contains(c.vital, name)
			due := (round+i)%g.every == 0 || newPace && vital
			if s.missed(name) >= tries && !vital {
				due = retryIgnored
			}
			if !due {
				continue
			}
			var err error
			if sure && s.known().supply == supplyOn {
				err = s.ask(ctx, name)
			} else {
				err = c.get(ctx, s, "", name)
			}
			if errors.Is(err, errOff) {
				return nil
			}
			if sure = err == nil; unlessMissed(err) != nil {
				return err
			}
		}
	}
	return nil
}

func (c *core[S]) pollWhileOff(ctx context.Context, s *session) error {
	for _, name := range [...]string{"", "^ON"} {
		if err := unlessMissed(s.ask(ctx, name)); err != nil {
			return err
		}
	}
	if s.known().supply != supplyOn {
		return nil
	}
	if err := s.checkModel(ctx, c.name); err != nil {
		return err
	}
	return c.fill(ctx, s)
}
