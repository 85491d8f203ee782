// Package accept is what servers and simulators share: taking connections, and
// sending to clients without waiting for them.
package accept

import (
	"context"
	"errors"
	"io"
	"net"
	"time"

	"github.com/shackkit/shack/internal/task"
)

// retryPause follows a failed accept, as when the process is out of files.
const retryPause = 50 * time.Millisecond

// Handler serves one connection until it fails. The connection is closed when
// ctx ends and after the handler returns.
type Handler func(ctx context.Context, conn io.ReadWriteCloser) error

// Serve runs handle for each connection to ln, and closes those past limit at
// once. When ctx ends it closes ln, waits for the handlers and returns nil. A
// handler's error ends only its connection, unless it is a panic.
func Serve(ctx context.Context, ln net.Listener, limit int, handle Handler) error {
	group := task.NewGroup(ctx)
	slots := make(chan struct{}, limit)
	group.Go(func(ctx context.Context) error {
		<-ctx.Done()
		_ = ln.Close() // it may be closed already
		return nil
	})
	group.Go(func(ctx context.Context) error {
		for ctx.Err() == nil {
			conn, err := ln.Accept()
			switch {
			case errors.Is(err, net.ErrClosed) && ctx.Err() == nil:
				return err
			case err != nil:
				_ = task.Sleep(ctx, retryPause) // the loop sees an ended context
			case len(slots) == limit:
				_ = conn.Close() // the refusal
			default:
				slots <- struct{}{}
				group.Go(func(ctx context.Context) error {
					defer func() { <-slots }()
					if err := One(ctx, conn, handle); errors.Is(err, task.ErrPanic) {
						return err
					}
					return nil
				})
			}
		}
		return nil
	})
	return group.Wait()
}

// One runs handle on conn and closes it. It returns nil if ctx ended or the
// peer hung up.
func One(ctx context.Context, conn io.ReadWriteCloser, handle Handler) error {
	life, cancel := context.WithCancel(ctx)
	defer cancel()
	defer conn.Close()
	defer context.AfterFunc(life, func() { _ = conn.Close() })()
	err := task.Do(func() error { return handle(life, conn) })
	if !errors.Is(err, task.ErrPanic) && (ctx.Err() != nil || errors.Is(err, io.EOF)) {
		return nil
	}
	return err
}

// Pipe returns the client's end of an in-memory connection, which handle serves
// until that end is closed. It gives a simulator its Open method.
func Pipe(handle Handler) io.ReadWriteCloser {
	client, server := net.Pipe()
	go func() {
		if err := One(context.Background(), server, handle); errors.Is(err, task.ErrPanic) {
			panic(err) // nobody else could report it
		}
	}()
	return client
}
