package smartsdr

import (
	"bytes"
	"strings"
	"time"

	"github.com/shackkit/shack/internal/link"
)

// A station repeats a dozen or so interlock lines. These bound the cache of them.
const (
	maxKnownLines  = 128
	maxKnownLength = 512
)

func (s *session) read() error {
	lines := link.NewFrames(s.conn, "\r\n", MaxLine)
	for {
		frame, err := lines.Next()
		if err != nil {
			return err
		}
		if state := interlockState(frame); string(state) == string(InterlockPTTRequested) && withdrawn(lines.Waiting()) {
			frame = bytes.Replace(frame, []byte(stateKey+InterlockPTTRequested), nil, 1)
		}
		if len(frame) > 0 && Kind(frame[0]) == KindReply {
			s.takeReply(frame)
		} else if line, ok := parseLine(s.intern(frame)); ok {
			s.take(line)
		}
	}
}

const stateKey = " state="

// interlockState returns the state that a line of interlock status names, if any.
func interlockState(line []byte) []byte {
	_, body, _ := bytes.Cut(line, []byte("|"))
	if !bytes.HasPrefix(body, []byte("interlock ")) || Kind(line[0]) != KindStatus {
		return nil
	}
	_, state, _ := bytes.Cut(body, []byte(stateKey))
	if end := bytes.IndexAny(state, " \r\n"); end >= 0 {
		return state[:end]
	}
	return state
}

// withdrawn reports whether the lines that wait behind a request end it without
// RF. After this program was held up, such a request is history and must not key.
func withdrawn(waiting []byte) bool {
	for line := range bytes.Lines(waiting) {
		if state := interlockState(line); len(state) > 0 && string(state) != string(InterlockPTTRequested) {
			return string(state) != string(InterlockTransmitting)
		}
	}
	return false
}

// intern copies a line, but an interlock line only when it is first seen, so
// that keying allocates nothing.
func (s *session) intern(frame []byte) string {
	if text, seen := s.known[string(frame)]; seen {
		return text
	}
	text := string(frame)
	if len(text) <= maxKnownLength && strings.Contains(text, "|interlock ") {
		if len(s.known) == maxKnownLines {
			clear(s.known)
		}
		s.known[text] = text
	}
	return text
}

func (s *session) take(line Line) {
	s.update(func(m *mirror) bool {
		switch line.Kind {
		case KindStatus:
			return m.merge(line)
		case KindMessage:
			m.Message = Message{Code: line.Code, Text: line.Text}
			return true
		case KindHandle:
			select {
			case <-s.greeted: // a connection keeps its first handle
			default:
				m.Handle = line.Handle
				close(s.greeted)
			}
		}
		return false
	})
	if line.Kind == KindMessage && line.Code.Failed() {
		s.client.cfg.Logger.Warn("the radio says", "text", line.Text)
	}
}

// update changes the mirror and publishes it whole, so that phase and frequency
// always belong together. Nothing is published before the set-up is complete.
func (s *session) update(change func(m *mirror) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if change(&s.radio) && s.radio.Connected {
		s.radio.At = time.Now()
		s.radio.derive(s.client.cfg.Interlock)
		s.client.hub.Set(s.radio.State)
	}
}

func (s *session) takeReply(frame []byte) {
	// This copy stays on the stack if it is short, as the answer to "ready" is.
	head, ok := parseLine(string(frame))
	if !ok {
		return
	}
	s.conn.Heard()
	s.mu.Lock()
	waiter := s.waiting[head.Seq]
	delete(s.waiting, head.Seq)
	s.mu.Unlock()
	switch {
	case waiter != nil:
		reply, _ := parseLine(string(frame))
		waiter <- reply
	case head.Code.Failed() && head.Seq == s.readySeq.Load():
		s.readyRefused(head.Code)
	}
}
