package service_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/service"
)

func Example() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	ln, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Print(err)
		return
	}
	go func() { _ = flexsim.New(flexsim.Config{}).Serve(ctx, ln) }() // stands for a real radio

	settings := service.DefaultSettings() // or service.Load("SettingsConfig.json")
	settings.Listen, settings.WebSocketPort, settings.Discovery = "127.0.0.1", 0, "127.0.0.1:0"
	settings.Radios = []service.RadioSettings{{Type: "flex", Address: ln.Addr().String()}}
	svc, err := service.New(settings, service.Config{})
	if err != nil {
		log.Print(err)
		return
	}
	go func() { _ = svc.Run(ctx) }()

	for state, err := range svc.Watch(ctx) {
		if err == nil && state.Bridge == pgtg.Running {
			fmt.Println("the radio is on", state.Station.Radio.Frequency)
			break
		}
	}
	// Output: the radio is on 14.074 MHz
}
