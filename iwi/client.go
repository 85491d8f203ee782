package iwi

import (
	"cmp"
	"context"
	"iter"
	"log/slog"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

const (
	defaultTimeout = 20 * time.Second
	defaultPoll    = time.Second
)

// Config holds the settings of a [Client]. The zero value works.
type Config struct {
	// Token is presented to a server that asks for one.
	Token string
	// Timeout bounds each request, beyond the length of a tone sequence; 0 means
	// 20 s, which a power-on may need.
	Timeout time.Duration
	// PollInterval is the time between readings of the status, of a job that is
	// awaited, and of the original app's packets; 0 means 1 s.
	PollInterval time.Duration
	// Logger gets link events, and requests at debug level; nil means silent.
	Logger *slog.Logger
	// Transport replaces the usual one, which makes a connection for each request.
	Transport http.RoundTripper
}

// State is what the server last reported. A change of Connected, Powered,
// Transmitting or FrequencyMHz is an edge.
type State struct {
	shack.Link
	Status
}

// Client is a client of this package's server or of the original app. Its
// requests work at any time before Close, and are never repeated; Run or Dial is
// needed only for State and Watch. It is safe for concurrent use.
type Client struct {
	cfg    Config
	base   string
	err    error // what is wrong with the address
	loop   *link.Loop
	hub    *watch.Hub[State]
	keyed  atomic.Bool // a key-down of this client may stand
	life   context.Context
	finish context.CancelCauseFunc
}

// New returns a client for host, host:port, or an http or https URL. It does no I/O.
func New(addr string, cfg Config) *Client {
	cfg.Timeout, cfg.PollInterval = cmp.Or(cfg.Timeout, defaultTimeout), cmp.Or(cfg.PollInterval, defaultPoll)
	cfg.Logger = logs.OrSilent(cfg.Logger)
	if cfg.Transport == nil {
		cfg.Transport = &http.Transport{DisableKeepAlives: true, MaxResponseHeaderBytes: maxHeaderBytes}
	}
	c := &Client{cfg: cfg, hub: watch.NewHub(State{}, func(a, b State) bool {
		return a.Connected != b.Connected || a.Powered != b.Powered || a.Transmitting != b.Transmitting || a.FrequencyMHz != b.FrequencyMHz
	})}
	c.base, c.err = baseURL(addr)
	c.life, c.finish = context.WithCancelCause(context.Background())
	c.loop = link.NewLoop(c.poll, func(cause error) {
		c.hub.Update(func(s *State) { s.Link = shack.Link{At: time.Now(), Err: cause} })
	}, cfg.Logger)
	return c
}

// Dial returns a client once its state is filled, and keeps that fresh until a
// reading fails. The context bounds only the connecting.
func Dial(ctx context.Context, addr string, cfg Config) (*Client, error) {
	c := New(addr, cfg)
	if err := c.loop.Dial(ctx); err != nil {
		return nil, err
	}
	return c, nil
}

// Run keeps the state fresh until ctx ends. It then releases a key-down of this
// client and returns nil.
func (c *Client) Run(ctx context.Context) error {
	err := c.loop.Run(ctx)
	if failed := c.release(); failed != nil {
		c.cfg.Logger.Warn("PTT was not released", "error", failed)
	}
	return err
}

// Close ends Run, every watch and every request, and releases a key-down of this client.
func (c *Client) Close() error {
	c.finish(shack.ErrClosed)
	c.loop.Close()
	c.hub.Close()
	return c.release()
}

func (c *Client) poll(ctx context.Context, up func()) error {
	return task.Every(ctx, c.cfg.PollInterval, func() error {
		status, err := c.Status(ctx)
		if err == nil {
			c.hub.Set(State{shack.Link{At: time.Now(), Connected: true}, status})
			up()
		}
		return err
	})
}

// State returns the present state.
func (c *Client) State() State { return c.hub.Get() }

// Watch yields the present state, then changes.
func (c *Client) Watch(ctx context.Context) iter.Seq2[State, error] { return c.hub.Watch(ctx) }
