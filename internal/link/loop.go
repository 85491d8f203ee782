package link

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

// The pause before a redial doubles from the first figure to the second.
const (
	firstPause   = 100 * time.Millisecond
	longestPause = 2 * time.Second
)

// Session opens one link and serves it until it fails or ctx ends. It calls up
// once the device's state is filled and shows Connected, and closes the link
// before it returns.
type Session func(ctx context.Context, up func()) error

// Loop gives a client its Run, Dial and Close.
type Loop struct {
	session Session
	down    func(cause error)
	log     *slog.Logger

	mu     sync.Mutex
	stop   context.CancelFunc // nil unless running
	done   chan struct{}
	closed bool
}

// NewLoop returns a loop over session. It calls down after each session,
// failed tries included, so that the client can publish the loss.
func NewLoop(session Session, down func(cause error), log *slog.Logger) *Loop {
	return &Loop{session: session, down: down, log: log}
}

// Run serves one session after another and returns nil when ctx ends or the
// loop is closed. Only a panic in a session ends it early, as an error.
func (l *Loop) Run(ctx context.Context) error {
	ctx, end, err := l.begin(ctx)
	if err != nil {
		return err
	}
	defer end()
	pause, logged := firstPause, ""
	for {
		var upAt time.Time
		err := l.serve(ctx, func() {
			upAt = time.Now()
			l.log.Info("connected")
		})
		switch {
		case errors.Is(err, task.ErrPanic):
			return err
		case ctx.Err() != nil:
			return nil
		case !upAt.IsZero():
			l.log.Warn("link lost; redialling", "error", err)
			if time.Since(upAt) > longestPause {
				pause = firstPause
			}
			logged = ""
		case logged != rootCause(err):
			l.log.Warn("cannot connect; still trying", "error", err)
			logged = rootCause(err)
		}
		_ = task.Sleep(ctx, pause) // an ended context is seen next
		if ctx.Err() != nil {
			return nil
		}
		pause = min(2*pause, longestPause)
	}
}

// rootCause is the text of err without the parts, such as a local port, that
// differ from one try to the next.
func rootCause(err error) string {
	if inner := errors.Unwrap(err); inner != nil {
		return rootCause(inner)
	}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		var causes []string
		for _, inner := range joined.Unwrap() {
			causes = append(causes, rootCause(inner))
		}
		return strings.Join(causes, ": ")
	}
	return err.Error()
}

// Dial starts a single session in the background and returns once it is up.
// The context bounds only that wait.
func (l *Loop) Dial(ctx context.Context) error {
	life, end, err := l.begin(context.WithoutCancel(ctx))
	if err != nil {
		return err
	}
	result := make(chan error, 2)
	go func() {
		err := l.serve(life, func() { result <- nil })
		end()
		result <- err
	}()
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
		l.Close()
		return ctx.Err()
	}
}

// Close ends Run or the dialled session, and waits for it.
func (l *Loop) Close() {
	l.mu.Lock()
	l.closed = true
	stop, done := l.stop, l.done
	l.mu.Unlock()
	if stop != nil {
		stop()
		<-done
	}
}

func (l *Loop) serve(ctx context.Context, up func()) error {
	err := ctx.Err()
	if err == nil {
		err = task.Do(func() error { return l.session(ctx, sync.OnceFunc(up)) })
	}
	if ctx.Err() != nil && !errors.Is(err, task.ErrPanic) {
		err = shack.ErrClosed
	}
	err = cmp.Or(err, shack.ErrNotConnected)
	l.down(err)
	return err
}

func (l *Loop) begin(ctx context.Context) (_ context.Context, end func(), _ error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.closed:
		return nil, nil, shack.ErrClosed
	case l.stop != nil:
		return nil, nil, errors.New("the client is already running")
	}
	ctx, l.stop = context.WithCancel(ctx)
	l.done = make(chan struct{})
	return ctx, func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.stop()
		l.stop = nil
		close(l.done)
	}, nil
}
