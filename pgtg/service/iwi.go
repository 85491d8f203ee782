package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/iwi"
	"github.com/shackkit/shack/iwi/afsk"
	"github.com/shackkit/shack/iwi/ax25"
)

// IWISettings describe the IWI radio API.
type IWISettings struct {
	// HTTPPort is the API's port.
	HTTPPort int `json:"httpPort"`
	// KISSPort, unless nil, lets APRS programs use the radio as a KISS TNC.
	KISSPort *int `json:"kissPort,omitempty"`
	// Radio is the transceiver.
	Radio IWIRadioSettings `json:"radio"`
	// FrequencyMHz is where a power-on that names no frequency tunes to.
	FrequencyMHz float64 `json:"frequencyMHz"`
	// PowerOn switches the radio on at the start.
	PowerOn bool `json:"powerOn"`
	// Path lists the digipeaters of the packets that the API makes.
	Path []ax25.Address `json:"path"`
	// OpenSquelch is as in [iwi.ServerConfig].
	OpenSquelch bool `json:"openSquelch"`
	// TXDelayMs is the time of flags before a packet.
	TXDelayMs int `json:"txDelayMs"`
	// TXLevelPercent is a packet's peak, of full scale.
	TXLevelPercent int `json:"txLevelPercent"`
	// TXTwistDB is a packet's level at 2200 Hz over that at 1200 Hz.
	TXTwistDB int `json:"txTwistDB"`
}

// DefaultIWISettings returns what an empty "iwi" gives.
func DefaultIWISettings() *IWISettings {
	return &IWISettings{
		HTTPPort: iwi.DefaultPort, Radio: IWIRadioSettings{Type: iwiSimType}, FrequencyMHz: 144.8,
		Path: []ax25.Address{{Call: "WIDE1", SSID: 1}, {Call: "WIDE2", SSID: 1}}, TXDelayMs: 300, TXLevelPercent: 50,
	}
}

// checkIWI makes the server and drops it, since it runs apart from the station.
func (b *builder) checkIWI() error {
	if b.settings.IWI == nil {
		return nil
	}
	b.settings.IWI = new(*b.settings.IWI)
	apart := newIWIBuilder(b.settings, b.surroundings, b.claimed)
	if _, err := apart.iwiServer(context.Background()); err != nil {
		return at("iwi", err)
	}
	for addr := range apart.pins.relays {
		if b.pins.relays[addr] != nil {
			return mistake("iwi.radio", "the relay service at %s serves one client, and the station is that one", addr)
		}
	}
	return nil
}

// newIWIBuilder returns a builder whose drivers end with their context, as
// nothing is attached to its station.
func newIWIBuilder(settings Settings, around surroundings, claimed map[string]bool) *builder {
	b := &builder{surroundings: around, station: newStation(settings), claimed: claimed}
	b.log, b.stop = b.log.With("part", "iwi"), func() {}
	close(b.detached)
	return b
}

func (s *IWISettings) check() error {
	if s.KISSPort != nil {
		if *s.KISSPort == s.HTTPPort && s.HTTPPort != 0 {
			return mistake("kissPort", "%d is the httpPort too", s.HTTPPort)
		}
		if err := checkPort("kissPort", *s.KISSPort); err != nil {
			return err
		}
	}
	if !(s.FrequencyMHz >= 1 && s.FrequencyMHz < 1e6) {
		return mistake("frequencyMHz", "%g is out of range; expected megahertz, such as 144.39", s.FrequencyMHz)
	}
	for i, digipeater := range s.Path {
		if err := digipeater.Validate(); err != nil {
			return at(fmt.Sprintf("path[%d]", i), err)
		}
	}
	if len(s.Path) > ax25.MaxPath {
		return mistake("path", "has %d digipeaters; expected at most %d", len(s.Path), ax25.MaxPath)
	}
	return cmp.Or(
		checkPort("httpPort", s.HTTPPort),
		within("txDelayMs", s.TXDelayMs, 10, 2500),
		within("txLevelPercent", s.TXLevelPercent, 1, 100),
		within("txTwistDB", s.TXTwistDB, -12, 12),
	)
}

// iwiDriverGrace is how long IWI's pins and rig outlast a stop, so that the server can
// unkey through them. Without a bound it would try a silent one again and again.
// Each switches off by itself as it ends.
const iwiDriverGrace = 1200 * time.Millisecond

