package pgtg

import (
	"bufio"
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/accept"
	"github.com/shackkit/shack/internal/task"
)

const (
	maxRequestBytes = 64 << 10
	// maxQueuedRequests may wait their turn. After that the client is not read.
	maxQueuedRequests = 32
	// maxUnsent messages may wait for a client. One more drops it.
	maxUnsent = 256
	// sendBufferBytes is the system's buffer for a client. Left alone it grows to
	// megabytes, and hides for hours that the client has stopped reading.
	sendBufferBytes = 32 << 10

	commandTimeout = 30 * time.Second
	writeTimeout   = 10 * time.Second
	// closeTimeout bounds a goodbye, and the reading of a client's last words.
	closeTimeout = 250 * time.Millisecond
)

// peer is the server's end of one client's connection.
type peer struct {
	ws   *websocket.Conn
	conn net.Conn // closing it interrupts whatever ws is doing
	log  *slog.Logger

	outbox  *accept.Outbox
	unsent  atomic.Int32
	written task.Signal
	stall   *time.Timer
	deaf    chan struct{} // closed once nothing more is written

	// The lock of the peer's feed guards these.
	told    BridgeState // the state that a response has already announced
	metered time.Time   // when it last got readings
	sawTX   bool        // whether those were of a transmission
	behind  bool        // whether it has missed the last frequency
}

// hijacker keeps the connection that the WebSocket library takes over.
type hijacker struct {
	http.ResponseWriter
	conn net.Conn
}

func (h *hijacker) Hijack() (_ net.Conn, buffers *bufio.ReadWriter, err error) {
	h.conn, buffers, err = http.NewResponseController(h.ResponseWriter).Hijack()
	return h.conn, buffers, err
}

// servePeer serves a client until it has left and its requests are carried
// out, or until life ends. Its only error is a panic.
func servePeer(life context.Context, w http.ResponseWriter, r *http.Request, f *feed) error {
	taken := &hijacker{ResponseWriter: w}
	// The access guard has checked the origin.
	ws, err := websocket.Accept(taken, r, &websocket.AcceptOptions{InsecureSkipVerify: true})
	if err != nil {
		return nil // Accept has answered
	}
	defer func() { _ = ws.CloseNow() }() // it may be closed already
	ws.SetReadLimit(maxRequestBytes)
	if socket, ok := taken.conn.(interface{ SetWriteBuffer(int) error }); ok {
		_ = socket.SetWriteBuffer(sendBufferBytes) // the system's size works too
	}
	p := &peer{
		ws: ws, conn: taken.conn, log: f.log.With("client", r.RemoteAddr),
		written: task.NewSignal(), deaf: make(chan struct{}),
	}
	p.stall = time.AfterFunc(writeTimeout, p.drop)
	p.stall.Stop()
	p.outbox = accept.NewOutbox(maxUnsent, func() { time.AfterFunc(0, p.drop) })
	f.join(p)
	defer f.leave(p)
	return p.serve(life, f.handle)
}

func (p *peer) serve(life context.Context, handle handler) error {
	group := task.NewGroup(life)
	present, hungUp := context.WithCancel(context.Background())
	defer hungUp()
	var requests chan Message
	if handle != nil {
		requests = make(chan Message, maxQueuedRequests)
		group.Go(func(ctx context.Context) error { return p.work(ctx, requests, handle) })
	}
	group.Go(func(ctx context.Context) error {
		defer hungUp()
		p.read(ctx, requests)
		return nil
	})
	group.Go(func(ctx context.Context) error {
		p.write(ctx, present)
		return nil
	})
	return group.Wait()
}

// read queues the client's messages, or discards them if requests is nil.
func (p *peer) read(ctx context.Context, requests chan<- Message) {
	if requests != nil {
		defer close(requests)
	}
	for {
		_, data, err := p.ws.Read(context.Background()) // write ends it by closing conn
		if err != nil {
			return
		}
		if requests == nil {
			continue
		}
		if m, err := Decode(data); err == nil {
			select {
			case requests <- m:
			case <-ctx.Done():
			}
		}
	}
}

// work carries out the requests in order, even after the client has left.
func (p *peer) work(ctx context.Context, requests <-chan Message, handle handler) error {
	for m := range requests {
		p.awaitRoom()
		if ctx.Err() != nil {
			break
		}
		command, cancel := context.WithTimeout(ctx, commandTimeout)
		handle(command, p, m)
		cancel()
	}
	return nil
}

// awaitRoom keeps a burst of requests from flooding the outbox with responses.
func (p *peer) awaitRoom() {
	for p.unsent.Load() > maxUnsent/4 {
		select {
		case <-p.written:
		case <-p.deaf:
			return
		}
	}
}

// write sends the outbox while the client is present, and then closes the connection.
func (p *peer) write(ctx, present context.Context) {
	defer p.conn.Close()
	defer context.AfterFunc(ctx, p.goodbye)()
	err := p.outbox.Drain(present, p)
	close(p.deaf)
	if !errors.Is(err, shack.ErrLagged) {
		// A client that hung up may have left commands that are still unread.
		_ = task.Sleep(present, closeTimeout)
	}
}

// Write sends one message.
func (p *peer) Write(message []byte) (int, error) {
	p.stall.Reset(writeTimeout)
	err := p.ws.Write(context.Background(), websocket.MessageText, message)
	p.stall.Stop()
	p.unsent.Add(-1)
	p.written.Raise()
	return len(message), err
}

// send queues a message without waiting. It skips nil, which failed to encode.
func (p *peer) send(message []byte) {
	select {
	case <-p.deaf:
	default:
		if message != nil {
			p.unsent.Add(1)
			p.outbox.Send(message)
		}
	}
}

func (p *peer) drop() {
	_ = p.conn.Close() // it may be closed already
	p.log.Warn("dropped a client that stopped reading")
}

func (p *peer) goodbye() {
	defer time.AfterFunc(closeTimeout, func() { _ = p.conn.Close() }).Stop()
	_ = p.ws.Close(websocket.StatusGoingAway, "the server is stopping") // a courtesy
}
