package testenv

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"sync"
)

// Cable lies between a client and a simulator, records what the client sends,
// and breaks on request. It works on a fake clock.
type Cable struct {
	open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)

	mu                sync.Mutex
	near              net.Conn // our end of the client's present connection
	sent              strings.Builder
	silent, unplugged bool
}

// NewCable returns a cable to what open opens, such as a simulator's Open.
func NewCable(open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)) *Cable {
	return &Cable{open: open}
}

// Open is the client's Config.Open.
func (c *Cable) Open(ctx context.Context, addr string) (io.ReadWriteCloser, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.unplugged {
		return nil, errors.New("the cable is unplugged")
	}
	device, err := c.open(ctx, addr)
	if err != nil {
		return nil, err
	}
	client, near := net.Pipe()
	c.near = near
	go c.carry(device, near, &c.sent)
	go c.carry(near, device, io.Discard)
	return client, nil
}

func (c *Cable) carry(to io.WriteCloser, from io.ReadCloser, record io.Writer) {
	defer to.Close()
	defer from.Close()
	buf := make([]byte, 4096)
	for {
		n, err := from.Read(buf)
		c.mu.Lock()
		_, _ = record.Write(buf[:n])
		silent := c.silent
		c.mu.Unlock()
		if err == nil && !silent {
			_, err = to.Write(buf[:n])
		}
		if err != nil {
			return
		}
	}
}

// Sent returns all that the client has sent.
func (c *Cable) Sent() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.sent.String()
}

// Silence makes the cable swallow both directions while the link stays open.
func (c *Cable) Silence(on bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.silent = on
}

// Unplug cuts the link and refuses new ones, or allows them again.
func (c *Cable) Unplug(on bool) {
	c.mu.Lock()
	c.unplugged = on
	c.mu.Unlock()
	if on {
		c.Cut()
	}
}

// Cut closes the present link.
func (c *Cable) Cut() {
	if near := c.present(); near != nil {
		_ = near.Close()
	}
}

// Inject sends text to the client as if the device had.
func (c *Cable) Inject(text string) { _, _ = io.WriteString(c.present(), text) }

func (c *Cable) present() net.Conn {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.near
}
