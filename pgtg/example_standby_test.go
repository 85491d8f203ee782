package pgtg_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"sync"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/tci/tcisim"
)

// A client puts the amplifier in standby on high SWR.
func ExampleClient_SetOperate() {
	amp := elecraftsim.NewKPA500(elecraftsim.Config{Operate: true})
	addr, stop := simulatedBridge(amp)
	defer stop()

	ctx := context.Background()
	bridge, err := pgtg.Dial(ctx, addr, pgtg.Config{})
	if err != nil {
		log.Print(err)
		return
	}
	defer bridge.Close()

	// A transmission into a bad antenna.
	amp.SetAntennaSWR(2.8)
	amp.SetKeyLine(true)
	amp.SetDrive(20, 14074*shack.KHz)

	for state, err := range bridge.Watch(ctx) {
		if err != nil {
			log.Print(err)
			return
		}
		if swr := state.Readings[pgtg.AmpSWR].Value; swr > 2.5 {
			fmt.Println("SWR", swr, "so standby:", bridge.SetOperate(ctx, false))
			break
		}
	}
	fmt.Println("in operate:", amp.State().Operate)
	// Output:
	// SWR 2.8 so standby: <nil>
	// in operate: false
}

// simulatedBridge runs the service on loopback, between a TCI radio and amp.
func simulatedBridge(amp *elecraftsim.Sim) (addr string, stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var wg sync.WaitGroup
	serve := func(sim func(context.Context, net.Listener) error) string {
		ln, _, err := pgtg.Listen(ctx, "127.0.0.1", 0)
		if err != nil {
			log.Fatal(err)
		}
		wg.Go(func() { _ = sim(ctx, ln) })
		return ln.Addr().String()
	}
	settings := service.DefaultSettings()
	settings.Listen, settings.WebSocketPort, settings.Discovery, settings.Persona.Enabled = "127.0.0.1", 0, "127.0.0.1:0", false
	settings.Radios = []service.RadioSettings{{Type: "tci", Address: serve(tcisim.New(tcisim.Config{}).Serve)}}
	settings.Devices = []service.DeviceSettings{{Type: "kpa500", Address: serve(amp.Serve)}}
	station, err := service.New(settings, service.Config{})
	if err != nil {
		log.Fatal(err)
	}
	wg.Go(func() { _ = station.Run(ctx) })
	for state, err := range station.Watch(ctx) {
		if err != nil {
			log.Fatal(err)
		}
		if addr = state.Address; addr != "" && state.Bridge == pgtg.Running && state.Station.Amplifier.Connected {
			break
		}
	}
	return addr, func() { cancel(); wg.Wait() }
}
