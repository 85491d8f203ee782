package rigsim

import (
	"context"
	"errors"
	"io"
	"net"
	"sync"

	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/task"
)

const maxClients = 16

// Serve serves clients on ln until ctx ends.
func (p *Panel[S]) Serve(ctx context.Context, ln net.Listener) error {
	return accept.Serve(ctx, ln, maxClients, p.handle)
}

// ServeConn serves one client until it leaves or ctx ends.
func (p *Panel[S]) ServeConn(ctx context.Context, conn io.ReadWriteCloser) error {
	return accept.One(ctx, conn, p.handle)
}

// Open returns an in-memory connection once its handler reads, and so has joined
// the panel's clients. Nothing announced after that is missed.
func (p *Panel[S]) Open() io.ReadWriteCloser {
	reading := make(chan struct{})
	client := accept.Pipe(func(ctx context.Context, conn io.ReadWriteCloser) error {
		return p.handle(ctx, watched{conn, sync.OnceFunc(func() { close(reading) })})
	})
	<-reading
	return client
}

// Converse calls answer, under the panel's lock, for each request that next
// reads, and sends what that returns.
func (p *Panel[S]) Converse(ctx context.Context, conn io.ReadWriteCloser, next func() ([]byte, error), answer func(k *Knobs, request string) string) error {
	outbox := accept.NewOutbox(1024, func() { _ = conn.Close() })
	p.mu.Lock()
	p.clients[outbox] = true
	p.mu.Unlock()
	defer func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.clients, outbox)
	}()
	reply := func(request string) {
		p.mu.Lock()
		defer p.mu.Unlock()
		text := answer(&p.knobs, request)
		p.settle()
		if text != "" {
			outbox.Send([]byte(text))
		}
	}
	drain := func(ctx context.Context) error { return outbox.Drain(ctx, conn) }
	return task.All(ctx, drain, func(ctx context.Context) error {
		for {
			request, err := next()
			if errors.Is(err, io.EOF) {
				outbox.End()
				<-ctx.Done()
			}
			if err != nil {
				return err
			}
			reply(string(request))
		}
	})
}

type watched struct {
	io.ReadWriteCloser
	onRead func()
}

func (w watched) Read(p []byte) (int, error) {
	w.onRead()
	return w.ReadWriteCloser.Read(p)
}
