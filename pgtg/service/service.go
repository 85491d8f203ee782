package service

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"net"
	"strconv"
	"sync/atomic"

	"github.com/shackkit/shack/internal/logs"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgtg/service/internal/discovery"
	"github.com/shackkit/shack/pgtg/service/internal/observer"
	"github.com/shackkit/shack/vita49"
)

// Config holds what a program adds to the settings. The zero value works.
type Config struct {
	// Drivers are the program's own types of radios and devices.
	Drivers []Driver
	// Logger gets the story of the station, and traffic at debug level; nil means
	// silent. A slow log loses records and delays nothing.
	Logger *slog.Logger
	// ReadOnly lets the setup page show the settings, but not save, test or pair.
	// Otherwise a save puts the whole settings file into effect, in the place of
	// any change that the program made after [Load].
	ReadOnly bool
}

// State is the service at one moment. A change of Bridge or an address is an edge,
// as are those of the radio, the key and the devices.
type State struct {
	// Bridge is Running while the radio is connected.
	Bridge pgtg.BridgeState
	// Err is the cause of [pgtg.Failed].
	Err error
	// Address is the host and port at which this machine reaches the WebSocket
	// API. It is empty until that listens.
	Address string
	// IWIAddress and KISSAddress are the same for the IWI API and its KISS port.
	IWIAddress, KISSAddress string
	// Station is zero while the bridge is stopped.
	Station bridge.State

	station *station           // the latest assembled
	wanted  bool               // a station should run
	held    bool               // but not just now, as the setup page is at work
	cancel  context.CancelFunc // ends the one that runs; nil if none does
}

// live reports whether a station runs and has not been asked to end.
func (s State) live() bool {
	return s.cancel != nil && (s.Bridge == pgtg.Starting || s.Bridge == pgtg.Running)
}

func stateEdge(a, b State) bool {
	x, y := a.Station, b.Station
	return a.Bridge != b.Bridge || a.Address != b.Address || a.IWIAddress != b.IWIAddress ||
		x.Keyed != y.Keyed || x.Tuning != y.Tuning ||
		watch.RadioEdge(x.Radio, y.Radio) || watch.AmplifierEdge(x.Amplifier, y.Amplifier) || watch.TunerEdge(x.Tuner, y.Tuner)
}

// Service is a station with its APIs. It is safe for concurrent use.
type Service struct {
	surroundings
	flushLog func()
	hub      *watch.Hub[State]
	wake     task.Signal // the supervisor's
	started  atomic.Bool
	ended    atomic.Bool // Run has returned
	given    Settings    // to New
	readOnly bool
	ears     *discovery.Listener
	observer *observer.Observer
}

// New checks the settings and returns their service. It does no I/O.
func New(settings Settings, cfg Config) (*Service, error) {
	s := &Service{wake: task.NewSignal(), given: settings, readOnly: cfg.ReadOnly}
	s.log, s.flushLog = logs.Detach(cfg.Logger)
	s.drivers, s.finder = cfg.Drivers, vita49.NewFinder(vita49.FinderConfig{Access: settings.access(), Logger: s.log})
	st, err := assemble(settings, s.surroundings)
	if err != nil {
		return nil, err
	}
	s.ears = discovery.New(s.finder, st.settings.discovery(s.log))
	s.ears.SeekFlex(st.settings.seeksFlex())
	s.hub = watch.NewHub(State{Bridge: pgtg.Initializing, station: st, wanted: settings.AutoStart && st.radio != nil}, stateEdge)
	s.observer = observer.New(observed{s}, Version(), s.log)
	return s, nil
}

// Run serves until ctx ends. It then unkeys, leaves the radio and returns nil.
// It fails if it cannot listen. A service runs once.
func (s *Service) Run(ctx context.Context) error {
	if s.started.Swap(true) {
		return errors.New("the service has been run already")
	}
	defer s.flushLog()
	defer s.hub.Close()
	defer s.ended.Store(true)
	settings := s.State().station.settings
	ln, err := s.listen(ctx, settings)
	if err != nil {
		return err
	}
	switch home := "http://" + s.State().Address + "/"; {
	case s.State().station.radio != nil || settings.IWI != nil:
		s.log.Info("dashboard at " + home)
	case settings.File == "":
		s.log.Warn("there is no settings file yet; set up the station at " + home + "setup")
	default:
		s.log.Warn("no radio is configured; choose one at " + home + "setup")
	}
	return task.All(ctx, s.supervise, s.ears.Run, s.serveIWI, s.observer.Run, s.publish, func(ctx context.Context) error { return s.serveWeb(ctx, ln) })
}

// listen binds the API's port, and saves it if it is not the one asked for.
func (s *Service) listen(ctx context.Context, settings Settings) (net.Listener, error) {
	ln, port, err := pgtg.Listen(ctx, settings.Listen, settings.WebSocketPort)
	if err != nil {
		return nil, fmt.Errorf("webSocketPort: %w", err)
	}
	if port != settings.WebSocketPort && settings.WebSocketPort != 0 {
		s.log.Warn("the port is busy", "wanted", settings.WebSocketPort, "using", port)
		if settings.File != "" {
			if err := saveValue(settings.File, "webSocketPort", port); err != nil {
				s.log.Warn("the port was not saved", "error", err)
			}
		}
	}
	addr := localAddress(settings.Listen, port)
	s.log.Info("WebSocket API at ws://" + addr)
	s.hub.Update(func(state *State) { state.Address = addr })
	return ln, nil
}

// localAddress is where this machine reaches a port that is bound to host.
func localAddress(host string, port int) string {
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	return net.JoinHostPort(host, strconv.Itoa(port))
}

// State returns the present state.
func (s *Service) State() State { return s.hub.Get() }

// Watch yields the present state, then changes, until Run returns.
func (s *Service) Watch(ctx context.Context) iter.Seq2[State, error] { return s.hub.Watch(ctx) }
