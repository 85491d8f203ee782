package tci

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
)

// Send carries out any command. A setting returns once the server shows the
// value: TCI has no refusal, so one that is ignored is [shack.ErrTimeout], and one
// that is changed is [shack.ErrRejected]. PTT and the carrier are treated as in
// [Client.SetPTT]. Any other command returns once it is written.
func (c *Client) Send(ctx context.Context, m Message) error {
	s, m, err := c.prepare(m)
	switch {
	case err != nil:
		return err
	case (m.Command == CmdPTT || m.Command == CmdTune) && m.On:
		return s.key(ctx, m)
	case isUnkey(m):
		m.Text = ""
		return s.unkey(ctx, m)
	case m.Command == CmdKeyer && !m.On && !m.Query: // a key-up always goes out
		return link.Linger(ctx, s.post(m))
	case ctx.Err() != nil:
		return ctx.Err()
	}
	before := s.count(m.topic())
	if err := s.write(ctx, m); err != nil || m.Query || !awaitsEcho(m) {
		return err
	}
	var shown Message
	err = s.await(ctx, c.cfg.Timeout, func() bool {
		shown = s.mirror.latest[m.topic()]
		return sameValue(shown, m)
	})
	switch {
	case err == nil:
		return nil
	case errors.Is(err, shack.ErrTimeout) && s.conn.Err() == nil && s.count(m.topic()) > before:
		return fmt.Errorf("%v %w: the radio reports %v", m, shack.ErrRejected, shown)
	}
	return fmt.Errorf("%v %w", m, err)
}

// Query asks for the setting that the Command, Receiver and Channel of m name,
// and returns the answer.
func (c *Client) Query(ctx context.Context, m Message) (answer Message, err error) {
	m.Query = true
	s, m, err := c.prepare(m)
	if err != nil {
		return answer, err
	}
	if err := ctx.Err(); err != nil {
		return answer, err
	}
	before := s.count(m.topic())
	if err := s.write(ctx, m); err != nil {
		return answer, err
	}
	err = s.await(ctx, c.cfg.Timeout, func() bool {
		answer = s.mirror.latest[m.topic()]
		return s.answers[m.topic()] > before
	})
	if err != nil {
		return Message{}, fmt.Errorf("%v %w", m, err)
	}
	return answer, nil
}

func (s *session) count(t topic) (n int) {
	s.locked(func() { n = s.answers[t] })
	return n
}

func isUnkey(m Message) bool {
	return m.Command == CmdCWStop || !m.Query && !m.On && (m.Command == CmdPTT || m.Command == CmdTune || m.Command == CmdCWTerminal)
}

// awaitsEcho is false for the settings that servers are not known to echo.
func awaitsEcho(m Message) bool {
	switch m.Command {
	case CmdCWSpeed, CmdCWDelay, CmdKeyerSpeed, CmdAudioFormat, CmdAudioChannels, CmdAudioSamples, CmdTXBuffering:
		return false
	}
	return m.is(kept)
}

func sameValue(a, b Message) bool {
	if shack.ParseMode(a.Mode) != shack.ParseMode(b.Mode) || !strings.EqualFold(a.Text, b.Text) {
		return false
	}
	a.Mode, a.Text, a.Variant = b.Mode, b.Text, b.Variant
	return a == b
}

// prepare checks m, and returns it as the server will read it.
func (c *Client) prepare(m Message) (*session, Message, error) {
	m, err := normalize(m)
	if err != nil {
		return nil, m, err
	}
	s, err := c.live()
	if err != nil {
		return nil, m, err
	}
	s.locked(func() { err = s.mirror.adapt(&m) })
	return s, m, err
}

// normalize checks the range of m, and drops what its command does not use.
func normalize(m Message) (Message, error) {
	text, err := m.AppendText(nil)
	g := lookUp(string(m.Command))
	if err != nil || g == nil {
		return m, err
	}
	if m.Query {
		m, err = ParseRequest(string(text))
		return m, err
	}
	if m, err = Parse(string(text)); err != nil {
		return m, err
	}
	value := float64(m.Value) + m.Level + float64(m.Frequency) // a command with a range has only one of them
	if omitted := value == 0 && strings.HasSuffix(string(g.form), "N"); g.low != g.high && !omitted && (value < g.low || value > g.high) {
		return m, fmt.Errorf("%w: %s takes %v to %v, not %v", shack.ErrInvalid, m.Command, g.low, g.high, value)
	}
	return m, nil
}

// adapt fits m to this server, or says why it must not be sent.
func (r *mirror) adapt(m *Message) error {
	limits := r.VFOLimits
	switch {
	case m.Receiver >= max(1, len(r.Receivers)):
		return fmt.Errorf("%w: the radio has no receiver %d", shack.ErrInvalid, m.Receiver)
	case m.Query && m.Command == CmdFilter:
		return fmt.Errorf("%w: ExpertSDR3 takes a read of the filter for a setting", errors.ErrUnsupported)
	case m.Query && (m.Command == CmdPTT || m.Command == CmdTune) && r.likeThetis():
		return fmt.Errorf("%w: Thetis answers a read of %s for the wrong receiver", errors.ErrUnsupported, m.Command)
	case m.Command == CmdVFO && !m.Query && limits.High > 0 && (m.Frequency < limits.Low || m.Frequency > limits.High):
		return fmt.Errorf("%w: the radio tunes from %v to %v, not to %v", shack.ErrInvalid, limits.Low, limits.High, m.Frequency)
	case m.Command == CmdDrive || m.Command == CmdTuneDrive:
		// In 1.4 the receiver's number would be taken for the drive.
		if m.Variant = r.latest[topic{command: CmdDrive}].Variant || r.before(1, 5); m.Variant {
			m.Receiver = 0
		}
	}
	return nil
}

// before compares the server's version as two integers, since 1.10 follows 1.9.
func (r *mirror) before(major, minor int) bool {
	var a, b int
	_, err := fmt.Sscanf(r.Version, "%d.%d", &a, &b)
	return err == nil && (a < major || a == major && b < minor)
}
