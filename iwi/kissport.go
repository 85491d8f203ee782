package iwi

import (
	"context"
	"errors"
	"io"
	"net"

	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/access"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/iwi/ax25"
	"github.com/shackkit/shack/iwi/kiss"
)

const maxKISSClients = 64

var errNotKISS = errors.New("it does not speak KISS")

// ServeKISS serves KISS over TCP on ln, beside [Server.Serve]. Each client's
// frames join the TX queue, and each gets every frame received but the repaired
// ones. When ctx ends or the server stops, it closes ln and returns nil.
func (s *Server) ServeKISS(ctx context.Context, ln net.Listener) error {
	ctx, cancel := within(ctx, s.life)
	defer cancel()
	return accept.Serve(ctx, access.New(s.cfg.Access, s.log).Listener(ln), maxKISSClients, s.serveKISSClient)
}

func (s *Server) serveKISSClient(ctx context.Context, conn io.ReadWriteCloser) error {
	joined := make(chan struct{})
	return task.All(ctx, func(ctx context.Context) error {
		defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
		select {
		case <-joined:
		case <-ctx.Done():
		}
		s.note("KISS: a client has connected")
		err := s.readKISS(conn)
		s.note("KISS: a client has left: %v", err)
		return err
	}, func(ctx context.Context) error {
		first := true
		for frame, err := range s.frames.Watch(ctx) {
			if err != nil {
				return err
			}
			if first { // a watch starts with the frame before it
				first = false
				close(joined)
				continue
			}
			data, err := kiss.Frame{Data: frame}.MarshalBinary()
			if err == nil {
				_, err = conn.Write(data)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// readKISS queues what a client sends. KISS has no refusal, so the log tells
// what was dropped.
func (s *Server) readKISS(conn io.Reader) error {
	frames := kiss.NewReader(&notHTTP{Reader: conn})
	for {
		frame, err := frames.Read()
		switch {
		case errors.Is(err, kiss.ErrDamaged):
		case err != nil:
			return err
		case frame.Command != kiss.Data: // the timing is the server's to set
		case frame.Port != 0:
			err = errors.New("there is only port 0")
		default:
			err = s.queueFrame(frame.Data)
		}
		if err != nil {
			s.warn("KISS: dropped a frame: %v", err)
		}
	}
}

func (s *Server) queueFrame(data []byte) error {
	frame, err := ax25.Decode(data)
	if err == nil {
		_, err = s.enqueue(JobKISS, frame.String(), &job{frame: data})
	}
	return err
}

// notHTTP ends a stream that has an HTTP request line before its first frame.
// Otherwise any web page could transmit, by posting a frame to the port. Other
// text passes, as programs send some to put a TNC into KISS mode.
type notHTTP struct {
	io.Reader
	matched int // how much of the mark the stream has just shown
	framed  bool
}

func (n *notHTTP) Read(p []byte) (int, error) {
	const mark, delimiter = " HTTP/", 0xC0
	count, err := n.Reader.Read(p)
	for _, b := range p[:count] {
		switch {
		case n.framed || b == delimiter:
			n.framed = true
			return count, err
		case b == mark[n.matched]:
			n.matched++
		case b == mark[0]:
			n.matched = 1
		default:
			n.matched = 0
		}
		if n.matched == len(mark) {
			n.matched = 0
			return 0, errNotKISS
		}
	}
	return count, err
}
