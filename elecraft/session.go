package elecraft

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/task"
)

const (
	// replyWait is how long a GET holds up the next. A later reply still counts.
	replyWait = 250 * time.Millisecond
	// silenceLimit is how long a device may leave everything unanswered.
	silenceLimit = 2300 * time.Millisecond
)

var errMissed = fmt.Errorf("%w to a query", shack.ErrTimeout)

// session is a stretch of time in which one device answers on one link. It
// judges life itself, because silence must not close a serial port: opening it
// again would pulse RTS and DTR.
type session struct {
	conn *link.Conn
	life context.Context
	dead *time.Timer

	writing chan struct{} // held for one write
	doubts  chan func()   // for the poller; see core.doubt

	ready      atomic.Bool  // identified and read: commands may be sent
	filling    atomic.Bool  // the state is incomplete, so watchers are not told
	followed   atomic.Int64 // see core.follow
	tuneAsked  atomic.Bool  // a tune may be under way that the state does not show
	tunesEnded atomic.Int64

	// turn is held for one exchange, never for a whole confirmation.
	turn       chan struct{}
	timer      *time.Timer
	buf        []byte
	quietUntil time.Time
	answered   task.Signal

	mu          sync.Mutex
	awaited     string
	misses      map[string]int     // by name, since the last reply
	strays      map[string]int     // replies still due to exchanges that were called off
	unconfirmed map[string]setting // the last SET, unless it has been read back
	facts       facts
	queries     []*query
}

// facts are what a session has heard besides the state.
type facts struct {
	model  string
	supply supply
	memory string // the last ^DF text
	junk   string // the last frame that was not understood
}

func newSession(ctx context.Context, conn *link.Conn) (_ *session, end func()) {
	life, cancel := context.WithCancelCause(ctx)
	s := &session{
		conn: conn, life: life, turn: make(chan struct{}, 1), timer: time.NewTimer(time.Hour),
		writing: make(chan struct{}, 1), doubts: make(chan func(), 4), answered: task.NewSignal(),
		misses: map[string]int{}, strays: map[string]int{}, unconfirmed: map[string]setting{},
	}
	s.filling.Store(true)
	s.dead = time.AfterFunc(silenceLimit, func() { cancel(s.silence()) })
	return s, func() {
		s.dead.Stop()
		cancel(nil)
	}
}

func (s *session) silence() error {
	if junk := s.known().junk; junk != "" {
		return fmt.Errorf("%w but %q: check the port and the baud rate", shack.ErrTimeout, junk)
	}
	return fmt.Errorf("%w for %v", shack.ErrTimeout, silenceLimit)
}

// lost says why the session has ended.
func (s *session) lost() error {
	if cause := context.Cause(s.life); errors.Is(cause, shack.ErrTimeout) {
		return fmt.Errorf("%w: %w", shack.ErrNotConnected, cause)
	}
	if err := s.conn.Err(); err != nil {
		return err
	}
	return shack.ErrNotConnected
}

func (s *session) known() facts {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.facts
}

// heard takes a reply to the GET of that name, asked for or not.
func (s *session) heard(name string, v value) {
	s.dead.Reset(silenceLimit)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.facts.junk = ""
	switch name {
	case "I":
		s.facts.model = identities[v.n]
	case "^ON":
		s.facts.supply = supply(v.n)
	case "^DF":
		v.copyTo(&s.facts.memory)
	case "^FT", "FT":
		s.tunesEnded.Add(1)
		s.tuneAsked.Store(false)
	}
	if s.strays[name] > 0 { // it tells of the time before the present exchange
		s.strays[name]--
		return
	}
	delete(s.misses, name)
	if name == s.awaited {
		clear(s.strays) // replies keep their order, so these are lost
		s.answered.Raise()
	}
}

// abandon keeps the reply to an exchange, if it is still due, from ending the next.
func (s *session) abandon(name string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.misses[name] > 0 {
		s.misses[name]--
		s.strays[name]++
	}
}

func (s *session) heardJunk(frame []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.facts.junk = string(frame[:min(len(frame), 24)])
}

func (s *session) missed(name string) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.misses[name]
}

// setting is a SET on its way.
type setting struct {
	text  string
	began time.Time
}

// noteSet records a SET, and reports whether a different one may yet take effect.
func (s *session) noteSet(name string, set setting) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	earlier := s.unconfirmed[name]
	s.unconfirmed[name] = set
	return set.text != earlier.text && set.began.Sub(earlier.began) < doubtTime
}

// confirmSet forgets that SET, unless there has been another since.
func (s *session) confirmSet(name string, set setting) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.unconfirmed[name] == set {
		delete(s.unconfirmed, name)
	}
}

// inTurn runs f as the only exchange in flight.
func (s *session) inTurn(ctx context.Context, f func() error) error {
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return ctx.Err()
	case <-s.life.Done():
		return s.lost()
	}
	if quiet := time.Until(s.quietUntil); quiet > 0 {
		if err := task.Sleep(ctx, quiet); err != nil {
			return err
		}
	}
	return f()
}

// write sends nothing once ctx or the session has ended, even if that happens
// while another write is ahead of it.
func (s *session) write(ctx context.Context, p []byte) error {
	select {
	case s.writing <- struct{}{}:
		defer func() { <-s.writing }()
	case <-ctx.Done():
	}
	if s.life.Err() != nil {
		return s.lost()
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	_, err := s.conn.Write(p)
	return err
}

// ask sends the GET of that name and waits for its reply.
func (s *session) ask(ctx context.Context, name string) error {
	return s.inTurn(ctx, func() error { return s.exchange(ctx, "", name, name, replyWait) })
}

// exchange sends set, which may be empty, with the GET get behind it, and waits
// for the reply of that name. The caller holds the turn.
func (s *session) exchange(ctx context.Context, set, get, name string, wait time.Duration) error {
	s.mu.Lock()
	s.awaited = name
	s.misses[name]++
	select {
	case <-s.answered:
	default:
	}
	s.mu.Unlock()

	if get == "^SP" {
		get = "^sp" // in upper case its P would start a KPA500 that has just gone off
	}
	s.buf = append(append(append(s.buf[:0], set...), get...), ';')
	if err := s.write(ctx, s.buf); err != nil {
		return err
	}
	s.timer.Reset(wait)
	defer s.timer.Stop()
	select {
	case <-s.answered:
		return nil
	case <-s.timer.C:
		return errMissed
	case <-s.life.Done():
		return s.lost()
	case <-ctx.Done():
		s.abandon(name)
		return ctx.Err()
	}
}

// unlessMissed drops the error of a query that merely went unanswered.
func unlessMissed(err error) error {
	if errors.Is(err, errMissed) {
		return nil
	}
	return err
}
