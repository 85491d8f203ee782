package bridge_test

import (
	"context"
	"fmt"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/flexemu/smartsdr"
	"github.com/shackkit/shack/pgtg/bridge"
)

func Example() {
	// Simulators stand in for the hardware. Without Open, the addresses are dialled.
	flex, kpa := flexsim.New(flexsim.Config{}), elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true})
	radio := smartsdr.New("flex.lan", smartsdr.Config{Interlock: &smartsdr.InterlockConfig{}, Open: flex.Open})
	amp := elecraft.NewKPA1500("kpa1500.lan", elecraft.Config{Open: kpa.Open})
	engine := bridge.New(bridge.Config{Radio: radio, Amplifier: amp, Key: amp.Key(), Drivers: []shack.Runner{radio, amp}})

	ctx, stop := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- engine.Run(ctx) }()

	flex.SetFrequency(7150 * shack.KHz)
	for s, err := range engine.Watch(ctx) {
		if err != nil {
			break
		}
		if s.Radio.Connected && s.Amplifier.Band == shack.Band40m {
			flex.SetPTT(true)
		}
		if s.Radio.Phase == shack.Transmitting {
			fmt.Println("on", s.Radio.Band, "-", s.Transmission.Why())
			break
		}
	}
	stop()
	fmt.Println("error:", <-done, "- keyed:", kpa.State().Keyed)
	// Output:
	// on 40m - the amplifier is in line
	// error: <nil> - keyed: false
}
