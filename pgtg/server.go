package pgtg

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/internal/web"
	"github.com/shackkit/shack/pgtg/internal/guarded"
)

const (
	maxClients = 8192
	// startTimeout is how long a client that comes early waits for [Server.Run].
	startTimeout = 5 * time.Second
)

// ServerConfig holds the settings of a [Server]. The zero value works.
type ServerConfig struct {
	// Access says who is served.
	Access shack.Access
	// Logger gets refusals and failures, and commands at debug level; nil means silent.
	Logger *slog.Logger
}

// Server offers a [Backend] to WebSocket clients. Call [Server.Serve], or mount
// it as an [http.Handler] and call [Server.Run]. It runs only once, and is safe
// for concurrent use.
type Server struct {
	backend Backend
	cfg     ServerConfig
	handler http.Handler
	feeds   map[string]*feed // by path

	status  *statusFeed
	meters  *meterFeed
	devices *deviceFeed

	started atomic.Bool
	ready   chan struct{} // closed once the feeds hold a snapshot
	life    context.Context
	end     context.CancelCauseFunc

	mu      sync.Mutex // orders a client's entry with the end of life
	clients sync.WaitGroup
	slots   chan struct{}
}

// NewServer returns a server for backend. It does no I/O, and does not call backend.
func NewServer(backend Backend, cfg ServerConfig) *Server {
	cfg.Logger = logs.OrSilent(cfg.Logger)
	s := &Server{
		backend: backend, cfg: cfg, ready: make(chan struct{}), slots: make(chan struct{}, maxClients),
		status: &statusFeed{}, meters: &meterFeed{wake: task.NewSignal()}, devices: &deviceFeed{},
	}
	s.status.feed = feed{log: cfg.Logger, handle: s.handleCommand}
	s.meters.feed = feed{log: cfg.Logger, greet: s.meters.greetPeer}
	s.devices.feed = feed{log: cfg.Logger, greet: s.devices.greetPeer, handle: s.handleDeviceCommand}
	s.feeds = map[string]*feed{CommandPath: &s.status.feed, DataPath: &s.meters.feed, DevicePath: &s.devices.feed}
	s.life, s.end = context.WithCancelCause(context.Background())
	s.handler = access.New(cfg.Access, cfg.Logger).Handler(http.HandlerFunc(s.route))
	return s
}

// Serve is [Server.Run] together with an HTTP server on ln, which it closes.
func (s *Server) Serve(ctx context.Context, ln net.Listener) error {
	return task.All(ctx, s.Run, func(ctx context.Context) error {
		return web.Serve(ctx, ln, http.HandlerFunc(s.route), web.Config{Access: s.cfg.Access, Logger: s.cfg.Logger})
	})
}

// Run follows the backend until ctx ends, then disconnects the clients and
// returns nil. It fails early if the backend's watch ends or the backend panics.
func (s *Server) Run(ctx context.Context) error {
	if s.started.Swap(true) {
		return errors.New("the server has already been run")
	}
	defer context.AfterFunc(ctx, func() { s.end(nil) })()
	err := task.All(s.life, s.follow, s.meters.run)
	s.mu.Lock()
	s.end(err)
	s.mu.Unlock()
	s.clients.Wait()
	if cause := context.Cause(s.life); ctx.Err() == nil || errors.Is(cause, task.ErrPanic) {
		return cause
	}
	return nil
}

func (s *Server) follow(ctx context.Context) error {
	open := sync.OnceFunc(func() { close(s.ready) })
	err := watch.Each(ctx, s.backend.Watch, func(snapshot Snapshot) {
		s.status.update(snapshot.Bridge)
		s.meters.update(snapshot)
		s.devices.update(snapshot.Devices)
		open()
	})
	return fmt.Errorf("watching the backend: %w", err)
}

// ServeHTTP applies the access rules and serves the three endpoints. Any other
// path gets 404.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if guarded.Admitted(r, s) {
		s.route(w, r)
		return
	}
	s.handler.ServeHTTP(w, r)
}

func (s *Server) route(w http.ResponseWriter, r *http.Request) {
	f := s.feeds[strings.ToLower(strings.TrimSuffix(r.URL.Path, "/"))]
	if f == nil {
		access.Error(w, http.StatusNotFound, "no such endpoint; try /command, /data or /device")
		return
	}
	if err := s.enter(); err != nil {
		access.Error(w, http.StatusServiceUnavailable, err.Error())
		return
	}
	defer s.leave()
	if err := servePeer(s.life, w, r, f); err != nil {
		s.end(err)
	}
}

func (s *Server) enter() error {
	select {
	case <-s.ready:
	case <-s.life.Done():
	case <-time.After(startTimeout):
		return errors.New("the server has not started")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.life.Err() != nil:
		return errors.New("the server has stopped")
	case len(s.slots) == cap(s.slots):
		return fmt.Errorf("the server has its limit of %d clients", cap(s.slots))
	}
	s.slots <- struct{}{}
	s.clients.Add(1)
	return nil
}

func (s *Server) leave() {
	<-s.slots
	s.clients.Done()
}
