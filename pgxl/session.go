package pgxl

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
)

// pollInterval is the pace at which a PGXL has new readings.
const pollInterval = 100 * time.Millisecond

// errUnanswered marks a command that was sent before the link failed.
var errUnanswered = errors.New("sent, but not answered")

var secret = regexp.MustCompile(`(code=|\bauth )\S+`)

func masked(text string) string { return secret.ReplaceAllString(text, "$1***") }

// session is one connection. It has one command in flight, since a PGXL may hang
// up on a second.
type session struct {
	conn     *link.Conn
	timeout  time.Duration
	log      *slog.Logger
	greeting chan Line
	turn     chan struct{} // held from a command until its answer, even if its caller has left

	mu      sync.Mutex
	seq     uint32
	pending *request
}

type request struct {
	seq    uint32
	isAuth bool
	answer chan Line
	late   *time.Timer
}

// read hands every status and alert to hear, before the command that asked for it returns.
func (s *session) read(hear func(Line)) error {
	frames := link.NewFrames(s.conn, "\r\n", MaxLine)
	for {
		frame, err := frames.Next()
		if err != nil {
			return err
		}
		line, err := ParseLine(string(frame))
		if err != nil {
			continue
		}
		s.trace("rx", line)
		switch line.Kind {
		case KindGreeting:
			select {
			case s.greeting <- line:
			default:
			}
		case KindAlert:
			hear(line)
		case KindReply, KindStatus:
			if _, isStatus := line.Field("state"); line.Code == CodeOK && (isStatus || line.Kind == KindStatus) {
				hear(line)
			}
			s.settle(line)
		}
	}
}

// settle ends the command that line answers. A TGXL answers "auth" as number 0.
func (s *session) settle(line Line) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r := s.pending; r != nil && (line.Seq == r.seq || r.isAuth && line.Kind == KindReply) {
		s.pending = nil
		r.late.Stop()
		r.answer <- line
		<-s.turn
	}
}

func (s *session) trace(direction string, line Line) {
	if s.log.Enabled(context.Background(), slog.LevelDebug) {
		s.log.Debug(direction, "line", masked(line.String()))
	}
}

// ask sends a command and returns its answer.
func (s *session) ask(ctx context.Context, text string) (Line, error) {
	if err := ctx.Err(); err != nil {
		return Line{}, err
	}
	select {
	case s.turn <- struct{}{}:
	case <-ctx.Done():
		return Line{}, ctx.Err()
	case <-s.conn.Done():
		return Line{}, s.conn.Err()
	}
	r := s.begin(text)
	command := Line{Kind: KindCommand, Seq: r.seq, Body: text}
	s.trace("tx", command)
	if _, err := s.conn.Write([]byte(command.String() + "\n")); err != nil {
		r.late.Stop()
		return Line{}, err
	}
	var answer Line
	select {
	case answer = <-r.answer:
	case <-ctx.Done():
		return Line{}, ctx.Err()
	case <-s.conn.Done():
		r.late.Stop()
		if len(r.answer) == 0 {
			return Line{}, fmt.Errorf("%q was %w: %w", masked(text), errUnanswered, s.conn.Err())
		}
		answer = <-r.answer
	}
	if answer.Code != CodeOK {
		return Line{}, &Error{Command: masked(text), Code: answer.Code}
	}
	return answer, nil
}

func (s *session) begin(text string) *request {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.seq = s.seq%255 + 1
	s.pending = &request{
		seq: s.seq, isAuth: strings.HasPrefix(text, "auth "), answer: make(chan Line, 1),
		late: time.AfterFunc(s.timeout, func() { s.conn.Fail(shack.ErrTimeout) }),
	}
	return s.pending
}

// logIn awaits the greeting, and gives the access code if that asks for it.
func (s *session) logIn(ctx context.Context, model Model, code string) error {
	select {
	case greeting := <-s.greeting:
		if !slices.Contains(greeting.Words(), "AUTH") {
			return nil
		}
	case <-time.After(s.timeout):
		return fmt.Errorf("%w: no greeting", shack.ErrTimeout)
	case <-ctx.Done():
		return ctx.Err()
	}
	refusal := func(why string) error { return fmt.Errorf("%w: %w: %s", shack.ErrRejected, ErrUnauthorized, why) }
	if code == "" {
		return refusal("the device asks for its access code")
	}
	if strings.ContainsAny(code, " \t\r\n|") {
		return fmt.Errorf("%w: an access code has no spaces or bars", shack.ErrInvalid)
	}
	command, success := "auth code="+code, "Authorized"
	if model == TunerGeniusXL {
		command, success = "auth "+code, "OK"
	}
	answer, err := s.ask(ctx, command)
	if err != nil && !errors.Is(err, shack.ErrRejected) {
		return fmt.Errorf("after the access code, which may be wrong: %w", err)
	}
	if !slices.Contains(answer.Words(), success) {
		return refusal("the access code is wrong")
	}
	return nil
}
