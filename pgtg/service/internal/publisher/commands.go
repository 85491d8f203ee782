package publisher

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/bridge"
)

const (
	maxWord    = 32
	maxAntenna = 32
	// maxWaiting commands may wait their turn, and maxStandby if the last is standby or off.
	maxWaiting = 4
	maxStandby = 64
	// tuneWithin is how long after its arrival a tune may still start.
	tuneWithin = 2 * time.Second
)

var (
	errRetained  = errors.New("a retained command is ignored; publish it without the retain flag")
	errContested = errors.New(`another station uses this prefix; give each its own "mqtt.prefix"`)
	errNoTune    = errors.New(`tuning transmits, so it needs a tuner and the setting "mqtt.allowTune"`)
	errBusy      = errors.New("earlier commands are still being carried out")
	errTuning    = fmt.Errorf("%w: a tune cycle is running", shack.ErrTransmitting)
	errOvertaken = errors.New("called off by standby or power-off")
)

// effect is what the queue must know of a command.
type effect uint8

const (
	plain    effect = iota
	lowering        // standby or off, which calls off the next two
	raising         // operate or on
	tuning
)

type command struct {
	effect effect
	do     func(*bridge.Engine, context.Context) error
}

var switches = map[string]func(*bridge.Engine, context.Context, bool) error{
	"operate": (*bridge.Engine).SetOperate, "power": (*bridge.Engine).SetPower, "bypass": (*bridge.Engine).SetBypass,
}

func parse(name, payload string) (command, error) {
	word := strings.ToLower(strings.TrimSpace(payload))
	on, off := word == "on" || word == "true" || word == "1", word == "off" || word == "false" || word == "0"
	want := "ON or OFF"
	switch name {
	case "operate", "power", "bypass":
		c := command{raising, func(e *bridge.Engine, ctx context.Context) error { return switches[name](e, ctx, on) }}
		if name == "bypass" {
			c.effect = plain
		} else if off {
			c.effect = lowering
		}
		if on || off {
			return c, nil
		}
	case "antenna":
		if n, err := strconv.Atoi(strings.TrimSuffix(word, ".0")); err == nil && n >= 1 && n <= maxAntenna {
			return command{plain, func(e *bridge.Engine, ctx context.Context) error { return e.SetAntenna(ctx, n) }}, nil
		}
		want = fmt.Sprint("1 to ", maxAntenna)
	case "tune", "clearFault":
		// Not any payload will do: an empty one is how a retained command is deleted.
		if want = "PRESS"; word == "press" && name == "tune" {
			return command{tuning, (*bridge.Engine).Tune}, nil
		} else if word == "press" {
			return command{plain, (*bridge.Engine).ClearFault}, nil
		}
	default:
		return command{}, fmt.Errorf("%w: unknown command; want operate, power, bypass, antenna, tune or clearFault", shack.ErrInvalid)
	}
	return command{}, fmt.Errorf("%w: %.*q: want %s", shack.ErrInvalid, maxWord, payload, want)
}

// queue carries commands out in their order.
type queue struct {
	cfg    Config
	source Source
	result func(name string, err error)
	jobs   chan func()
	tuning atomic.Bool // a tune waits or runs

	raised  context.Context // of what standby calls off
	callOff context.CancelCauseFunc
}

func newQueue(cfg Config, source Source, result func(string, error)) *queue {
	return &queue{cfg: cfg, source: source, result: result, jobs: make(chan func(), maxStandby)}
}

// add never waits. Only one goroutine may call it.
func (q *queue) add(ctx context.Context, name, payload string) {
	c, err := parse(name, payload)
	engine := q.source.Status().Engine
	if err == nil {
		err = q.admit(c.effect, engine)
	}
	if err != nil {
		q.result(name, err)
		return
	}
	switch {
	case c.effect == lowering && q.raised != nil:
		q.callOff(errOvertaken)
		q.raised = nil
	case c.effect >= raising:
		if q.raised == nil {
			q.raised, q.callOff = context.WithCancelCause(ctx)
		}
		ctx = q.raised
	}
	if c.effect == tuning {
		q.tuning.Store(true)
	}
	arrived := time.Now()
	q.jobs <- func() {
		err := context.Cause(ctx)
		if c.effect == tuning && time.Since(arrived) > tuneWithin {
			err = errBusy
		}
		if err == nil {
			err = c.do(engine, ctx)
		}
		if c.effect == tuning {
			q.tuning.Store(false)
		}
		q.result(name, err)
	}
}

func (q *queue) admit(e effect, engine *bridge.Engine) error {
	switch {
	case e == tuning && !q.cfg.has(Tune):
		return errNoTune
	case engine == nil:
		return pgtg.ErrNotRunning
	case e != lowering && q.tuning.Load():
		return errTuning
	case e != lowering && len(q.jobs) >= maxWaiting, len(q.jobs) == maxStandby:
		return errBusy
	}
	return nil
}

func (q *queue) run(ctx context.Context) error {
	for {
		select {
		case job := <-q.jobs:
			job()
		case <-ctx.Done():
			return nil
		}
	}
}
