package service_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/tci/tcisim"
)

// A program that runs the service commands the station through its engine.
func ExampleService_Engine() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	simulate := func(serve func(context.Context, net.Listener) error) string {
		ln, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			log.Fatal(err)
		}
		go func() { _ = serve(ctx, ln) }()
		return ln.Addr().String()
	}
	amp := elecraftsim.NewKPA1500(elecraftsim.Config{})
	settings := service.DefaultSettings()
	settings.Listen, settings.WebSocketPort, settings.Discovery = "127.0.0.1", 0, "127.0.0.1:0"
	settings.Radios = []service.RadioSettings{{Type: "tci", Address: simulate(tcisim.New(tcisim.Config{}).Serve)}}
	settings.Devices = []service.DeviceSettings{{Type: "kpa1500", Address: simulate(amp.Serve)}}
	svc, err := service.New(settings, service.Config{})
	if err != nil {
		log.Print(err)
		return
	}
	_, err = svc.Engine()
	fmt.Println("before Run:", err)

	go func() { _ = svc.Run(ctx) }()
	for state, err := range svc.Watch(ctx) {
		if err != nil || state.Bridge == pgtg.Running && state.Station.Amplifier.Connected {
			break
		}
	}
	engine, err := svc.Engine()
	if err == nil {
		err = engine.SetOperate(ctx, true) // refused while the radio transmits
	}
	fmt.Println("in operate:", amp.State().Operate, err)
	// Output:
	// before Run: bridge not running
	// in operate: true <nil>
}