// endingAfter returns drivers that also end once iwiDriverGrace has passed since stop did.
func endingAfter(stop context.Context, drivers []shack.Runner) (bounded []shack.Runner) {
	for _, driver := range drivers {
		bounded = append(bounded, runnerFunc(func(ctx context.Context) error {
			ctx, end := context.WithCancel(ctx)
			defer end()
			defer context.AfterFunc(stop, func() {
				_ = task.Sleep(ctx, iwiDriverGrace) // or it has ended by itself
				end()
			})()
			return driver.Run(ctx)
		}))
	}
	return bounded
}

// iwiServer makes a server that is to run until stop ends.
func (b *builder) iwiServer(stop context.Context) (*iwi.Server, error) {
	s := b.settings.IWI
	if err := s.check(); err != nil {
		return nil, err
	}
	kind, err := pick(iwiRadioKinds(), &s.Radio.Type, s.Radio)
	if err != nil {
		return nil, at("radio", err)
	}
	radio, err := kind.build(b, s.Radio, b.log.With("radio", kind.name))
	if err != nil {
		return nil, at("radio", err)
	}
	server, err := iwi.NewServer(radio, iwi.ServerConfig{
		Access: b.settings.access(), Frequency: shack.Frequency(s.FrequencyMHz*float64(shack.MHz) + 0.5), PowerOn: s.PowerOn,
		Path: s.Path, OpenSquelch: s.OpenSquelch, Drivers: endingAfter(stop, b.wiring.Drivers), Logger: b.log,
		Modem:   afsk.Modulator{Level: float64(s.TXLevelPercent) / 100, TwistDB: float64(s.TXTwistDB), Lead: time.Duration(s.TXDelayMs) * time.Millisecond},
		TXLimit: time.Duration(b.settings.TXLimitSeconds) * time.Second,
		TXBlock: cmp.Or(time.Duration(b.settings.TXBlockSeconds)*time.Second, -1),
	})
	return server, at("frequencyMHz", err) // the rest has been checked
}

// serveIWI runs the API whatever the station does, and starts it again after a
// failure, which stops nothing else.
func (s *Service) serveIWI(ctx context.Context) error {
	settings := s.State().station.settings
	if settings.IWI == nil {
		return nil
	}
	if settings.IWI.Radio.Type == iwiSimType {
		s.log.Warn("IWI has a simulated radio, so nothing goes on the air")
	}
	for logged := ""; ctx.Err() == nil; _ = task.Sleep(ctx, failurePause) { // an ended context is seen next
		if err := task.Do(func() error { return s.runIWI(ctx, settings) }); err != nil && err.Error() != logged {
			logged = err.Error()
			s.log.Error("IWI has failed", "error", err)
		}
	}
	return nil
}

func (s *Service) runIWI(ctx context.Context, settings Settings) error {
	settings.IWI = new(*settings.IWI)
	server, err := newIWIBuilder(settings, s.surroundings, map[string]bool{}).iwiServer(ctx)
	if err != nil {
		return err
	}
	// The server guards both listeners itself.
	listen := func(key string, port int) (net.Listener, string, error) {
		ln, err := net.Listen("tcp", net.JoinHostPort(settings.Listen, strconv.Itoa(port)))
		if err != nil {
			return nil, "", fmt.Errorf("iwi.%s: %w", key, err)
		}
		return ln, localAddress(settings.Listen, ln.Addr().(*net.TCPAddr).Port), nil
	}
	ln, addr, err := listen("httpPort", settings.IWI.HTTPPort)
	if err != nil {
		return err
	}
	parts, kissAddr := []func(context.Context) error{func(ctx context.Context) error { return server.Serve(ctx, ln) }}, ""
	if port := settings.IWI.KISSPort; port != nil {
		var kissLn net.Listener
		if kissLn, kissAddr, err = listen("kissPort", *port); err != nil {
			return errors.Join(err, ln.Close())
		}
		s.log.Info("IWI KISS port at " + kissAddr)
		parts = append(parts, func(ctx context.Context) error { return server.ServeKISS(ctx, kissLn) })
	}
	s.log.Info("IWI API at http://" + addr)
	s.hub.Update(func(state *State) { state.IWIAddress, state.KISSAddress = addr, kissAddr })
	defer s.hub.Update(func(state *State) { state.IWIAddress, state.KISSAddress = "", "" })
	return task.All(ctx, parts...)
}
