package elecraft_test

import (
	"context"
	"fmt"
	"log"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
)

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func Example() {
	ctx := context.Background()
	sim := elecraftsim.NewKPA1500(elecraftsim.Config{})

	// For a real amplifier, leave Open out.
	amp, err := elecraft.DialKPA1500(ctx, "kpa1500.lan", elecraft.Config{Open: sim.Open})
	must(err)
	defer amp.Close()

	must(amp.Follow(ctx, shack.Band40m, 7074*shack.KHz))
	must(amp.SetOperate(ctx, true))
	must(amp.Key().Set(ctx, true))
	sim.SetDrive(40, 7074*shack.KHz)
	for s, err := range amp.Watch(ctx) {
		must(err)
		if s.ForwardWatts > 0 {
			fmt.Printf("%v: %v W, SWR %v\n", s.Band, s.ForwardWatts, s.SWR)
			break
		}
	}
	sim.SetDrive(0, 0) // RF ends before the key does
	must(amp.Key().Set(ctx, false))
	// Output: 40m: 1200 W, SWR 1.4
}

func ExampleKPA500_SetPower() {
	ctx := context.Background()
	sim := elecraftsim.NewKPA500(elecraftsim.Config{Off: true})
	amp, err := elecraft.DialKPA500(ctx, "/dev/ttyUSB0", elecraft.Config{Open: sim.Open})
	must(err)
	defer amp.Close()

	fmt.Println(amp.State().Powered)
	must(amp.SetPower(ctx, true))
	fmt.Println(amp.State().Powered, amp.State().Firmware)
	// Output:
	// false
	// true 01.54
}

func ExampleKAT500_ParseCommand() {
	tuner := elecraft.NewKAT500("/dev/ttyUSB1", elecraft.Config{})
	command, err := tuner.ParseCommand("MDA;AN2;")
	fmt.Println(command.Switches, err)
	_, err = tuner.ParseCommand("AN2;FLT;")
	fmt.Println(err)
	// Output:
	// true <nil>
	// Command 'FLT' is read-only
}
