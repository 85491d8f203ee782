package tci

import (
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/coder/websocket"

	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/task"
)

const (
	// maxUnsent is how many messages a client may leave unread before it is dropped.
	maxUnsent = 2048
	// A client that leaves a ping unanswered for pingPeriod is dropped.
	pingPeriod = 20 * time.Second
)

// Peer is one client of a [Server]. It is safe for concurrent use.
type Peer struct {
	addr   string
	outbox *accept.Outbox

	mu      sync.Mutex
	started map[topic]bool // streams and sensors, by the command that starts them
}

// String returns the client's address.
func (p *Peer) String() string { return p.addr }

// Send queues messages for this client alone. If one is invalid, none is sent.
func (p *Peer) Send(messages ...Message) error {
	frames, err := textFrames(messages)
	for _, frame := range frames {
		p.outbox.Send(frame)
	}
	return err
}

// SendBlock queues a block for this client alone, such as a [StreamTXClock].
func (p *Peer) SendBlock(b Block) error {
	frame, err := blockFrame(b)
	if err == nil {
		p.outbox.Send(frame)
	}
	return err
}

// Wants reports whether the client has started a stream, and is still there.
func (p *Peer) Wants(stream Stream, receiver int) bool {
	return p.has(topic{command: switches[stream].start, receiver: receiver})
}

func (p *Peer) wantsMessage(command Command) bool {
	switch command {
	case CmdRXSensors, CmdChannelSensors:
		return p.has(topic{command: CmdRXSensorsEnable})
	case CmdTXSensors:
		return p.has(topic{command: CmdTXSensorsEnable})
	}
	return true
}

func (p *Peer) has(t topic) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.started[t]
}

// subscribe notes a command that starts or stops something for this client.
func (p *Peer) subscribe(m *Message) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if m.Command == CmdRXSensorsEnable || m.Command == CmdTXSensorsEnable {
		p.started[m.topic()] = m.On
	}
	for _, s := range switches {
		if m.Command == s.start || m.Command == s.stop {
			p.started[topic{command: s.start, receiver: m.Receiver}] = m.Command == s.start
		}
	}
}

// A queued frame starts with a byte for its WebSocket type.
func textFrames(messages []Message) (frames [][]byte, err error) {
	frames = make([][]byte, len(messages))
	for i, m := range messages {
		if frames[i], err = m.AppendText([]byte{byte(websocket.MessageText)}); err != nil {
			return nil, err
		}
	}
	return frames, nil
}

func blockFrame(b Block) ([]byte, error) {
	return b.AppendBinary([]byte{byte(websocket.MessageBinary)})
}

type writerFunc func(p []byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func (s *Server) servePeer(ctx context.Context, w http.ResponseWriter, r *http.Request) error {
	// The access guard has checked the origin.
	ws, err := websocket.Accept(w, r, &websocket.AcceptOptions{InsecureSkipVerify: true})
	if err != nil {
		return err // Accept has answered
	}
	defer func() { _ = ws.CloseNow() }() // it may be closed already
	ctx, drop := context.WithCancel(ctx)
	defer drop()
	p := &Peer{addr: r.RemoteAddr, outbox: accept.NewOutbox(maxUnsent, drop), started: map[topic]bool{}}
	s.join(p)
	defer s.farewell(p)
	if s.cfg.OnJoin != nil {
		s.cfg.OnJoin(p)
	}
	return task.All(ctx, func(ctx context.Context) error {
		defer context.AfterFunc(ctx, func() { _ = ws.CloseNow() })()
		return s.read(ws, p)
	}, func(ctx context.Context) error {
		return p.outbox.Drain(ctx, writerFunc(func(frame []byte) (int, error) {
			return len(frame), ws.Write(ctx, websocket.MessageType(frame[0]), frame[1:])
		}))
	}, func(ctx context.Context) error {
		for task.Sleep(ctx, pingPeriod) == nil {
			bounded, cancel := context.WithTimeout(ctx, pingPeriod)
			err := ws.Ping(bounded)
			cancel()
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *Server) farewell(p *Peer) {
	s.leave(p)
	p.mu.Lock()
	clear(p.started)
	p.mu.Unlock()
	if s.cfg.OnLeave != nil {
		s.cfg.OnLeave(p)
	}
}

func (s *Server) read(ws *websocket.Conn, p *Peer) error {
	var block Block
	return readMessages(ws, func(text string) {
		s.cfg.Logger.Debug("rx", "client", p.addr, "text", text)
		for command := range Split(text) {
			m, err := ParseRequest(command)
			if err != nil || m.Query && s.answer(p, &m) {
				continue
			}
			p.subscribe(&m)
			if s.cfg.OnMessage != nil {
				s.cfg.OnMessage(p, m)
			}
		}
	}, func(data []byte) {
		if s.cfg.OnBlock != nil && block.UnmarshalBinary(data) == nil && block.Stream == StreamTXAudio {
			s.cfg.OnBlock(p, block)
		}
	})
}
