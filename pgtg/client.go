package pgtg

import (
	"cmp"
	"context"
	"io"
	"iter"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/link"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/watch"
)

// Config holds the settings of a [Client]. The zero value works.
type Config struct {
	// Timeout bounds each command; 0 means 35 s, since a device may take long to
	// power on. One that runs out ends the link.
	Timeout time.Duration
	// Token is presented to a server that asks for one.
	Token string
	// Logger gets link events, and traffic at debug level; nil means silent.
	Logger *slog.Logger
	// Open replaces the TCP dialler. It is called for each of the three endpoints.
	Open func(ctx context.Context, addr string) (io.ReadWriteCloser, error)
}

// State is what the server last reported. Do not change its slices and map. A
// change of Connected, Bridge, Transmitting, Band or Devices is an edge.
type State struct {
	shack.Link
	// Bridge is [NotDetected] while the link is down.
	Bridge BridgeState
	// Meters describes the meters.
	Meters []Meter
	// Readings holds the latest readings by name, such as [AmpSWR]. It is empty
	// unless the bridge is running, and lacks those of a device that is unreachable.
	Readings map[string]Reading
	// Transmitting is true while the readings are those of a transmission.
	Transmitting bool
	// Frequency is the transmit frequency last announced, in whole kilohertz, or 0.
	Frequency shack.Frequency
	// Band is the band of Frequency.
	Band shack.Band
	// Devices lists the amplifiers and tuners.
	Devices []Device
}

func stateEdge(a, b State) bool {
	return a.Connected != b.Connected || a.Bridge != b.Bridge || a.Transmitting != b.Transmitting ||
		a.Band != b.Band || !slices.EqualFunc(a.Devices, b.Devices, Device.equal)
}

// Client is a connection to all three endpoints of one bridge. It is safe for
// concurrent use.
type Client struct {
	addr     string
	cfg      Config
	hub      *watch.Hub[State]
	messages *watch.Hub[Message]
	loop     *link.Loop
	session  atomic.Pointer[session] // nil while the link is down
}

// New returns a client for host, host:port, ws://host:port or, behind a proxy,
// wss://host:port. It does no I/O.
func New(addr string, cfg Config) *Client {
	cfg.Timeout = cmp.Or(cfg.Timeout, commandTimeout+replyTimeout)
	cfg.Logger = logs.OrSilent(cfg.Logger)
	if cfg.Open == nil {
		cfg.Open = link.TCP(DefaultPort)
	}
	c := &Client{
		addr: addr, cfg: cfg,
		hub:      watch.NewHub(State{Bridge: NotDetected}, stateEdge),
		messages: watch.NewHub(nil, func(_, _ Message) bool { return true }),
	}
	c.loop = link.NewLoop(c.serve, c.down, cfg.Logger)
	return c
}

// Dial makes one link and returns once the state holds the bridge's state, its
// meters and its devices. The context bounds only the connecting. A refusal by
// the server's access rules is [shack.ErrRejected].
func Dial(ctx context.Context, addr string, cfg Config) (*Client, error) {
	c := New(addr, cfg)
	if err := c.loop.Dial(ctx); err != nil {
		return nil, err
	}
	return c, nil
}

// Run keeps the link up until ctx ends, and then returns nil.
func (c *Client) Run(ctx context.Context) error { return c.loop.Run(ctx) }

// Close ends the link and waits.
func (c *Client) Close() error {
	c.loop.Close()
	c.hub.Close()
	c.messages.Close()
	return nil
}

// State returns the present state.
func (c *Client) State() State { return c.hub.Get() }

// Watch yields the present state, then changes.
func (c *Client) Watch(ctx context.Context) iter.Seq2[State, error] { return c.hub.Watch(ctx) }

// Messages yields every message that arrives once the loop has begun, [Unknown]
// ones included, across reconnections. Do not change their slices and maps. A
// reader that falls far behind gets [shack.ErrLagged].
func (c *Client) Messages(ctx context.Context) iter.Seq2[Message, error] {
	return func(yield func(Message, error) bool) {
		stale := true // a watch begins with the last message before it
		for m, err := range c.messages.Watch(ctx) {
			if (!stale || err != nil) && !yield(m, err) {
				return
			}
			stale = false
		}
	}
}

func (c *Client) down(cause error) {
	c.hub.Set(State{Link: shack.Link{At: time.Now(), Err: cause}, Bridge: NotDetected})
}

// merge folds m into the state.
func (s *State) merge(m Message) {
	switch m := m.(type) {
	case Response:
		if !slices.Contains([]BridgeState{"", RadioList, UnknownCommand, EmptyCommand}, m.State) {
			s.Bridge = m.State
		}
	case StatusChange:
		s.Bridge = cmp.Or(m.State, s.Bridge)
	case MeterConfig:
		s.Meters = m.Meters
	case MeterData:
		s.Readings, s.Transmitting = m.Readings, m.Transmitting
	case TXFrequency:
		s.Frequency = shack.Frequency(m.Kilohertz) * shack.KHz
		s.Band = s.Frequency.Band()
	case DeviceData:
		s.Devices = m.Devices
	}
	if s.Bridge != Running {
		s.Readings, s.Transmitting = nil, false
	}
	s.At = time.Now()
}
