package flexsim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/flexemu/smartsdr"
)

// The radio holds its RF back until the client says that it is ready.
func Example() {
	ctx := context.Background()
	sim := flexsim.New(flexsim.Config{})
	client, err := smartsdr.Dial(ctx, "radio", smartsdr.Config{Open: sim.Open, Interlock: &smartsdr.InterlockConfig{}})
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	sim.SetSplit(7074 * shack.KHz)
	sim.SetPTT(true)
	for s, err := range client.Watch(ctx) {
		if s.Phase == shack.Requesting || err != nil {
			fmt.Println(s.Interlock.State)
			break
		}
	}
	if err := client.SetReady(ctx, true); err != nil {
		log.Print(err)
		return
	}
	for s, err := range sim.Watch(ctx) {
		if s.RF || s.Timeouts > 0 || err != nil {
			fmt.Println(s.Watts, "W on", s.Frequency)
			break
		}
	}
	// Output:
	// PTT_REQUESTED
	// 30 W on 7.074 MHz
}
