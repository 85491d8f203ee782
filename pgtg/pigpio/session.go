package pigpio

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/task"
)

const (
	// An output is switched on for deadManSeconds and renewed well before that.
	// The value 1 would mean on for ever.
	deadManSeconds = 15
	renewAfter     = 5 * time.Second
	pollInterval   = 500 * time.Millisecond
	goodbyeTimeout = 500 * time.Millisecond
	maxLine        = 4096
)

type request struct {
	Cmd    string `json:"cmd"`
	Output string `json:"output,omitempty"`
	Value  *int   `json:"value,omitempty"`
}

type reply struct {
	Status  string         `json:"status"`
	Message string         `json:"message"`
	Output  string         `json:"output"`
	Value   int            `json:"value"`
	Outputs map[string]int `json:"outputs"`
}

// answers matches on content, since the notice of an expired timer can come at
// any time and looks like a reply.
func (r reply) answers(q request) bool {
	if q.Value == nil {
		return r.Outputs != nil
	}
	return r.Output == q.Output && r.Value == *q.Value
}

// claim is an output that we asked to be on and have not seen off since.
type claim struct {
	session *session  // renews it; nil once it is to go off
	renewed time.Time // when the service last restarted its timer
}

// session is one connection.
type session struct {
	*Client
	conn    *link.Conn
	replies chan reply
}

func (c *Client) serve(ctx context.Context, up func()) error {
	stream, err := c.cfg.Open(ctx, c.addr)
	if err != nil {
		return err
	}
	conn := link.NewConn(stream, pollInterval+c.cfg.Timeout, c.cfg.Logger)
	s := &session{Client: c, conn: conn, replies: make(chan reply, 32)}
	return conn.Serve(ctx, s.read, func(ctx context.Context) error {
		defer s.goodbye(ctx)
		poll := func() error { return s.inTurn(ctx, func() error { return s.poll(ctx) }) }
		if err := poll(); err != nil {
			return err
		}
		c.session.Store(s)
		c.hub.Update(func(state *State) { state.Link = shack.Link{At: time.Now(), Connected: true} })
		up()
		return task.Every(ctx, pollInterval, poll)
	})
}

func (s *session) read() error {
	lines := link.NewFrames(s.conn, "\n", maxLine)
	for {
		line, err := lines.Next()
		if err != nil {
			return err
		}
		var r reply
		if json.Unmarshal(line, &r) != nil || r.Status == "" {
			continue
		}
		s.conn.Heard()
		s.merge(r)
		select {
		case s.replies <- r:
		default: // nobody is asking
		}
	}
}

func (s *session) merge(r reply) {
	s.hub.UpdateIf(func(state *State) bool {
		outputs := map[string]bool{}
		maps.Copy(outputs, state.Outputs)
		for name, value := range r.Outputs {
			outputs[name] = value != 0
		}
		if _, known := outputs[r.Output]; known {
			outputs[r.Output] = r.Value != 0
		}
		changed := !maps.Equal(outputs, state.Outputs)
		state.At, state.Outputs = time.Now(), outputs
		return changed
	})
}

// inTurn runs f as the only command in flight, so a renewal cannot pass an unkey.
func (s *session) inTurn(ctx context.Context, f func() error) error {
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
		return f()
	case <-ctx.Done():
		return ctx.Err()
	}
}

// poll renews our outputs, releases those that are left over, and reads all.
func (s *session) poll(ctx context.Context) error {
	for name, claim := range s.claimed {
		// One that dropped stays off: renewing it would key under RF.
		keep := claim.session == s && s.State().Outputs[name]
		if keep && time.Since(claim.renewed) < renewAfter {
			continue
		}
		if err := s.set(ctx, name, keep); err != nil && !errors.Is(err, shack.ErrRejected) {
			return err
		}
	}
	return s.exchange(ctx, request{Cmd: "read"})
}

func (s *session) goodbye(ctx context.Context) {
	s.session.Store(nil)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), goodbyeTimeout)
	defer cancel()
	err := s.inTurn(ctx, func() (err error) {
		for name := range s.claimed {
			err = errors.Join(err, s.set(ctx, name, false))
		}
		return err
	})
	if err != nil {
		s.cfg.Logger.Warn("a relay may be on until its timer runs out", "error", err)
	}
}

func (s *session) set(ctx context.Context, name string, on bool) error {
	value := 0
	if on {
		if err := ctx.Err(); err != nil {
			return err
		}
		value = deadManSeconds
	}
	s.claimed[name] = &claim{}
	err := s.exchange(ctx, request{Cmd: "set", Output: name, Value: &value})
	switch {
	case err == nil && on:
		s.claimed[name] = &claim{session: s, renewed: time.Now()}
	case err == nil, errors.Is(err, shack.ErrRejected) && !s.State().Outputs[name]:
		delete(s.claimed, name)
	}
	return err
}

func (s *session) exchange(ctx context.Context, q request) error {
	for len(s.replies) > 0 {
		<-s.replies
	}
	line, err := json.Marshal(q)
	if err != nil {
		return err
	}
	// One write: an unfinished line stalls the service, timers included.
	if _, err := s.conn.Write(append(line, '\n')); err != nil {
		return err
	}
	timeout := time.After(s.cfg.Timeout)
	for {
		select {
		case r := <-s.replies:
			if r.Status != "ok" {
				return fmt.Errorf("%w: %s", shack.ErrRejected, r.Message)
			}
			if r.answers(q) {
				return nil
			}
		case <-timeout:
			s.conn.Fail(shack.ErrTimeout)
			return s.conn.Err()
		case <-s.conn.Done():
			return s.conn.Err()
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
