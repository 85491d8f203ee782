// Package web is the one way in which this module serves HTTP: see [Serve].
package web

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

const (
	maxHeaderBytes = 64 << 10
	defaultMaxBody = 1 << 20

	// No timeout bounds a whole response, so a stream may last for ever.
	headerTimeout = 10 * time.Second
	bodyTimeout   = 2 * time.Minute
	idleTimeout   = 2 * time.Minute
	writeTimeout  = 30 * time.Second

	// At the end, handlers get politeWait to finish by themselves, and
	// forcedWait more once their connections are closed.
	politeWait = 500 * time.Millisecond
	forcedWait = 300 * time.Millisecond
)

// Config holds the settings of [Serve]. The zero value works.
type Config struct {
	// Access says who is served.
	Access shack.Access
	// AnyOrigin puts "Access-Control-Allow-Origin: *" on every response.
	AnyOrigin bool
	// MaxBodyBytes bounds a request's body; 0 means 1 MiB. A longer one gets 413
	// if it states its length, and otherwise an [http.MaxBytesError] when read.
	MaxBodyBytes int64
	// Logger gets refusals and the errors of package http; nil means silent.
	Logger *slog.Logger
}

// Serve serves handler on ln, behind the access guard. When ctx ends, so does
// the context of every request; Serve then closes ln and all connections,
// hijacked ones included, and returns nil within a second.
func Serve(ctx context.Context, ln net.Listener, handler http.Handler, cfg Config) error {
	log := logs.OrSilent(cfg.Logger)
	guard := access.New(cfg.Access, log)
	handler = guard.Handler(limitBody(handler, cmp.Or(cfg.MaxBodyBytes, defaultMaxBody)))
	if cfg.AnyOrigin {
		handler = access.AnyOrigin(handler)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	conns := newListener(ln, guard)
	running := watch.NewHub(0, nil)
	server := &http.Server{
		Handler:           count(timeBody(handler), running),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		MaxHeaderBytes:    maxHeaderBytes,
		ReadHeaderTimeout: headerTimeout,
		IdleTimeout:       idleTimeout,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	return task.All(ctx, func(context.Context) error {
		defer cancel()
		if err := server.Serve(conns); ctx.Err() == nil {
			return fmt.Errorf("serving %s: %w", ln.Addr(), err)
		}
		return nil
	}, func(ctx context.Context) error {
		<-ctx.Done()
		shutDown(server, conns, running)
		return nil
	})
}

func shutDown(server *http.Server, conns *listener, running *watch.Hub[int]) {
	// Errors here only say that a wait ran out, or that a thing is closed already.
	awaitHandlers := func(ctx context.Context) {
		_, _ = watch.Until(running.Watch(ctx), func(n int) bool { return n == 0 })
	}
	polite, cancel := context.WithTimeout(context.Background(), politeWait)
	defer cancel()
	_ = server.Shutdown(polite)
	awaitHandlers(polite)

	conns.closeAll()
	forced, cancel := context.WithTimeout(context.Background(), forcedWait)
	defer cancel()
	awaitHandlers(forced)
}

// count keeps the number of running handlers, since package http forgets one
// that has hijacked its connection.
func count(next http.Handler, running *watch.Hub[int]) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		running.Update(func(n *int) { *n++ })
		defer running.Update(func(n *int) { *n-- })
		next.ServeHTTP(w, r)
	})
}

func limitBody(next http.Handler, limit int64) http.Handler {
	limited := http.MaxBytesHandler(next, limit)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength > limit {
			access.Error(w, http.StatusRequestEntityTooLarge, fmt.Sprintf("the body is longer than %d bytes", limit))
			return
		}
		limited.ServeHTTP(w, r)
	})
}

// timeBody bounds the wait for a body, also for one that package http discards
// after a refusal. That package lifts the deadline at the body's end.
func timeBody(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength != 0 {
			_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(bodyTimeout)) // fails only on a dead connection
		}
		next.ServeHTTP(w, r)
	})
}
