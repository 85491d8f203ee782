package tci

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

const (
	// A quiet server is asked every probePeriod, and given up after silence.
	probePeriod = time.Second
	silence     = 4 * time.Second
	// readyTimeout bounds the greeting.
	readyTimeout = 5 * time.Second
	// What "ready" has overtaken gets fillRounds of fillPause, which is longer
	// than the 100 ms in which Thetis merges the answers about its VFOs.
	fillRounds = 4
	fillPause  = 150 * time.Millisecond
	// farewell bounds each of the last unkey and the closing handshake.
	farewell = 400 * time.Millisecond
)

// probe is a read that every server answers. A ping will not do, as the pong of
// Thetis does not match it.
var probe = Message{Command: CmdMode, Query: true}

// session is one link.
type session struct {
	client   *Client
	conn     *link.Conn
	ws       *websocket.Conn
	log      *slog.Logger
	flushLog func()
	heard    atomic.Bool     // since the last probe was due
	news     *watch.Hub[int] // changes after each text message

	turns   turns // whose writes alone use leaving and streams
	leaving bool
	streams map[topic]int // how many readers each stream has

	mu        sync.Mutex
	mirror    *mirror
	answers   map[topic]int // how many messages each topic has had
	connected bool
	settler   settler
	messages  taps[Message]
	blocks    taps[[]byte]
}

func newSession(c *Client, conn *link.Conn, ws *websocket.Conn) *session {
	s := &session{
		client: c, conn: conn, ws: ws, news: watch.NewHub(0, nil),
		streams: map[topic]int{}, mirror: newMirror(c.cfg.Receiver), answers: map[topic]int{},
	}
	s.log, s.flushLog = logs.Detach(c.cfg.Logger)
	s.settler = settler{wait: c.cfg.Settle, due: func() { s.locked(s.publish) }}
	return s
}

func (s *session) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

func (s *session) end() {
	s.client.session.Store(nil)
	s.locked(func() {
		s.connected = false
		s.settler.stop()
	})
	s.turns.end()
	s.flushLog()
}

func (s *session) read() error {
	defer s.news.Close()
	err := readMessages(s.ws, s.readText, s.readBlock)
	s.conn.Fail(err)
	return err
}

func (s *session) hear() {
	s.conn.Heard()
	s.heard.Store(true)
}

func (s *session) readText(text string) {
	s.trace("rx", text)
	s.mu.Lock()
	defer s.mu.Unlock()
	for command := range Split(text) {
		m, err := Parse(command)
		if err != nil {
			s.log.Debug("skipped", "error", err)
			continue
		}
		if m.Command.Known() {
			s.hear()
			s.client.debts.observe(&m, s.mirror.latest[m.topic()].On)
			s.mirror.apply(&m)
			s.answers[m.topic()]++
			s.publish()
		}
		s.messages.send(topic{}, func() Message { return m })
	}
	s.news.Set(0)
}

func (s *session) trace(direction, text string) {
	if s.log.Enabled(context.Background(), slog.LevelDebug) {
		s.log.Debug(direction, "text", text)
	}
}

// publish hands the mirror to the watchers. The caller holds mu.
func (s *session) publish() {
	if s.connected {
		state := s.mirror.State
		state.Link = shack.Link{At: time.Now(), Connected: true}
		if !state.Thetis { // which names its transmit frequency outright
			state.TX = s.settler.filter(state.TX)
		}
		s.client.hub.Set(state)
	}
}

// await waits until done, which is called under mu, is true.
func (s *session) await(ctx context.Context, limit time.Duration, done func() bool) error {
	bounded, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	_, err := watch.Until(s.news.Watch(bounded), func(int) (ok bool) {
		s.locked(func() { ok = done() })
		return ok
	})
	switch {
	case err == nil:
		return nil
	case s.conn.Err() != nil:
		return s.conn.Err()
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return shack.ErrTimeout
}

// work brings the link up and keeps asking for signs of life.
func (s *session) work(ctx context.Context, up func()) error {
	defer s.leave(ctx)
	if err := <-s.post(s.client.debts.all()...); err != nil {
		return err
	}
	if err := s.fill(ctx); err != nil {
		return err
	}
	if err := <-s.repay(ctx, s.client.cfg.Timeout, s.client.debts.all()); err != nil {
		s.log.Error("the radio may still be transmitting", "error", err)
	}
	s.client.session.Store(s)
	s.locked(func() {
		s.connected = true
		s.publish()
	})
	up()
	return task.Every(ctx, probePeriod, func() error {
		if s.heard.Swap(false) {
			return nil
		}
		return <-s.post(probe)
	})
}

// fill waits for the greeting, and asks for what it leaves out.
func (s *session) fill(ctx context.Context) error {
	if err := s.await(ctx, readyTimeout, func() bool { return s.mirror.ready }); err != nil {
		return fmt.Errorf("waiting for the TCI server's \"ready\": %w", err)
	}
	for range fillRounds {
		if err := s.await(ctx, fillPause, s.mirror.filled); !errors.Is(err, shack.ErrTimeout) || s.conn.Err() != nil {
			return err
		}
		var reads []Message
		s.locked(func() { reads = s.mirror.missing() })
		if err := <-s.post(reads...); err != nil {
			return err
		}
	}
	return nil // what is still unknown is published as unknown
}

// leave unkeys and says goodbye, if the link still works.
func (s *session) leave(ctx context.Context) {
	<-s.turns.post(func() error { //nolint:errcheck // it fails only once the session has ended
		s.leaving = true
		return nil
	}, nil)
	if err := <-s.repay(context.WithoutCancel(ctx), farewell, s.client.debts.all()); err != nil {
		s.log.Error("the radio may still be transmitting", "error", err)
	}
	if ctx.Err() != nil && s.conn.Err() == nil {
		defer time.AfterFunc(farewell, func() { s.conn.Fail(shack.ErrClosed) }).Stop()
		_ = s.ws.Close(websocket.StatusNormalClosure, "") // a courtesy
	}
}
