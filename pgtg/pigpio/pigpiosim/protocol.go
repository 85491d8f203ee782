package pigpiosim

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"strconv"
	"time"

	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/task"
)

const maxLine = 4095

type reply struct {
	Status  string         `json:"status"`
	Message string         `json:"message,omitempty"`
	Output  string         `json:"output,omitempty"`
	Value   *int           `json:"value,omitempty"`
	Outputs map[string]int `json:"outputs,omitempty"`
}

func failure(message string) reply { return reply{Status: "error", Message: message} }

func (r reply) line() []byte {
	line, _ := json.Marshal(r) // strings and numbers always encode
	return append(line, '\n')
}

func (s *Sim) handle(ctx context.Context, conn io.ReadWriteCloser) error {
	outbox := accept.NewOutbox(64, func() { _ = conn.Close() })
	s.mu.Lock()
	if s.client != nil {
		_ = s.client.Close() // it may have left already
	}
	s.client, s.outbox = conn, outbox
	s.mu.Unlock()

	drain := func(ctx context.Context) error { return outbox.Drain(ctx, conn) }
	return task.All(ctx, drain, func(ctx context.Context) error {
		lines := bufio.NewReaderSize(conn, maxLine)
		for {
			line, err := lines.ReadSlice('\n')
			if errors.Is(err, bufio.ErrBufferFull) {
				_, _ = conn.Write(failure("command too long").line()) // the link closes anyway
			}
			if errors.Is(err, io.EOF) {
				outbox.End()
				<-ctx.Done()
			}
			if err != nil {
				return err
			}
			s.mu.Lock()
			outbox.Send(s.answer(line).line())
			s.mu.Unlock()
		}
	})
}

func (s *Sim) answer(line []byte) reply {
	var q struct {
		Cmd, Output string
		Value       json.RawMessage
	}
	switch err := json.Unmarshal(line, &q); {
	case err != nil || q.Cmd == "":
		return failure("invalid JSON: missing cmd")
	case q.Cmd == "read":
		return s.read()
	case q.Cmd != "set":
		return failure("unknown command: " + q.Cmd)
	case q.Output == "":
		return failure("missing output field")
	}
	value, err := strconv.Atoi(string(q.Value))
	if err != nil || value < 0 || value > 999 {
		return failure("value must be 0, 1, or 2-999 (timed ON seconds)")
	}
	if _, exists := s.State().Outputs[q.Output]; !exists {
		return failure("unknown output: " + q.Output)
	}
	return s.set(q.Output, value)
}

func (s *Sim) read() reply {
	r := reply{Status: "ok", Outputs: map[string]int{}}
	for name, on := range s.State().Outputs {
		r.Outputs[name] = 0
		if on {
			r.Outputs[name] = 1
		}
	}
	return r
}

func (s *Sim) set(name string, value int) reply {
	if timer := s.timers[name]; timer != nil {
		timer.Stop()
		delete(s.timers, name)
	}
	if value > 1 {
		var timer *time.Timer
		timer = time.AfterFunc(time.Duration(value)*time.Second, func() {
			s.mu.Lock()
			defer s.mu.Unlock()
			if s.timers[name] == timer {
				s.outbox.Send(s.set(name, 0).line())
			}
		})
		s.timers[name] = timer
	}
	s.hub.Update(func(state *State) {
		state.Outputs = maps.Clone(state.Outputs)
		state.Outputs[name] = value != 0
	})
	return reply{Status: "ok", Output: name, Value: &value}
}
