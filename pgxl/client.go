package pgxl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
)

const (
	// confirmInterval is the pace of polling while a change is awaited.
	confirmInterval = 20 * time.Millisecond
	// followWithin fits inside the time for which a FlexRadio holds its RF.
	followWithin = 300 * time.Millisecond
)

// mirror is the state that a client keeps of its model.
type mirror interface {
	// hear merges a status or an alert.
	hear(line Line)
	// connect shows the link up, and disconnect down.
	connect(info Info)
	disconnect(cause error)
	// keyed reports whether the device shows a transmission.
	keyed() bool
}

// client is what the two models share.
type client struct {
	model   Model
	addr    string
	cfg     Config
	mirror  mirror
	loop    *link.Loop
	session atomic.Pointer[session] // nil while the link is down
	serial  string                  // of the device to stay with, once it is known
}

func newClient(model Model, addr string, cfg Config, m mirror) *client {
	cfg.Timeout = cmp.Or(cfg.Timeout, 2*time.Second)
	cfg.Logger = logs.OrSilent(cfg.Logger)
	if cfg.Open == nil {
		cfg.Open = link.TCP(model.Port())
	}
	c := &client{model: model, addr: addr, cfg: cfg, mirror: m, serial: cfg.Serial}
	c.loop = link.NewLoop(c.serve, m.disconnect, cfg.Logger)
	return c
}

func (c *client) serve(ctx context.Context, up func()) error {
	addr, err := c.address(ctx)
	if err != nil {
		return err
	}
	stream, err := c.cfg.Open(ctx, addr)
	if err != nil {
		return err
	}
	s := &session{
		conn:    link.NewConn(stream, 0, logs.OrSilent(nil)), // its trace would show the access code
		timeout: c.cfg.Timeout, log: c.cfg.Logger, greeting: make(chan Line, 1), turn: make(chan struct{}, 1),
	}
	defer c.session.Store(nil)
	return s.conn.Serve(ctx, func() error { return s.read(c.mirror.hear) }, func(ctx context.Context) error {
		info, err := c.identify(ctx, s)
		if err != nil {
			return err
		}
		c.session.Store(s)
		c.mirror.connect(info)
		up()
		for {
			if err := task.Sleep(ctx, pollInterval); err != nil {
				return err
			}
			if _, err := s.ask(ctx, "status"); err != nil {
				return err
			}
		}
	})
}

// identify makes sure of the device before anything is set on it, and fills the state.
func (c *client) identify(ctx context.Context, s *session) (Info, error) {
	if err := s.logIn(ctx, c.model, c.cfg.AccessCode); err != nil {
		return Info{}, err
	}
	answer, err := s.ask(ctx, "info")
	if err != nil {
		return Info{}, err
	}
	info := Info{Serial: answer.text("serial"), Version: answer.text("version"), ThreeWay: answer.text("3way") == "1"}
	if c.cfg.Serial != "" && info.Serial != c.cfg.Serial {
		return Info{}, fmt.Errorf("%w: the device has serial number %q, not %q", shack.ErrRejected, info.Serial, c.cfg.Serial)
	}
	if answer, err = s.ask(ctx, "status"); err != nil {
		return Info{}, err
	}
	if _, isTuner := answer.Field("tuning"); answer.text("state") == "" || isTuner != (c.model == TunerGeniusXL) {
		return Info{}, fmt.Errorf("%w: the device is not a %s", shack.ErrRejected, c.model)
	}
	return info, nil
}

func (c *client) ask(ctx context.Context, format string, args ...any) (Line, error) {
	s := c.session.Load()
	if s == nil {
		return Line{}, shack.ErrNotConnected
	}
	return s.ask(ctx, fmt.Sprintf(format, args...))
}

func (c *client) tell(ctx context.Context, format string, args ...any) error {
	_, err := c.ask(ctx, format, args...)
	return err
}

// command is the raw command of both models.
func (c *client) command(ctx context.Context, text string) (Line, error) {
	words := strings.Fields(text)
	if len(words) == 0 || len(text) > MaxLine/2 || strings.ContainsAny(text, "\r\n") {
		return Line{}, invalid("command", masked(text), "want one line")
	}
	if strings.EqualFold(words[0], "btl") {
		return Line{}, invalid("command", text, "it would start the bootloader")
	}
	return c.ask(ctx, "%s", text)
}

// set sends a command, and returns once the state shows its effect.
func (c *client) set(ctx context.Context, command string, shown func() bool) error {
	if err := c.tell(ctx, "%s", command); err != nil {
		return err
	}
	return c.await(ctx, c.cfg.Timeout, shown, fmt.Sprintf("%q had no effect", command))
}

// await polls quickly until shown is true, or fails with the complaint.
func (c *client) await(ctx context.Context, within time.Duration, shown func() bool, complaint string) error {
	for deadline := time.Now().Add(within); ; {
		if err := c.tell(ctx, "status"); err != nil || shown() {
			return err
		}
		if !time.Now().Before(deadline) {
			return fmt.Errorf("%w: %s", shack.ErrRejected, complaint)
		}
		if err := task.Sleep(ctx, confirmInterval); err != nil {
			return err
		}
	}
}

// follow waits for the device to take a band from its radio.
func (c *client) follow(ctx context.Context, band shack.Band, shown func() bool) error {
	switch {
	case c.session.Load() == nil:
		return shack.ErrNotConnected
	case band == shack.NoBand || shown():
		return nil
	}
	return c.await(ctx, followWithin, shown, fmt.Sprintf("the %s has not gone to %v; is it paired with this radio?", c.model, band))
}

// idle fails if the device shows a transmission just now.
func (c *client) idle(ctx context.Context) error {
	if err := c.tell(ctx, "status"); err != nil || !c.mirror.keyed() {
		return err
	}
	return shack.ErrTransmitting
}

// save takes a link that ends after the command for the reboot. A PGXL always
// reboots, so its link is not used again.
func (c *client) save(ctx context.Context) error {
	s := c.session.Load()
	if s == nil {
		return shack.ErrNotConnected
	}
	if err := c.idle(ctx); err != nil {
		return err
	}
	if _, err := s.ask(ctx, "save"); err != nil && !errors.Is(err, errUnanswered) {
		return err
	}
	if c.model == PowerGeniusXL {
		select {
		case <-s.conn.Done():
		case <-time.After(c.cfg.Timeout):
			s.conn.Fail(errors.New("rebooting"))
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}
