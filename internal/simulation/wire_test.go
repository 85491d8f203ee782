package simulation

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/shackkit/shack/internal/link"
)

// wire is the way to one device. Bytes keep their order, take up to hop, and
// may come in two pieces.
type wire struct {
	name   string
	device link.Opener
	record *record
	log    *linkLog

	mu     sync.Mutex
	dice   [2]*rand.Rand // by direction
	conn   *conn
	ends   [mishaps]time.Duration
	pumps  sync.WaitGroup
	traced bool
}

const (
	toDevice = iota
	fromDevice
)

// suffer starts a mishap that lasts for d.
func (w *wire) suffer(m mishap, d time.Duration) {
	now := w.record.now()
	w.mu.Lock()
	w.ends[m] = max(w.ends[m], now+d)
	c := w.conn
	w.mu.Unlock()
	w.record.note(func() { w.log.mishaps[m] = append(w.log.mishaps[m], span{now, now + d}) }, "%s link: %v for %v", w.name, m, d)
	if m == drop && c != nil {
		c.end()
	}
}

func (w *wire) open(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	now := w.record.now()
	if now < max(w.ends[drop], w.ends[stall]) {
		return nil, errors.New("no route")
	}
	far, err := w.device(ctx, addr)
	if err != nil {
		return nil, err
	}
	c := &conn{wire: w, far: far, dead: make(chan struct{}), left: make(chan struct{})}
	for way := range c.ways {
		c.ways[way] = channel{queue: make(chan piece, 512), timer: time.NewTimer(time.Hour)}
	}
	w.conn = c
	w.record.note(func() { w.log.opened(now) }, "%s link: opened", w.name)
	w.pumps.Go(c.deliver)
	w.pumps.Go(c.collect)
	return c, nil
}

type piece struct {
	due  time.Duration
	data []byte // nil for the end of the stream
}

// channel is one direction of a connection.
type channel struct {
	queue chan piece
	timer *time.Timer
}

// conn is the driver's end of a connection.
type conn struct {
	*wire
	far        io.ReadWriteCloser
	ways       [2]channel
	unread     []byte
	dead, left chan struct{} // the connection is gone; the driver has closed it
	kill, quit sync.Once
}

func (c *conn) send(way int, p []byte) {
	c.mu.Lock()
	now, dice := c.record.now(), c.dice[way]
	due := now + between(dice, hop/10, hop)
	if now < c.ends[delay] {
		due += between(dice, 0, longHop)
	}
	p = slices.Clone(p)
	if len(p) > 0 && now < c.ends[noise] && dice.IntN(4) == 0 {
		p[dice.IntN(len(p))] = 0xFF
	}
	if len(p) > 2 && now < c.ends[lies] && way == fromDevice && dice.IntN(3) == 0 {
		if digit := &p[len(p)-2]; '0' <= *digit && *digit <= '9' {
			*digit ^= 1
		}
	}
	cut := 0
	if len(p) > 1 && dice.IntN(16) == 0 {
		cut = 1 + dice.IntN(len(p)-1)
	}
	c.mu.Unlock()
	if c.traced {
		c.record.note(func() {}, "    %s %s %q", c.name, [...]string{"<-", "->"}[way], p)
	}
	if cut > 0 {
		c.push(way, piece{due - hop/20, p[:cut]})
	}
	c.push(way, piece{due, p[cut:]})
}

func (c *conn) push(way int, p piece) {
	select {
	case c.ways[way].queue <- p:
	default:
		c.end() // a peer gives up on so much unread data
	}
}

// receive returns the next piece when it is due, and nil at the end.
func (c *conn) receive(way int, quit <-chan struct{}) []byte {
	var p piece
	select {
	case p = <-c.ways[way].queue:
	case <-quit:
		return nil
	}
	for {
		c.mu.Lock()
		wait := max(p.due, c.ends[stall]+time.Duration(way)) - c.record.now()
		c.mu.Unlock()
		if wait <= 0 {
			return p.data
		}
		c.ways[way].timer.Reset(wait)
		select {
		case <-c.ways[way].timer.C:
		case <-quit:
			return nil
		}
	}
}

// deliver also hands over what was written before a Close, as TCP does.
func (c *conn) deliver() {
	defer c.end()
	for p := c.receive(toDevice, c.dead); p != nil; p = c.receive(toDevice, c.dead) {
		if _, err := c.far.Write(p); err != nil {
			return
		}
	}
}

func (c *conn) collect() {
	defer c.send(fromDevice, nil)
	for buf := make([]byte, 2048); ; {
		n, err := c.far.Read(buf)
		if err != nil {
			return
		}
		c.send(fromDevice, buf[:n])
	}
}

func (c *conn) Read(p []byte) (int, error) {
	if len(c.unread) == 0 {
		if c.unread = c.receive(fromDevice, c.left); c.unread == nil {
			return 0, io.EOF
		}
	}
	n := copy(p, c.unread)
	c.unread = c.unread[n:]
	return n, nil
}

func (c *conn) Write(p []byte) (int, error) {
	select {
	case <-c.left:
		return 0, io.ErrClosedPipe
	default:
	}
	if len(p) > 0 {
		c.send(toDevice, p)
	}
	return len(p), nil
}

func (c *conn) Close() error {
	c.quit.Do(func() {
		c.send(toDevice, nil)
		c.hangUp()
	})
	return nil
}

// end breaks the connection at once. What is on its way is lost.
func (c *conn) end() {
	c.kill.Do(func() {
		close(c.dead)
		_ = c.far.Close() // a pipe's never fails
	})
	c.quit.Do(c.hangUp)
}

func (c *conn) hangUp() {
	close(c.left)
	now := c.record.now()
	c.record.note(func() { c.log.closed = append(c.log.closed, span{now, forever}) }, "%s link: closed", c.name)
}

func between(dice *rand.Rand, low, high time.Duration) time.Duration {
	return low + time.Duration(dice.Int64N(int64(high-low)))
}
