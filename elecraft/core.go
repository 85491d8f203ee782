package elecraft

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/serialport"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// retryPause lies between two tries on a serial port that is kept open.
const retryPause = 500 * time.Millisecond

// snapshot is a device's state, which embeds [Status].
type snapshot interface {
	comparable
	shared() Status
}

func (s Status) shared() Status { return s }

// model is what sets one kind of device, whose state is S, apart.
type model[S snapshot] struct {
	name   string
	prefix string
	port   int
	rules  []rule[S]
	status func(*S) *Status
	edge   func(a, b S) bool

	details  []string // read once
	vital    []string // the state is not filled without them
	busy     func(S) bool
	schedule func(state S, busy bool) *schedule

	amplifier  bool // it answers little but ^ON when off
	bootLoader bool // when off, it takes single letters as commands
	buffered   bool // it takes a SET while a GET is in flight
	guarded    bool // it ignores a SET that would move a relay under RF
}

// keyer follows the session on behalf of a software key.
type keyer interface {
	attach(ctx context.Context, s *session) error // the device is on and identified
	tend()                                        // after each round of polls
	switchedOff()
	detach(s *session)
}

// core is a client for any model.
type core[S snapshot] struct {
	*model[S]
	addr    string
	cfg     Config
	hub     *watch.Hub[S]
	loop    *link.Loop
	keyer   keyer                      // nil if there is none
	observe func(name string, v value) // sees every reply; may be nil
	dialled bool                       // one link only
	hurry   task.Signal
	session atomic.Pointer[session] // nil while no link is open
}

func newCore[S snapshot](m *model[S], addr string, cfg Config) *core[S] {
	cfg.Timeout = cmp.Or(cfg.Timeout, 1500*time.Millisecond)
	cfg.Logger = logs.OrSilent(cfg.Logger)
	if cfg.Open == nil {
		cfg.Open = serialport.Opener(cmp.Or(cfg.Baud, 38400), m.port)
	}
	var zero S
	c := &core[S]{model: m, addr: addr, cfg: cfg, hub: watch.NewHub(zero, m.edge), hurry: task.NewSignal()}
	c.loop = link.NewLoop(c.serve, func(cause error) { c.down(cause) }, cfg.Logger)
	return c
}

func (c *core[S]) dial(ctx context.Context) error {
	c.dialled = true
	if err := c.loop.Dial(ctx); err != nil {
		return fmt.Errorf("%s at %s: %w", c.name, c.addr, err)
	}
	return nil
}

func (c *core[S]) close() error {
	c.loop.Close()
	c.hub.Close()
	return nil
}

func (c *core[S]) serve(ctx context.Context, up func()) error {
	stream, err := c.cfg.Open(ctx, c.addr)
	if err != nil {
		return err
	}
	conn := link.NewConn(stream, 0, c.cfg.Logger)
	return conn.Serve(ctx, func() error { return c.read(conn) }, func(ctx context.Context) error {
		for {
			err := c.attend(ctx, conn, up)
			if ctx.Err() != nil || conn.Err() != nil || c.dialled || !link.IsSerial(c.addr) {
				return err
			}
			if c.down(err) {
				c.cfg.Logger.Warn("no link; keeping the port open", "error", err)
			}
			if err := task.Sleep(ctx, retryPause); err != nil {
				return err
			}
		}
	})
}

// attend runs one session.
func (c *core[S]) attend(ctx context.Context, conn *link.Conn, up func()) error {
	s, end := newSession(ctx, conn)
	c.session.Store(s)
	defer func() {
		s.ready.Store(false)
		if c.keyer != nil {
			c.keyer.detach(s)
		}
		c.session.Store(nil)
		end()
	}()
	err := c.start(s.life, s)
	if err == nil {
		up()
		err = c.poll(s.life, s)
	}
	if s.life.Err() != nil {
		return s.lost()
	}
	return err
}

func (c *core[S]) read(conn *link.Conn) error {
	frames := link.NewFrames(conn, ";", maxFrame)
	for {
		frame, err := frames.Next()
		if err != nil {
			return err
		}
		if s := c.session.Load(); s != nil {
			c.take(s, frame)
		}
	}
}

// take puts a frame into the state before it wakes whoever waits for it.
func (c *core[S]) take(s *session, frame []byte) {
	r, v := decode(c.rules, frame)
	if r == nil {
		s.overhear("", "", frame)
		s.heardJunk(frame)
		return
	}
	switch {
	case r.apply != nil:
		c.update(!s.filling.Load(), func(state *S) { r.apply(state, v) })
	case r.name == "^ON" && supply(v.n) != supplyOn && c.amplifier:
		c.switchedOff(s)
	}
	if c.observe != nil {
		c.observe(r.name, v)
	}
	s.overhear(cmp.Or(r.answers, r.name), r.name, frame)
	s.heard(cmp.Or(r.answers, r.name), v)
}

// update changes the state, and wakes watchers if tell is set and it differs.
func (c *core[S]) update(tell bool, change func(*S)) {
	c.hub.UpdateIf(func(state *S) bool {
		before := *state
		change(state)
		if *state == before {
			return false
		}
		c.status(state).At = time.Now()
		if c.busy(*state) && !c.busy(before) {
			c.hurry.Raise()
		}
		return tell
	})
}

// down publishes the loss of the link, and reports whether it is news.
func (c *core[S]) down(cause error) (news bool) {
	// The wrapper also makes any error comparable.
	cause = fmt.Errorf("%s at %s: %w", c.name, c.addr, cause)
	c.hub.UpdateIf(func(state *S) bool {
		before := c.status(state).Link
		news = before.Err == nil || before.Err.Error() != cause.Error()
		if news {
			before = shack.Link{At: time.Now(), Err: cause}
		}
		*state = *new(S)
		c.status(state).Link = before
		return news
	})
	return news
}

func (c *core[S]) present() Status { return c.hub.Get().shared() }

// views turns a watch of the state into a watch of the changes to a view of it.
func views[S any, V comparable](states iter.Seq2[S, error], view func(S) V, linkOf func(*V) *shack.Link) iter.Seq2[V, error] {
	return func(yield func(V, error) bool) {
		var last, next V
		first := true
		for state, err := range states {
			next = view(state)
			linkOf(&last).At = linkOf(&next).At
			if (first || err != nil || next != last) && !yield(next, err) {
				return
			}
			first, last = false, next
		}
	}
}

func amplifierLink(s *shack.AmplifierState) *shack.Link { return &s.Link }
func tunerLink(s *shack.TunerState) *shack.Link         { return &s.Link }
func switchLink(s *shack.SwitchState) *shack.Link       { return &s.Link }

var errOff = fmt.Errorf("%w: it is switched off", shack.ErrRejected)

func isLost(err error) bool { return errors.Is(err, shack.ErrNotConnected) }
