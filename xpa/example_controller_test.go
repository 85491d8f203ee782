package xpa_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"sync"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/pins/pinsim"
)

// A controller in front of the engine keys a simulated XPA125B for a REST client.
func ExampleController() {
	hardware := pinsim.NewXPA125B()
	controller := xpa.NewController(xpa.ControllerConfig{Mode: xpa.ModeHTTP})
	amp := xpa.NewXPA125B(hardware.Band, xpa.AmplifierConfig{})
	engine := bridge.New(bridge.Config{
		Radio: controller, Amplifier: amp, Key: hardware.Key,
		Drivers: []shack.Runner{controller, amp}, TXLimit: 300 * time.Second,
	})
	ln, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	var running sync.WaitGroup
	defer running.Wait()
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	running.Go(func() { _ = engine.Run(ctx) })
	running.Go(func() { _ = controller.Serve(ctx, ln) })
	running.Go(func() {
		for s, err := range engine.Watch(ctx) {
			if err == nil {
				controller.Report(xpa.Station{Keyed: s.Keyed, BlockedUntil: s.BlockedUntil})
			}
		}
	})
	for s, err := range engine.Watch(ctx) {
		if err != nil || s.Radio.Connected && s.Amplifier.Connected {
			break
		}
	}

	client, err := xpa.Dial(ctx, ln.Addr().String(), xpa.Config{})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer client.Close()
	fmt.Println(client.SetPTT(ctx, true))
	fmt.Println(client.SetFrequency(ctx, 14074*shack.KHz), client.SetPTT(ctx, true))
	for s, err := range hardware.Watch(ctx) {
		if err == nil && s.Keyed {
			fmt.Println("keyed on", s.Band, "at", s.Millivolts, "mV")
			break
		}
	}
	// Output:
	// rejected: TX blocked as band is not set
	// <nil> <nil>
	// keyed on 20m at 1380 mV
}
