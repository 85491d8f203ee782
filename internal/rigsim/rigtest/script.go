package rigtest

import (
	"context"
	"io"

	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/link"
)

// Script opens a device that answers each write with what answer returns for it.
func Script(answer func(request string) string) link.Opener {
	return func(context.Context, string) (io.ReadWriteCloser, error) {
		return accept.Pipe(func(_ context.Context, conn io.ReadWriteCloser) error {
			for buf := make([]byte, 256); ; {
				n, err := conn.Read(buf)
				if err != nil {
					return err
				}
				if reply := answer(string(buf[:n])); reply != "" {
					_, _ = io.WriteString(conn, reply) // the next read fails too
				}
			}
		}), nil
	}
}

// Feed runs a simulator's ServeConn on input, and returns all that it answers.
func Feed(serve func(context.Context, io.ReadWriteCloser) error, input io.Reader) string {
	conn := &recording{Reader: input}
	_ = serve(context.Background(), conn) // the output tells
	return string(conn.output)
}

type recording struct {
	io.Reader
	output []byte
}

func (r *recording) Write(p []byte) (int, error) {
	r.output = append(r.output, p...)
	return len(p), nil
}

func (*recording) Close() error { return nil }
