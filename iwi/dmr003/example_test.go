package dmr003_test

import (
	"context"
	"fmt"
	"log"

	"github.com/shackkit/shack/iwi/dmr003"
	"github.com/shackkit/shack/iwi/dmr003/dmr003sim"
)

func Example() {
	ctx := context.Background()
	sim := dmr003sim.New(dmr003sim.Config{})
	// On the phone: dmr003.Dial(ctx, "/dev/ttyS0", "/dev/ttyS1", dmr003.Config{})
	radio, err := dmr003.Dial(ctx, dmr003sim.Control, dmr003sim.Audio,
		dmr003.Config{Open: sim.Open, Power: sim.Power(), Key: sim.Key(), RetuneWait: -1})
	if err != nil {
		log.Fatal(err)
	}
	defer radio.Close()

	if err = radio.SetPTT(ctx, true); err == nil {
		err = radio.Play(ctx, make([]int16, 800))
	}
	fmt.Println(err, radio.SetPTT(ctx, false))
	fmt.Println(radio.State().Firmware, "sent on", sim.State().Last.Frequency)
	// Output:
	// <nil> <nil>
	// DMR003BN.UV4P.V016 sent on 144.800 MHz
}
