package tcisim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/tci"
	"github.com/shackkit/shack/tci/tcisim"
)

func Example() {
	ctx := context.Background()
	sim := tcisim.New(tcisim.Config{Program: tcisim.Thetis})
	sim.SetSplit(7074 * shack.KHz)
	sim.OnRF(func(s tcisim.State) { fmt.Println("RF:", s.RF, s.Frequency, s.Watts) })

	radio, err := tci.Dial(ctx, "thetis", tci.Config{Open: sim.Open})
	if err != nil {
		log.Fatal(err)
	}
	if err := radio.SetPTT(ctx, true); err != nil {
		log.Fatal(err)
	}
	radio.Close() // which unkeys
	// Output:
	// RF: true 7.074 MHz 30
	// RF: false 7.074 MHz 0
}
