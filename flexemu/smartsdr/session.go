package smartsdr

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/task"
)

const (
	pingInterval = time.Second
	// goodbyeTimeout is how long a silent radio may hold up our leaving.
	goodbyeTimeout = 400 * time.Millisecond
)

// session is one connection.
type session struct {
	client  *Client
	stream  io.ReadWriteCloser
	conn    *link.Conn
	life    context.Context // ends when the link fails or we start to leave
	greeted chan struct{}   // closed once the handle is known

	// The holder of turn may write. It is a lock that a fake clock can run past,
	// and carries the buffer for the line.
	turn chan []byte
	seq  uint32

	interlock interlockCommands // set before the session is shared
	readySeq  atomic.Uint32     // of the latest SetReady
	known     map[string]string // interlock lines seen before; the reader's own

	// slicesStale asks for the slices to be read again, since a radio does not
	// tell a client of the changes that it made itself.
	slicesStale atomic.Bool

	mu      sync.Mutex // never held across I/O
	radio   mirror
	waiting map[uint32]chan Line
}

func (c *Client) newSession(ctx context.Context, stream io.ReadWriteCloser) *session {
	s := &session{
		client:  c,
		stream:  stream,
		conn:    link.NewConn(stream, c.cfg.Timeout+pingInterval, c.cfg.Logger),
		life:    ctx,
		greeted: make(chan struct{}),
		turn:    make(chan []byte, 1),
		known:   map[string]string{},
		radio:   mirror{meterIDs: map[string]uint16{}},
		waiting: map[uint32]chan Line{},
	}
	s.turn <- nil
	return s
}

func (c *Client) serve(ctx context.Context, up func()) error {
	addr, serial := c.addr, ""
	if addr == "" {
		radio, err := c.find(ctx)
		if err != nil {
			return err
		}
		addr, serial = radio.Addr().String(), radio.Serial
	}
	stream, err := c.cfg.Open(ctx, addr)
	if err != nil {
		return err
	}
	life, end := context.WithCancel(ctx)
	defer end()
	s := c.newSession(life, stream)
	// The limit runs from the end of ctx, since a write may be stuck just then.
	defer context.AfterFunc(ctx, s.hangUpSoon)()
	return s.conn.Serve(ctx, s.read, func(ctx context.Context) error {
		defer s.goodbye(end)
		if err := s.setUp(ctx); err != nil {
			return err
		}
		c.serial = cmp.Or(serial, c.serial)
		c.session.Store(s)
		s.update(func(m *mirror) bool {
			m.Connected = true
			return true
		})
		up()
		return task.Every(ctx, pingInterval, func() error { return s.ping(ctx) })
	})
}

// setUp fills the state. A radio sends what a command causes before its reply.
func (s *session) setUp(ctx context.Context) error {
	select {
	case <-s.greeted:
	case <-ctx.Done():
		return ctx.Err()
	}
	// What we keyed on a link that was lost may still be on.
	if err := s.await(ctx, s.releaseAll(ctx)); err != nil && !errors.Is(err, shack.ErrRejected) {
		return err
	}
	info, err := s.optional(ctx, "info")
	if err != nil {
		return err
	}
	s.update(func(m *mirror) bool {
		m.mergeInfo(ParseInfo(info))
		return true
	})
	for _, text := range [...]string{"sub tx all", "sub amplifier all", "sub radio all"} {
		if _, err := s.optional(ctx, text); err != nil {
			return err
		}
	}
	// The slices come last, so that they overrule an old "transmit freq=".
	if _, err := s.command(ctx, "sub slice all"); err != nil {
		return err
	}
	if err := s.createInterlock(ctx); err != nil {
		return err
	}
	_, err = s.optional(ctx, "keepalive enable")
	return err
}

// optional is command for what a radio may refuse without harm.
func (s *session) optional(ctx context.Context, text string) (string, error) {
	body, err := s.command(ctx, text)
	if errors.Is(err, shack.ErrRejected) {
		s.client.cfg.Logger.Debug("going on without", "error", err)
		return "", nil
	}
	return body, err
}

// ping does not wait: the link's own timer judges the replies.
func (s *session) ping(ctx context.Context) error {
	if s.slicesStale.Swap(false) {
		if err := s.send(ctx, "sub slice all", nil); err != nil {
			return err
		}
	}
	return s.send(ctx, "ping", nil)
}

// goodbye unkeys before it gives up the interlock. It sends everything before
// it waits, since a radio whose replies are lost may still hear us.
func (s *session) goodbye(endLife func()) {
	s.client.session.Store(nil)
	endLife()
	ctx, cancel := context.WithTimeout(context.Background(), goodbyeTimeout)
	defer cancel()
	// A start that has the turn now is counted once we have had it; a later one is refused.
	_ = s.inTurn(ctx, func(buf []byte) ([]byte, error) { return buf, nil })
	stops := s.releaseAll(ctx)
	var removal []*call
	if s.interlock.remove != "" {
		removal = append(removal, s.start(ctx, s.interlock.remove, nil))
	}
	if err := s.await(ctx, stops); err != nil {
		s.client.cfg.Logger.Warn("the radio may still be transmitting", "error", err)
	}
	_ = s.await(ctx, removal) // closing the link is all that is left to do
}

func (s *session) hangUpSoon() {
	select {
	case <-time.After(goodbyeTimeout):
		s.conn.Fail(shack.ErrClosed)
	case <-s.conn.Done():
	}
}

// during runs f with a context that also ends with the session.
func (s *session) during(ctx context.Context, f func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(s.life, cancel)()
	err := f(ctx)
	if ctx.Err() != nil || s.life.Err() != nil || s.conn.Err() != nil || s.client.session.Load() != s {
		return nil
	}
	return err
}

// present returns the session, or says that there is none.
func (c *Client) present() (*session, error) {
	if s := c.session.Load(); s != nil {
		return s, nil
	}
	return nil, fmt.Errorf("radio: %w", shack.ErrNotConnected)
}
