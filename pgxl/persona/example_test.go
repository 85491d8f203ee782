package persona_test

import (
	"context"
	"fmt"
	"net"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/pgtg/bridge"
	"github.com/shackkit/shack/pgxl/persona"
)

// A KPA1500 appears in SmartSDR, and follows the Operate button there.
func Example() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	flex, kpa := flexsim.New(flexsim.Config{}), elecraftsim.NewKPA1500(elecraftsim.Config{})
	radioPort, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		panic(err)
	}
	geniusPort, err := net.Listen("tcp", "127.0.0.1:0") // ":9008" at a real station
	if err != nil {
		panic(err)
	}

	radio := smartsdr.New(radioPort.Addr().String(), smartsdr.Config{OpenMeters: flex.OpenMeters})
	amp, err := elecraft.DialKPA1500(ctx, "kpa1500", elecraft.Config{Open: kpa.Open})
	if err != nil {
		panic(err)
	}
	defer amp.Close()
	engine := bridge.New(bridge.Config{Radio: radio, Amplifier: amp, Drivers: []shack.Runner{radio}})
	genius := persona.NewAmplifier(amp, engine, radio, persona.Config{Nickname: "KPA1500"})

	var g errgroup.Group
	g.Go(func() error { return flex.Serve(ctx, radioPort) })
	g.Go(func() error { return engine.Run(ctx) })
	g.Go(func() error { return genius.Serve(ctx, geniusPort) })

	await := func(want string) {
		for state, err := range flex.Watch(ctx) {
			if err != nil {
				panic(err)
			}
			if shown, _ := state.Amplifier(); shown.State == want {
				fmt.Println(shown.Model, shown.State)
				return
			}
		}
	}
	await("STANDBY")
	if err := flex.SetAmplifierOperate(true); err != nil {
		panic(err)
	}
	await("IDLE")
	fmt.Println("in operate:", kpa.State().Operate)
	cancel()
	if err := g.Wait(); err != nil {
		panic(err)
	}
	// Output:
	// PowerGeniusXL STANDBY
	// PowerGeniusXL IDLE
	// in operate: true
}
