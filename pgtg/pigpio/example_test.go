package pigpio_test

import (
	"context"
	"fmt"

	"github.com/shackkit/shack/pgtg/pigpio"
	"github.com/shackkit/shack/pgtg/pigpio/pigpiosim"
)

func Example() {
	ctx := context.Background()
	sim := pigpiosim.New(pigpiosim.Config{})

	// Without Open, the client dials the address.
	relays, err := pigpio.Dial(ctx, "pi.lan", pigpio.Config{Open: sim.Open})
	if err != nil {
		fmt.Println(err)
		return
	}
	err = relays.Output("output1").Set(ctx, true)
	fmt.Println(sim.State().Outputs["output1"], err)

	err = relays.Close()
	fmt.Println(sim.State().Outputs["output1"], err)
	// Output:
	// true <nil>
	// false <nil>
}
