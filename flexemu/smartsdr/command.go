package smartsdr

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/shackkit/shack"
)

// maxToast is how many characters of a message are sent.
const maxToast = 200

// Command sends one command, such as "slice tune 0 14.074", and returns the
// body of its reply. A refusal is an [*Error]. What is keyed this way is not
// released for the caller: use [Client.SetPTT] and [Client.SetCarrier]. The
// state shows a new transmit frequency at once, and other changes to a slice
// within about a second.
func (c *Client) Command(ctx context.Context, text string) (string, error) {
	if strings.TrimSpace(text) == "" || len(text) >= MaxLine || strings.ContainsFunc(text, isASCIIControl) {
		return "", fmt.Errorf("%w: command %.60q: want one line of text", shack.ErrInvalid, text)
	}
	s, err := c.present()
	if err != nil {
		return "", err
	}
	if strings.HasPrefix(strings.TrimSpace(text), "slice ") {
		defer s.slicesStale.Store(true)
	}
	return s.command(ctx, text)
}

// isASCIIControl leaves out 0x7F, which stands for a space in a name.
func isASCIIControl(r rune) bool { return r < unicode.MaxASCII && unicode.IsControl(r) }

// Notify shows the first 200 characters of text as a toast in SmartSDR.
func (c *Client) Notify(ctx context.Context, severity shack.Severity, text string) error {
	name := [...]string{"info", "warning", "error"}[min(severity, shack.SeverityError)]
	_, err := c.Command(ctx, fmt.Sprintf(`message severity=%s "%.*s"`, name, maxToast, CleanText(text)))
	return err
}

// call is a command whose reply is awaited.
type call struct {
	text  string
	seq   uint32
	reply chan Line
	err   error  // why it was not sent
	done  func() // if set, is called when the radio has accepted it
}

func (s *session) command(ctx context.Context, text string) (string, error) {
	return s.finish(ctx, s.start(ctx, text, nil))
}

// start sends a command, unless check, which runs in its turn, forbids that.
func (s *session) start(ctx context.Context, text string, check func() error) *call {
	c := &call{text: text, reply: make(chan Line, 1)}
	c.err = s.send(ctx, text, func(seq uint32) error {
		if check != nil {
			if err := check(); err != nil {
				return err
			}
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		c.seq, s.waiting[seq] = seq, c.reply
		return nil
	})
	return c
}

// finish waits for the reply. Giving up abandons only this command.
func (s *session) finish(ctx context.Context, c *call) (string, error) {
	defer func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.waiting, c.seq)
	}()
	err := c.err
	if err == nil {
		select {
		case reply := <-c.reply:
			return c.result(reply)
		case <-time.After(s.client.cfg.Timeout):
			err = shack.ErrTimeout
		case <-s.conn.Done():
			err = s.conn.Err()
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	select {
	case reply := <-c.reply: // it came just before the end
		return c.result(reply)
	default:
		return "", fmt.Errorf("radio command %q: %w", c.text, err)
	}
}

func (c *call) result(reply Line) (string, error) {
	if reply.Code.Failed() {
		return "", &Error{Command: c.text, Code: reply.Code, Text: reply.Text}
	}
	if c.done != nil {
		c.done()
	}
	return reply.Text, nil
}

func (s *session) await(ctx context.Context, calls []*call) (all error) {
	for _, c := range calls {
		_, err := s.finish(ctx, c)
		all = errors.Join(all, err)
	}
	return all
}

// send writes a command from the caller's goroutine, and allocates nothing.
// If set, before learns its number first and can still hold it back.
func (s *session) send(ctx context.Context, text string, before func(seq uint32) error) error {
	return s.inTurn(ctx, func(buf []byte) ([]byte, error) {
		s.seq++
		if before != nil {
			if err := before(s.seq); err != nil {
				return buf, err
			}
		}
		buf = Line{Kind: KindCommand, Seq: s.seq, Text: text}.Append(buf[:0])
		_, err := s.conn.Write(buf)
		return buf, err
	})
}

func (s *session) inTurn(ctx context.Context, f func(buf []byte) ([]byte, error)) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	var buf []byte
	select {
	case buf = <-s.turn:
	default: // the usual case above costs far less than a full select
		select {
		case buf = <-s.turn:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	defer func() { s.turn <- buf }()
	buf, err = f(buf)
	return err
}
