package link

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
)

// writeTimeout is how long a peer may leave one write untaken.
const writeTimeout = time.Second

// ErrHungUp is why a link ends that the other side has closed.
var ErrHungUp = errors.New("the device closed the link")

// Conn is one open link. Its first failure closes it: an I/O error, a stuck
// write, or too long a silence. Its methods allocate nothing unless tracing.
type Conn struct {
	stream  io.ReadWriteCloser
	log     *slog.Logger
	silence time.Duration

	writing    chan struct{} // a lock that a fake clock can run past
	writeTimer *time.Timer
	lifeTimer  *time.Timer

	once sync.Once
	done chan struct{}
	err  error
}

// NewConn takes over stream. The link fails when [Conn.Heard] is not called for
// the time silence; 0 means never. Traffic is traced to log at debug level.
func NewConn(stream io.ReadWriteCloser, silence time.Duration, log *slog.Logger) *Conn {
	c := &Conn{stream: stream, log: log, silence: silence, writing: make(chan struct{}, 1), done: make(chan struct{})}
	c.writeTimer = time.AfterFunc(time.Hour, func() { c.Fail(fmt.Errorf("%w: the device takes no data", shack.ErrTimeout)) })
	c.lifeTimer = time.AfterFunc(time.Hour, func() { c.Fail(fmt.Errorf("%w for %v", shack.ErrTimeout, silence)) })
	c.writeTimer.Stop()
	c.lifeTimer.Stop()
	c.Heard()
	return c
}

// Heard records a sign of life: a reply that was understood, not mere bytes.
func (c *Conn) Heard() {
	if c.silence > 0 {
		c.lifeTimer.Reset(c.silence)
	}
}

// Read reads from the stream. Only one goroutine may read.
func (c *Conn) Read(p []byte) (int, error) {
	n, err := c.stream.Read(p)
	c.trace("rx", p[:n])
	if errors.Is(err, io.EOF) {
		err = ErrHungUp
	}
	if err != nil {
		c.Fail(err)
	}
	return n, c.Err()
}

// Write sends p in one piece. It is safe for concurrent use.
func (c *Conn) Write(p []byte) (int, error) {
	select {
	case c.writing <- struct{}{}:
		defer func() { <-c.writing }()
	case <-c.done:
		return 0, c.err
	}
	// A closed serial port's descriptor may by now belong to another file.
	if err := c.Err(); err != nil {
		return 0, err
	}
	c.writeTimer.Reset(writeTimeout)
	n, err := c.stream.Write(p)
	c.writeTimer.Stop()
	c.trace("tx", p[:n])
	if err != nil {
		c.Fail(err)
		return n, c.err
	}
	return n, nil
}

func (c *Conn) trace(direction string, p []byte) {
	if len(p) > 0 && c.log.Enabled(context.Background(), slog.LevelDebug) {
		c.log.Debug(direction, "bytes", string(p))
	}
}

// Fail closes the link for the given cause, unless it has failed already.
func (c *Conn) Fail(cause error) {
	c.once.Do(func() {
		c.err = fmt.Errorf("%w: %w", shack.ErrNotConnected, cause)
		close(c.done)
		_ = c.stream.Close() // the link is given up either way
	})
}

// Close ends the link.
func (c *Conn) Close() error {
	c.Fail(shack.ErrClosed)
	c.lifeTimer.Stop()
	return nil
}

// Done is closed when the link has failed or was closed.
func (c *Conn) Done() <-chan struct{} { return c.done }

// Err returns nil, or once the link is done its cause, wrapped in
// [shack.ErrNotConnected].
func (c *Conn) Err() error {
	select {
	case <-c.done:
		return c.err
	default:
		return nil
	}
}

// Serve runs read, which loops until a Read fails, beside work, which sets the
// device up and polls it. The context of work ends with ctx or with the link.
// The link stays open until work returns, so work can still unkey on its way
// out. Serve closes the link and returns why it ended.
func (c *Conn) Serve(ctx context.Context, read func() error, work func(ctx context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	readDone := make(chan error)
	go func() {
		err := task.Do(read)
		if err != nil {
			c.Fail(err)
		}
		cancel()
		readDone <- err
	}()
	err := task.Do(func() error { return work(ctx) })
	if cause := c.Err(); cause != nil && !errors.Is(err, task.ErrPanic) {
		err = cause
	}
	_ = c.Close() // never fails
	if readErr := <-readDone; errors.Is(readErr, task.ErrPanic) {
		return readErr
	}
	return err
}
