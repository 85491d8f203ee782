package service

import (
	"context"
	"net"
	"net/http"

	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/web"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/internal/guarded"
	"github.com/shackkit/shack/pgtg/service/internal/dashboard"
)

// serveWeb serves the WebSocket API and the pages on one port, behind one guard.
func (s *Service) serveWeb(ctx context.Context, ln net.Listener) error {
	rules := s.State().station.settings.access()
	api := pgtg.NewServer(backend{s}, pgtg.ServerConfig{Access: rules, Logger: s.log})
	mux := http.NewServeMux()
	mux.Handle("/", guarded.Already(api))
	board := dashboard.New(frontPanel{s})
	board.Mount(mux)
	s.mountSetup(mux)
	s.observer.Mount(mux)
	return task.All(ctx, api.Run, board.Run, func(ctx context.Context) error {
		return web.Serve(ctx, ln, mux, web.Config{Access: rules, Logger: s.log})
	})
}
