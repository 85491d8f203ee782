package smartsdr

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/vita49"
)

// defaultTimeout outlasts a profile change, which holds replies up for 2 s or more.
const defaultTimeout = 3500 * time.Millisecond

// Config holds the settings of a [Client]. The zero value works.
type Config struct {
	// Serial picks the radio by discovery when no address is given. With
	// neither, the client takes the only radio that it hears, and stays with it.
	Serial string
	// Ignore lists serial numbers that never count as the only radio, such as
	// that of one's own emulator.
	Ignore []string
	// Finder is the source of discovery, which the caller runs and may share.
	// With nil the client listens on the usual port while it searches.
	Finder *vita49.Finder
	// Interlock, if set, is created on each connection. The radio then holds
	// back every transmission until [Client.SetReady].
	Interlock *InterlockConfig
	// MeterPort is the radio's UDP port for meter values; 0 means [vita49.MeterPort].
	MeterPort int
	// Timeout bounds each command; 0 means 3.5 s. With no reply at all for a
	// second longer, the link counts as lost.
	Timeout time.Duration
	// Logger gets link events, and traffic at debug level; nil means silent.
	// A slow log loses records and delays nothing.
	Logger *slog.Logger
	// Open replaces the TCP dialler.
	Open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
	// OpenMeters replaces the UDP dialler. Each write is one datagram.
	OpenMeters func(ctx context.Context, addr string) (io.WriteCloser, error)
}

// Client is a connection to one radio. It is safe for concurrent use.
type Client struct {
	addr     string
	cfg      Config
	hub      *watch.Hub[State]
	loop     *link.Loop
	flushLog func()
	session  atomic.Pointer[session] // nil while the link is down

	ptt, carrier key

	serial string // of the radio to discover; only the loop's goroutine uses it
}

var _ interface {
	shack.Runner
	shack.Radio
	shack.Interlock
	shack.Transmitter
	shack.Carrier
	shack.Notifier
} = (*Client)(nil)

// New returns a client for host or host:port, or with an empty addr for a radio
// found by discovery. It does no I/O.
func New(addr string, cfg Config) *Client {
	c := &Client{addr: addr, serial: cfg.Serial, hub: watch.NewHub(State{}, isEdge)}
	c.ptt.on, c.ptt.off = "xmit 1", "xmit 0"
	c.carrier.on, c.carrier.off = "transmit tune 1", "transmit tune 0"
	cfg.Timeout = cmp.Or(cfg.Timeout, defaultTimeout)
	cfg.MeterPort = cmp.Or(cfg.MeterPort, vita49.MeterPort)
	cfg.Logger, c.flushLog = logs.Detach(cfg.Logger)
	if cfg.Open == nil {
		cfg.Open = link.TCP(DefaultPort)
	}
	if cfg.Interlock != nil {
		cfg.Interlock = cfg.Interlock.withDefaults()
	}
	c.cfg = cfg
	c.loop = link.NewLoop(c.serve, c.down, cfg.Logger)
	return c
}

// Dial makes one link and returns once the state is filled. The context bounds
// only the connecting.
func Dial(ctx context.Context, addr string, cfg Config) (*Client, error) {
	c := New(addr, cfg)
	if err := c.loop.Dial(ctx); err != nil {
		c.flushLog()
		return nil, err
	}
	return c, nil
}

// Run keeps the link up until ctx ends. It then releases what it keyed, removes
// its interlock, and returns nil within half a second.
func (c *Client) Run(ctx context.Context) error {
	defer c.flushLog()
	return c.loop.Run(ctx)
}

// Close ends the link as the end of [Client.Run] does, and waits.
func (c *Client) Close() error {
	c.loop.Close()
	c.hub.Close()
	c.flushLog()
	return nil
}

// State returns the present state.
func (c *Client) State() State { return c.hub.Get() }

// Watch yields the present state, then changes.
func (c *Client) Watch(ctx context.Context) iter.Seq2[State, error] { return c.hub.Watch(ctx) }

// RadioState returns the part of the state that every radio has.
func (c *Client) RadioState() shack.RadioState { return c.State().RadioState }

// WatchRadio yields the present [Client.RadioState], then changes.
func (c *Client) WatchRadio(ctx context.Context) iter.Seq2[shack.RadioState, error] {
	return watch.Map(c.Watch(ctx), func(s State) shack.RadioState { return s.RadioState })
}

// EachConnection calls f once for the present connection and for each later one,
// with a context that ends with that connection. It is the place to register
// what the radio forgets. It returns nil when ctx ends or the client is closed,
// or the error of an f that fails while its connection lives.
func (c *Client) EachConnection(ctx context.Context, f func(ctx context.Context) error) error {
	var last *session
	for {
		var s *session
		_, err := watch.Until(c.Watch(ctx), func(state State) bool {
			s = c.session.Load()
			return state.Connected && s != nil && s != last
		})
		if ctx.Err() != nil || errors.Is(err, shack.ErrClosed) {
			return nil
		}
		if err != nil {
			continue // the watch lagged
		}
		last = s
		if err := s.during(ctx, f); err != nil {
			return err
		}
	}
}

func (c *Client) down(cause error) {
	c.hub.Update(func(s *State) {
		*s = State{Info: s.Info}
		s.At, s.Err = time.Now(), cause
	})
}
