package iwi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/internal/web"
	"github.com/shackkit/shack/iwi/afsk"
	"github.com/shackkit/shack/iwi/ax25"
)

const (
	defaultFrequency = 144_800 * shack.KHz
	defaultVolume    = 8
	defaultTXLimit   = 2 * time.Minute
	defaultTXBlock   = time.Minute

	// stopGrace is how long the radio may take, at a stop, to get its frequency
	// back and to switch off. The unkey has a deadline of its own.
	stopGrace = time.Second
)

// ServerConfig holds the settings of a [Server]. The zero value works.
type ServerConfig struct {
	// Access says who is served. The KISS port has only its rule on peers.
	Access shack.Access
	// Frequency is where a power-on that names none tunes to; 0 means 144.8 MHz.
	Frequency shack.Frequency
	// PowerOn switches the radio on at the start, without waiting for a request.
	PowerOn bool
	// Path lists the digipeaters of the packets that the API makes; nil means
	// WIDE1-1 and WIDE2-1, and an empty list none.
	Path []ax25.Address
	// Modem shapes the packets of an [AudioRadio]. Its rate is always [SampleRate].
	Modem afsk.Modulator
	// OpenSquelch says that the receiver gives noise on an empty channel, so that
	// only a packet signal can make the channel busy. Otherwise any sound does,
	// unless the radio is a [SquelchControl] at level 0.
	OpenSquelch bool
	// TXLimit is where voice PTT is cut, and the longest sound that is accepted;
	// 0 means 2 minutes.
	TXLimit time.Duration
	// TXBlock is how long voice PTT is refused after a cut; 0 means 1 minute, and
	// less than 0 not at all.
	TXBlock time.Duration
	// Drivers are what the radio needs running, such as a pin or a client of
	// rigctld. The server runs them until the radio has stopped.
	Drivers []shack.Runner
	// Logger gets the lines of /radio/log and refusals; nil means silent. A slow
	// log loses records and delays nothing.
	Logger *slog.Logger
}

// Server serves the API over one transceiver. It is safe for concurrent use.
type Server struct {
	cfg      ServerConfig
	radio    Transceiver
	audio    AudioRadio // nil for a TNC
	tnc      TNC        // nil for an audio radio
	log      *slog.Logger
	flushLog func()
	started  atomic.Bool

	// life ends when the server is told to stop, and grace stopGrace later.
	life, grace       context.Context
	endLife, endGrace context.CancelCauseFunc
	// air is full while something has the radio to itself: a job, a tone, voice
	// PTT or a change of a setting. Those who wait for it get it in turn.
	air     chan struct{}
	offMu   sync.Mutex // orders power-offs
	wake    task.Signal
	voices  chan *voice
	uploads chan struct{}
	events  *watch.Hub[Event]
	frames  *watch.Hub[[]byte] // for the KISS clients
	channel channel

	mu sync.Mutex
	// spell is what all use of the radio hangs on. A power-off ends it.
	spell           context.Context
	endSpell        context.CancelCauseFunc
	powered         bool
	keyed           bool // from before the key until a confirmed unkey
	stuck           bool // the last unkey failed
	frequency       shack.Frequency
	owed            shack.Frequency // where a job failed to tune back to
	squelch, volume int
	voice           *voice
	blockedUntil    time.Time
	waiting         []*job
	active          *job
	jobs            ring[*Job]
	lastJobID       int64
	packets         ring[Packet]
	lastPacket      int64
	lines           ring[string]
}

