package pgtg

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

const (
	// replyTimeout bounds what a server answers at once: a handshake, a ping and
	// its greeting.
	replyTimeout = 5 * time.Second
	// Silence is no sign of a dead link, since most messages come only on change.
	pingInterval = 5 * time.Second
)

// session is one link: three sockets that end together.
type session struct {
	*Client
	command, data, device *socket
	mirror                *watch.Hub[mirror]
}

// mirror is the state of a session, which is published once it is complete.
type mirror struct {
	State
	hasMeters, hasDevices bool
}

func (c *Client) serve(ctx context.Context, up func()) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	s := &session{Client: c, mirror: watch.NewHub(mirror{}, nil)}
	group := task.NewGroup(ctx)
	defer c.session.Store(nil)
	if err := task.Do(func() error { return s.start(ctx, fail, group) }); err != nil {
		fail(err)
	} else {
		c.session.Store(s)
		s.update(func(m *mirror) { m.Connected = true })
		up()
	}
	if err := group.Wait(); errors.Is(err, task.ErrPanic) {
		return err
	}
	return context.Cause(ctx)
}

// start opens the sockets and waits for what each tells a new client.
func (s *session) start(ctx context.Context, fail context.CancelCauseFunc, group *task.Group) (err error) {
	open := func(path string) (*socket, error) {
		ws, err := dialSocket(ctx, s.addr, path, s.cfg)
		if err != nil {
			return nil, err
		}
		k := &socket{ws: ws, life: ctx, fail: fail, log: s.cfg.Logger, turn: make(chan struct{}, 1)}
		group.Go(func(context.Context) error { return k.read(s.receive) })
		group.Go(k.keepAlive)
		return k, nil
	}
	if s.command, err = open(CommandPath); err != nil {
		return err
	}
	if _, err = s.command.ask(ctx, Command{Command: RequestStatus}, replyTimeout); err != nil {
		return err
	}
	if s.data, err = open(DataPath); err != nil {
		return err
	}
	if s.device, err = open(DevicePath); err != nil {
		return err
	}
	greeting, cancel := context.WithTimeout(ctx, replyTimeout)
	defer cancel()
	if _, err = watch.Until(s.mirror.Watch(greeting), func(m mirror) bool { return m.hasMeters && m.hasDevices }); err != nil {
		return fmt.Errorf("%w: the server sent no meterConfig or no deviceData", shack.ErrTimeout)
	}
	return nil
}

func (s *session) receive(message Message) {
	s.update(func(m *mirror) {
		m.merge(message)
		switch message.(type) {
		case MeterConfig:
			m.hasMeters = true
		case DeviceData:
			m.hasDevices = true
		}
	})
	s.messages.Set(message)
}

func (s *session) update(change func(m *mirror)) {
	s.mirror.Update(func(m *mirror) {
		change(m)
		if m.Connected {
			s.hub.Set(m.State)
		}
	})
}
