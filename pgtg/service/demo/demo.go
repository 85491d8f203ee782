// Package demo runs the service against a simulated station: a FlexRadio, a
// KPA1500, and an operator who changes band and transmits every few seconds.
// The real drivers talk to the simulators over loopback sockets. Nothing is
// written to a file or sent off the machine.
//
// Its entry point is [Run].
package demo

import (
	"context"
	"errors"
	"log/slog"
	"net"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/task"
	"github.com/shackkit/shack/internal/udp"
	"github.com/shackkit/shack/internal/watch"
	"github.com/shackkit/shack/pgtg/service"
)

const (
	loopback = "127.0.0.1"
	anyPort  = loopback + ":0"
)

// Config holds the settings of [Run]. The zero value works.
type Config struct {
	// WebSocketPort serves the API and the dashboard. With 0 every server takes any free port.
	WebSocketPort int
	// Logger gets the story of the station; nil means silent.
	Logger *slog.Logger
	// Observe, if set, is called with each state of the service.
	Observe func(service.State)
}

// Run works the station until ctx ends, and then returns nil.
func Run(ctx context.Context, cfg Config) error {
	radioPort, err := net.Listen("tcp", anyPort)
	if err != nil {
		return err
	}
	defer radioPort.Close()
	ampPort, err := net.Listen("tcp", anyPort)
	if err != nil {
		return err
	}
	defer ampPort.Close()
	meterPort, err := net.ListenPacket("udp", anyPort)
	if err != nil {
		return err
	}
	defer meterPort.Close()
	svc, err := service.New(settings(cfg.WebSocketPort, radioPort.Addr(), meterPort.LocalAddr(), ampPort.Addr()), service.Config{Logger: cfg.Logger, ReadOnly: true})
	if err != nil {
		return err
	}

	radio := flexsim.New(flexsim.Config{Nickname: "Demo"})
	radio.SetFrequency(rounds[0].frequency)
	amp := elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true, AnswersWhenOff: true})
	// The simulators outlast the service, which needs them to unkey.
	life, end := context.WithCancel(context.WithoutCancel(ctx))
	defer end()
	return task.All(life,
		func(life context.Context) error { return radio.Serve(life, radioPort) },
		func(life context.Context) error { return radio.ServeMeters(life, meterPort) },
		func(life context.Context) error { return amp.Serve(life, ampPort) },
		func(life context.Context) error { return operate(life, radio) },
		func(life context.Context) error {
			return watch.Each(life, radio.Watch, func(s flexsim.State) { amp.SetDrive(s.Watts, s.Frequency) })
		},
		func(context.Context) error {
			defer end()
			return task.All(ctx, svc.Run, func(ctx context.Context) error { return observe(ctx, svc, cfg.Observe) })
		},
	)
}

func observe(ctx context.Context, svc *service.Service, f func(service.State)) error {
	if f == nil {
		return nil
	}
	if err := watch.Each(ctx, svc.Watch, f); !errors.Is(err, shack.ErrClosed) {
		return err
	}
	return nil
}

func settings(port int, radio, meters, amp net.Addr) service.Settings {
	s := service.DefaultSettings()
	s.Listen, s.Discovery, s.WebSocketPort = loopback, anyPort, port
	if port == 0 {
		s.Persona.AmplifierPort, s.Persona.TunerPort = 0, 0
	}
	s.Radios = []service.RadioSettings{{Type: "flex", Address: radio.String(), MeterPort: int(udp.AddrPort(meters).Port())}}
	s.Devices = []service.DeviceSettings{{Type: "kpa1500", Address: amp.String()}}
	return s
}
