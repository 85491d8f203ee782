// Package stdio offers standard input and output as a connection whose Close
// ends a Read, which a terminal's does not.
package stdio

import (
	"bytes"
	"io"
	"os"
	"sync"
)

// input is read by one goroutine for the life of the process, so that a closed
// connection takes nothing from the next.
var input = sync.OnceValue(func() <-chan []byte { return pump(os.Stdin) })

// Open returns a connection. Closing it leaves the two streams open.
func Open() io.ReadWriteCloser { return open(input(), os.Stdout) }

func pump(r io.Reader) <-chan []byte {
	chunks := make(chan []byte)
	go func() {
		defer close(chunks)
		for buffer := make([]byte, 512); ; {
			n, err := r.Read(buffer)
			if n > 0 {
				chunks <- bytes.Clone(buffer[:n])
			}
			if err != nil {
				return
			}
		}
	}()
	return chunks
}

type conn struct {
	io.Writer
	chunks <-chan []byte
	rest   []byte
	closed chan struct{}
	once   sync.Once
}

func open(chunks <-chan []byte, w io.Writer) *conn {
	return &conn{Writer: w, chunks: chunks, closed: make(chan struct{})}
}

func (c *conn) Read(p []byte) (int, error) {
	if len(c.rest) == 0 {
		select {
		case c.rest = <-c.chunks:
		case <-c.closed:
			return 0, os.ErrClosed
		}
		if c.rest == nil {
			return 0, io.EOF
		}
	}
	n := copy(p, c.rest)
	c.rest = c.rest[n:]
	return n, nil
}

func (c *conn) Close() error {
	c.once.Do(func() { close(c.closed) })
	return nil
}