// NewServer checks cfg and returns a server that will run radio. It does no I/O.
func NewServer(radio Transceiver, cfg ServerConfig) (*Server, error) {
	cfg.Frequency = cmp.Or(cfg.Frequency, defaultFrequency)
	cfg.TXLimit, cfg.TXBlock = cmp.Or(cfg.TXLimit, defaultTXLimit), cmp.Or(cfg.TXBlock, defaultTXBlock)
	cfg.Modem.Rate = SampleRate
	if cfg.Path = slices.Clone(cfg.Path); cfg.Path == nil {
		cfg.Path = []ax25.Address{{Call: "WIDE1", SSID: 1}, {Call: "WIDE2", SSID: 1}}
	}
	s := &Server{
		cfg: cfg, radio: radio, frequency: cfg.Frequency, volume: defaultVolume,
		air: make(chan struct{}, 1), wake: task.NewSignal(), voices: make(chan *voice), uploads: make(chan struct{}, maxUploads),
		events: watch.NewHub(Event{}, func(_, _ Event) bool { return true }),
		frames: watch.NewHub(nil, func(_, _ []byte) bool { return true }),
		jobs:   ring[*Job]{limit: keptJobs}, packets: ring[Packet]{limit: keptPackets}, lines: ring[string]{limit: keptLines},
	}
	if s.audio, _ = radio.(AudioRadio); s.audio == nil {
		s.tnc, _ = radio.(TNC)
	}
	if err := s.checkConfig(); err != nil {
		return nil, err
	}
	s.log, s.flushLog = logs.Detach(cfg.Logger)
	s.life, s.endLife = context.WithCancelCause(context.Background())
	s.grace, s.endGrace = context.WithCancelCause(context.Background())
	s.spell, s.endSpell = context.WithCancelCause(s.life)
	return s, nil
}

func (s *Server) checkConfig() error {
	switch {
	case s.audio == nil && s.tnc == nil:
		return fmt.Errorf("%w: a %T is neither an AudioRadio nor a TNC", shack.ErrInvalid, s.radio)
	case s.cfg.TXLimit < 0:
		return fmt.Errorf("%w: the TX limit is negative", shack.ErrInvalid)
	}
	probe := ax25.Frame{Source: destination, Destination: destination, Path: s.cfg.Path}
	if err := cmp.Or(s.checkFrequency(s.cfg.Frequency), probe.Validate(), s.cfg.Modem.Validate()); err != nil {
		return fmt.Errorf("%w: %w", shack.ErrInvalid, err)
	}
	return nil
}

// Serve runs the radio and the TX queue, and serves HTTP on ln. When ctx ends it
// unkeys, switches the radio off, closes ln and returns nil. It does the same
// before it returns a failure, which a panic counts as. A server runs once.
func (s *Server) Serve(ctx context.Context, ln net.Listener) error {
	if s.started.Swap(true) {
		return errors.Join(errors.New("the server has been run already"), ln.Close())
	}
	defer s.flushLog()
	defer s.events.Close()
	defer s.frames.Close()
	stop := func() { s.endLife(errStopping) }
	defer context.AfterFunc(ctx, stop)()

	var drivers, radio, crew task.Crew
	driverLife, endDrivers := context.WithCancel(context.WithoutCancel(ctx))
	defer endDrivers()
	for _, driver := range s.cfg.Drivers {
		drivers.Go(driverLife, driver.Run, stop)
	}
	radioLife, endRadio := context.WithCancel(driverLife)
	defer endRadio()
	radio.Go(radioLife, func(ctx context.Context) error {
		if err := s.radio.Run(ctx); err != nil || ctx.Err() != nil {
			return err
		}
		return fmt.Errorf("the radio has stopped: %w", shack.ErrClosed)
	}, stop)
	for _, run := range []func(context.Context) error{s.receive, s.work, s.serveVoices, s.mindKey, s.powerAtStart} {
		crew.Go(s.life, run, stop)
	}
	crew.Go(s.life, func(ctx context.Context) error {
		// The handlers bound their bodies, to refuse a long one as the API does.
		return web.Serve(ctx, ln, s.routes(), web.Config{Access: s.cfg.Access, AnyOrigin: true, MaxBodyBytes: math.MaxInt64, Logger: s.log})
	}, stop)

	<-s.life.Done()
	defer time.AfterFunc(stopGrace, func() { s.endGrace(errStopping) }).Stop()
	err := task.Do(s.shutDown)
	endRadio()
	err = errors.Join(radio.Wait(), err)
	endDrivers()
	return errors.Join(drivers.Wait(), crew.Wait(), err)
}

// shutDown waits for whatever uses the radio to let go, and keeps it.
func (s *Server) shutDown() error {
	s.air <- struct{}{}
	s.dropJobs(errStopping)
	if err := s.switchOff(s.grace); err != nil {
		s.warn("Power off failed: %v", err)
	}
	return nil
}

func (s *Server) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}
