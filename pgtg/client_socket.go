package pgtg

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

// socket is the client's connection to one endpoint.
type socket struct {
	ws   *websocket.Conn
	life context.Context // of the session; its cause says why it ended
	fail context.CancelCauseFunc
	log  *slog.Logger

	// turn is held from a request to its answer, even if the caller gives up, so
	// that a late answer is never taken for the next one.
	turn    chan struct{}
	pending atomic.Pointer[question]
}

type question struct {
	request Message
	answer  chan Message
	timer   *time.Timer
}

// answeredBy matches loosely, as only one request is open at a time.
func (q *question) answeredBy(m Message) bool {
	same := func(a, b string) bool { return strings.EqualFold(strings.TrimSpace(a), strings.TrimSpace(b)) }
	switch m := m.(type) {
	case Response:
		request, ok := q.request.(Command)
		return ok && (same(m.Command, request.Command) || m.State == UnknownCommand || m.State == EmptyCommand)
	case DeviceCommandResponse:
		_, ok := q.request.(DeviceCommand)
		return ok
	}
	return false
}

// lose ends the session, unless it has ended already, and returns the cause.
func (k *socket) lose(cause error) error {
	k.fail(fmt.Errorf("%w: %w", shack.ErrNotConnected, cause))
	return context.Cause(k.life)
}

func (k *socket) read(receive func(Message)) error {
	defer func() { _ = k.ws.CloseNow() }() // it may be closed already
	defer k.fail(shack.ErrNotConnected)    // after a panic
	for {
		_, data, err := k.ws.Read(k.life)
		if err != nil {
			return k.lose(err)
		}
		k.trace("rx", data)
		m, err := Decode(data)
		if err != nil {
			k.log.Debug("skipped a message", "error", err)
			continue
		}
		receive(m)
		if q := k.pending.Load(); q != nil && q.answeredBy(m) {
			k.pending.Store(nil)
			q.timer.Stop()
			q.answer <- m
			<-k.turn
		}
	}
}

func (k *socket) keepAlive(ctx context.Context) error {
	for task.Sleep(ctx, pingInterval) == nil {
		ping, cancel := context.WithTimeout(ctx, replyTimeout)
		err := k.ws.Ping(ping)
		cancel()
		if err != nil {
			return k.lose(fmt.Errorf("%w to a ping", shack.ErrTimeout))
		}
	}
	return nil
}

// ask sends request and returns its answer.
func (k *socket) ask(ctx context.Context, request Message, timeout time.Duration) (Message, error) {
	data, err := Encode(request)
	switch {
	case err != nil:
		return nil, err
	case len(data) > maxRequestBytes:
		return nil, fmt.Errorf("%w: the command is longer than %d bytes", shack.ErrInvalid, maxRequestBytes)
	case ctx.Err() != nil:
		return nil, ctx.Err()
	}
	select {
	case k.turn <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-k.life.Done():
		return nil, k.lost()
	}
	q := &question{request: request, answer: make(chan Message, 1)}
	q.timer = time.AfterFunc(timeout, func() { _ = k.lose(fmt.Errorf("%w for %v", shack.ErrTimeout, timeout)) })
	k.pending.Store(q)
	k.trace("tx", data)
	if err := k.ws.Write(k.life, websocket.MessageText, data); err != nil {
		_ = k.lose(err) // reported below
	}
	select {
	case m := <-q.answer:
		return m, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-k.life.Done():
		q.timer.Stop()
		return nil, k.lost()
	}
}

// lost is the error of a command on an ended session.
func (k *socket) lost() error {
	if cause := context.Cause(k.life); errors.Is(cause, shack.ErrNotConnected) {
		return cause
	}
	return shack.ErrNotConnected
}

func (k *socket) trace(direction string, data []byte) {
	if k.log.Enabled(k.life, slog.LevelDebug) {
		k.log.Debug(direction, "message", string(data))
	}
}
