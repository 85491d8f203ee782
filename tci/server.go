package tci

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/web"
)

// maxPeers is how many clients a server takes.
const maxPeers = 64

// ServerConfig holds the settings of a [Server]. The zero value serves a radio
// that clients can read but not change. The functions are called on a goroutine
// for each client, in order, and may call the server.
type ServerConfig struct {
	// OnMessage gets each well-formed command, but for the reads that the server
	// answers. To accept a setting, carry it out and [Server.Publish] it.
	OnMessage func(*Peer, Message)
	// OnBlock gets transmit audio, whose Samples are valid during the call.
	OnBlock func(*Peer, Block)
	// OnJoin is called after a client's greeting is queued, and OnLeave when it has
	// gone. A radio should then unkey whatever that client keyed.
	OnJoin, OnLeave func(*Peer)
	// Access says who is served.
	Access shack.Access
	// Logger gets refusals, and traffic at debug level; nil means silent.
	Logger *slog.Logger
}

// Server is the radio's end of TCI. It remembers what was published, greets each
// client with that, answers reads, and keeps track of who wants which stream. It
// never waits for a client, and is safe for concurrent use.
type Server struct {
	cfg ServerConfig

	mu     sync.Mutex
	order  []topic
	latest map[topic][]byte
	peers  map[*Peer]bool
	seats  int
}

// NewServer returns a server that has nothing to tell yet. Publish at least
// [CmdProtocol], [CmdReceiverCount], and each receiver's VFO, mode and PTT.
func NewServer(cfg ServerConfig) *Server {
	cfg.Logger = logs.OrSilent(cfg.Logger)
	return &Server{cfg: cfg, latest: map[topic][]byte{}, peers: map[*Peer]bool{}}
}

// Publish sends messages to every client, and sensor readings to those that asked.
// Settings also go into the greeting, in the order of their first publishing. If
// one message is invalid, none is sent.
func (s *Server) Publish(messages ...Message) error {
	frames, err := textFrames(messages)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for i, m := range messages {
		if t := m.topic(); m.is(kept) {
			if s.latest[t] == nil {
				s.order = append(s.order, t)
			}
			s.latest[t] = frames[i]
		}
		for p := range s.peers {
			if p.wantsMessage(m.Command) {
				p.outbox.Send(frames[i])
			}
		}
	}
	return nil
}

// PublishBlock sends a block to the clients that have started its stream.
func (s *Server) PublishBlock(b Block) error {
	frame, err := blockFrame(b)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for p := range s.peers {
		if p.Wants(b.Stream, b.Receiver) {
			p.outbox.Send(frame)
		}
	}
	return nil
}

// Serve serves up to 64 clients on ln until ctx ends, then closes them and ln,
// and returns nil. A panic in one of the configured functions ends it with an error.
func (s *Server) Serve(ctx context.Context, ln net.Listener) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	err := web.Serve(ctx, ln, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer s.seat(-1)
		if s.seat(1) > maxPeers {
			access.Error(w, http.StatusServiceUnavailable, "too many clients")
			return
		}
		if err := task.Do(func() error { return s.servePeer(ctx, w, r) }); errors.Is(err, task.ErrPanic) {
			cancel(err)
		}
	}), web.Config{Access: s.cfg.Access, Logger: s.cfg.Logger})
	if cause := context.Cause(ctx); errors.Is(cause, task.ErrPanic) {
		return cause
	}
	return err
}

func (s *Server) seat(change int) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.seats += change
	return s.seats
}

func (s *Server) join(p *Peer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, t := range s.order {
		p.outbox.Send(s.latest[t])
	}
	_ = p.Send(Message{Command: CmdReady}) // it is valid
	s.peers[p] = true
}

func (s *Server) leave(p *Peer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.peers, p)
}

// answer replies to a read, if the setting was published.
func (s *Server) answer(p *Peer, read *Message) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	frame := s.latest[read.topic()]
	if frame != nil {
		p.outbox.Send(frame)
	}
	return frame != nil
}
