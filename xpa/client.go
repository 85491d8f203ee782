package xpa

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
)

// DefaultPort is the port of the REST API and the page.
const DefaultPort = 80

const maxReplyBytes = 16 << 10 // of a body, and of the headers

// Config holds the settings of a [Client]. The zero value works.
type Config struct {
	// Timeout bounds each request; 0 means 5 s.
	Timeout time.Duration
	// PollInterval is the pause between two readings of the state; 0 means 500 ms.
	PollInterval time.Duration
	// Token is presented to a controller that asks for one.
	Token string
	// Logger gets link events; nil means silent.
	Logger *slog.Logger
	// Transport carries the requests; nil means TCP, without a proxy.
	Transport http.RoundTripper
}

// Client works a controller, ours or the original board, over its REST API. It
// is safe for concurrent use.
type Client struct {
	addr string
	cfg  Config
	http *http.Client
	hub  *watch.Hub[State]
	loop *link.Loop

	reading sync.Mutex // keeps an older state from replacing a newer one

	mu    sync.Mutex
	unkey map[string]string // the commands that end our key-downs, with their values
}

// New returns a client for host, host:port or http://host:port; empty means
// xpa125b.local. It does no I/O.
func New(addr string, cfg Config) *Client {
	cfg.Logger = logs.OrSilent(cfg.Logger)
	if cfg.Transport == nil {
		cfg.Transport = &http.Transport{DisableKeepAlives: true, MaxResponseHeaderBytes: maxReplyBytes} // the board serves one connection at a time
	}
	c := &Client{
		addr: cmp.Or(strings.TrimSuffix(strings.TrimPrefix(addr, "http://"), "/"), hostName), cfg: cfg,
		http: &http.Client{Transport: cfg.Transport, Timeout: cmp.Or(cfg.Timeout, 5*time.Second)},
		hub:  watch.NewHub(State{}, stateChanged), unkey: map[string]string{},
	}
	c.loop = link.NewLoop(c.session, func(cause error) {
		c.hub.Set(State{Link: shack.Link{At: time.Now(), Err: cause}})
	}, cfg.Logger)
	return c
}

// Dial returns a client once its state is filled. The context bounds only that wait.
func Dial(ctx context.Context, addr string, cfg Config) (*Client, error) {
	c := New(addr, cfg)
	if err := c.loop.Dial(ctx); err != nil {
		return nil, err
	}
	return c, nil
}

// Run keeps the state fresh until ctx ends. It then returns nil, having released
// a key-down of ours.
func (c *Client) Run(ctx context.Context) error { return c.loop.Run(ctx) }

// Close ends the polling and waits, having released a key-down of ours.
func (c *Client) Close() error {
	c.loop.Close()
	c.hub.Close()
	return c.release(context.Background())
}

// State returns what the controller last showed, or zero while the link is down.
func (c *Client) State() State { return c.hub.Get() }

// Watch yields the present state, then the changes that polling finds.
func (c *Client) Watch(ctx context.Context) iter.Seq2[State, error] { return c.hub.Watch(ctx) }

func (c *Client) session(ctx context.Context, up func()) error {
	if err := c.release(ctx); err != nil { // left from a lost link
		return err
	}
	defer c.release(ctx) //nolint:errcheck // it stays owed
	for {
		if _, err := c.refresh(ctx); err != nil {
			return err
		}
		up()
		if err := task.Sleep(ctx, cmp.Or(c.cfg.PollInterval, 500*time.Millisecond)); err != nil {
			return err
		}
	}
}

func (c *Client) refresh(ctx context.Context) (State, error) {
	c.reading.Lock()
	defer c.reading.Unlock()
	page, err := c.request(ctx, "status", "")
	if err != nil {
		return State{}, err
	}
	state, err := parseStatus(page)
	if err == nil {
		state.Link = shack.Link{At: time.Now(), Connected: true}
		c.hub.Set(state)
	}
	return state, err
}

// request posts form, or with none gets path.
func (c *Client) request(ctx context.Context, path, form string) (string, error) {
	addr, err := link.HostPort(c.addr, DefaultPort)
	if err != nil {
		return "", err
	}
	req, err := http.NewRequestWithContext(ctx, either(form == "", http.MethodGet, http.MethodPost), "http://"+addr+"/"+path, strings.NewReader(form))
	if err != nil {
		return "", err
	}
	if form != "" {
		req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	if c.cfg.Token != "" {
		req.Header.Set("Authorization", "Bearer "+c.cfg.Token)
	}
	resp, err := c.http.Do(req)
	if err != nil {
		return "", fmt.Errorf("%w: %w", shack.ErrNotConnected, err)
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxReplyBytes+1))
	if err != nil {
		return "", fmt.Errorf("%w: %w", shack.ErrNotConnected, err)
	}
	if len(body) > maxReplyBytes {
		return "", fmt.Errorf("%w: the reply is longer than %d bytes", shack.ErrNotConnected, maxReplyBytes)
	}
	return string(body), replyError(resp, strings.TrimSpace(string(body)))
}

func replyError(resp *http.Response, body string) error {
	switch refused := resp.Header.Get(refusedHeader); {
	case refused != "":
		return fmt.Errorf("%w: %s", shack.ErrRejected, refused)
	case resp.StatusCode == http.StatusOK:
		return nil
	case resp.StatusCode == http.StatusBadRequest:
		return fmt.Errorf("%w: %.200s", shack.ErrInvalid, strings.TrimPrefix(body, shack.ErrInvalid.Error()+": "))
	case resp.StatusCode == http.StatusForbidden && !strings.HasPrefix(body, "{"): // the access guard speaks JSON
		return fmt.Errorf("%w: %.200s", ErrWrongMode, body)
	}
	return fmt.Errorf("%w: %s: %.200s", shack.ErrRejected, resp.Status, body)
}
